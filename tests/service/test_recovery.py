"""Each fault strikes a real process in mid-job, and the result must be the undisturbed one."""

import resource
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil
import pytest

import fewrs_ray as fr
from fewrs_server.core.database import Database
from tests.servers import Server, still_running, wait_until
from tests.service.helpers import GRAPH, TEST, WITH_PLUGIN, held, http_for, wait_for_holding

OPTIONS = {"seed": 11, "alpha": 0.1}


class Site:
    """One port and one state folder, served by one process after another."""

    def __init__(self, folder):
        self.folder, self.port = folder, 0
        self.start()

    def start(self, *arguments):
        self.server = Server(self.folder, "--cpus=2", *arguments, port=self.port, env=WITH_PLUGIN)
        self.port = self.server.wait_until_ready().port


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("recovery"))
    yield site
    site.server.stop()


@contextmanager
def in_mid_job(site, gate):
    """A client waits for the result all the while. Yields the job's status."""
    with fr.Client(site.server.url) as client, ThreadPoolExecutor(1) as pool:
        job = client.submit(GRAPH, **held(gate, seconds=0.1), **OPTIONS)
        waiting = pool.submit(client.result, job)
        try:
            wait_until(lambda: client.status(job)["progress"]["done"] >= 3)
            gate.touch()
            wait_for_holding(gate)
            status, struck = client.status(job), time.time()
            yield status
        finally:
            gate.unlink(missing_ok=True)
        result = waiting.result()
        kept = sum(ended < struck for ended in client.resamples(job)["ended"].to_pylist())
    undisturbed = fr.run(GRAPH, **TEST, **OPTIONS, engine="threads")
    assert result.null_maxima.tolist() == undisturbed.null_maxima.tolist()
    assert result.analyses == undisturbed.analyses
    assert status["progress"]["done"] <= kept < result.n_resamples


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM], ids=lambda how: how.name)
def test_a_stopped_service_leaves_no_process_and_the_next_goes_on(site, tmp_path, how):
    with in_mid_job(site, tmp_path / "gate") as status:
        assert any(process.name() == "raylet" for process in site.server.descendants())
        assert site.server.stop(how) == (0 if how == signal.SIGTERM else -how)
        stream = site.server.state / "jobs" / status["id"] / "resamples.arrows"
        with stream.open("ab") as file:
            file.write(b"\xff\xff\xff\xff\x40\x01\0\0 a torn last write")
        site.start()


@pytest.mark.parametrize("victim", ["gcs_server", "raylet", "child"])
def test_the_service_outlives_its_ray_and_its_child(site, tmp_path, victim):
    server = site.server
    with in_mid_job(site, tmp_path / "gate"):
        before, starts = server.descendants(), len(server.events("ready"))
        named = {process.name(): process for process in still_running(before)}
        (server.child if victim == "child" else named[victim]).kill()
        server.wait_until_ready(starts + 1)
        wait_until(lambda: not still_running(before), 60, "the old processes to end")


def test_a_clients_first_request_outlasts_a_restart(site, tmp_path):
    server, gate = site.server, tmp_path / "gate"
    with fr.Client(server.url) as client:
        dataset = client.upload(GRAPH)
    gate.touch()
    with fr.Client(server.url) as client, ThreadPoolExecutor(1) as pool:
        asking = pool.submit(client.dry_run, dataset, **held(gate))
        try:
            wait_for_holding(gate)
            starts = len(server.events("ready"))
            server.child.kill()
        finally:
            gate.unlink()
        server.wait_until_ready(starts + 1)
        assert asking.result()["n_resamples"] == 59


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs prlimit")
def test_a_job_waits_out_a_full_disk(site, tmp_path):
    """A limit on the size of files stands in for the disk, which a test cannot fill."""
    child, gate = site.server.child, tmp_path / "gate"
    limits = child.rlimit(resource.RLIMIT_FSIZE)
    with in_mid_job(site, gate) as status, http_for(site.server.url) as http:
        stream = site.server.state / "jobs" / status["id"] / "resamples.arrows"
        size = stream.stat().st_size
        child.rlimit(resource.RLIMIT_FSIZE, (size + 100, limits[1]))
        try:
            gate.unlink()
            wait_until(lambda: stream.stat().st_size == size + 100)
            full = http.post("/v1/jobs", json={"dataset": status["dataset"], **TEST})
            assert full.status_code == 507
            assert http.get(f"/v1/jobs/{status['id']}").json()["state"] == "running"
        finally:
            child.rlimit(resource.RLIMIT_FSIZE, limits)


def test_finished_jobs_and_their_data_expire(site):
    with fr.Client(site.server.url) as client:
        client.run(GRAPH, **TEST)
    site.server.stop()
    site.start("--keep-days=0.00001")
    with http_for(site.server.url) as http:
        wait_until(lambda: not http.get("/v1/datasets").json()["datasets"])
        assert not http.get("/v1/jobs").json()["jobs"]
    wait_until(lambda: not list(site.server.state.glob("*/*")), 10)


def test_state_of_a_newer_version_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "service.sqlite")) as newer:
        newer.execute("PRAGMA user_version = 99")
    with pytest.raises(fr.InputError, match="newer fewrs-ray"):
        Database(tmp_path / "service.sqlite")
