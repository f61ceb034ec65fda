"""A real cluster of unequal nodes on this machine, and the loss of its parts."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path

import pytest

import fewrs_ray as fr
from fewrs_ray.engines import launcher
from fewrs_ray.engines.base import ClusterFull
from fewrs_ray.engines.choice import Placement
from fewrs_ray.engines.release import RELEASE
from tests.engines.records import most_declared_at_once, records_in
from tests.servers import free_port, wait_until
from tests.small_data import random_graph

MEGABYTE = 1 << 20
OWN_FUNCTIONS = (
    "import numpy as np, fewrs_ray as fr;"
    "print(list(fr.run(np.arange(40), null=lambda x, rng: rng.permutation(x),"
    " statistic=lambda x: x[:10].mean(), seed=2, {}).null_maxima.tolist()))"
)
STOPPING = Path(__file__).with_name("stopping.py").read_text()


@pytest.fixture(scope="module")
def cluster():
    with launcher.offline_start(), pytest.MonkeyPatch.context() as patch:
        # gRPC's handlers of a fork often kill the server that Ray's proxy starts for a client.
        patch.setenv("GRPC_ENABLE_FORK_SUPPORT", "0")
        import ray
        from ray.cluster_utils import Cluster

        ports = ("dashboard_port", "dashboard_agent_listen_port", "ray_client_server_port")
        head = {"num_cpus": 0, "include_dashboard": True} | {name: free_port() for name in ports}
        nodes = Cluster(True, head_node_args=head)
        for memory in (100, 250):
            nodes.add_node(num_cpus=3, memory=memory * MEGABYTE)
    launcher.connect(nodes.address)
    yield nodes
    ray.shutdown()
    nodes.shutdown()


def add_node(cluster, megabytes):
    with launcher.offline_start():
        return cluster.add_node(num_cpus=2, memory=megabytes * MEGABYTE)


def napping(seconds):
    return lambda data, rng: time.sleep(seconds) or rng.random()


def maxima(null, **options):
    return list(fr.run(1, null=null, statistic=float, alpha=0.1, seed=5, **options).null_maxima)


UNDISTURBED = maxima(napping(0), engine="threads")


def test_no_node_holds_more_than_its_memory(cluster, tmp_path):
    maxima(napping(0.6), task_memory="96MiB", out=tmp_path)
    by_node = defaultdict(list)
    for record in records_in(tmp_path):
        by_node[record.node].append(record)
    held = sorted(most_declared_at_once(records) for records in by_node.values())
    assert held == [96 * MEGABYTE, 192 * MEGABYTE]


def test_a_job_that_fits_no_node_is_refused(cluster):
    with pytest.raises(fr.InputError, match=r"335\.5 MB, as set by task_memory.* offers 262\.1 MB"):
        maxima(napping(0), task_memory="320MiB")


def test_with_an_autoscaler_it_waits_and_says_why(cluster, monkeypatch):
    monkeypatch.setenv("FEWRS_AUTOSCALE_TO", "1GB")
    monkeypatch.setenv("FEWRS_WAIT_SECONDS", "2")
    with pytest.raises(fr.FewrsError, match=r"No node with 335\.5 MB for tasks joined in 2 s"):
        maxima(napping(0), task_memory="320MiB")

    monkeypatch.setenv("FEWRS_WAIT_SECONDS", "200")
    added = []

    def scale_up(progress):
        if "for a node with 335.5 MB" in progress.phase and not added:
            added.append(add_node(cluster, 400))

    assert maxima(napping(0), task_memory="320MiB", progress=scale_up) == UNDISTURBED
    cluster.remove_node(added[0])


def held_by(gate):
    def null(data, rng):
        gate.with_name(f"holding-{os.getpid()}").touch()
        while gate.exists():
            time.sleep(0.05)
        return rng.random()

    gate.touch()
    return null


def test_the_backlog_of_two_jobs_is_asked_for_and_released(cluster, monkeypatch, tmp_path):
    from ray.experimental.internal_kv import _internal_kv_get

    def asked_for():
        """Where this cluster's autoscaler would look. benchmarks/cluster.py runs a real one."""
        bundles = json.loads(_internal_kv_get(b"autoscaler_resource_request") or "[]")
        return Counter(bundle["memory"] // MEGABYTE for bundle in bundles if bundle["CPU"] == 1)

    monkeypatch.setenv("FEWRS_AUTOSCALE_TO", "1GB")
    gate = tmp_path / "gate"
    with ThreadPoolExecutor() as pool:
        null = held_by(gate)
        jobs = [pool.submit(maxima, null, task_memory=size) for size in ("8MiB", "16MiB")]
        try:
            wait_until(lambda: len(asked := asked_for()) == 2 and asked.total() > 6, 60)
            assert set(asked_for()) == {8, 16}
        finally:
            gate.unlink()
    assert [job.result() for job in jobs] == [UNDISTURBED] * 2
    wait_until(lambda: not asked_for(), 30, "the request to be withdrawn")


def test_a_job_says_that_it_waits_for_memory(cluster, tmp_path):
    gate, phases = tmp_path / "gate", []

    def open_the_gate(progress):
        phases.append(progress.phase)
        if progress.phase == "waiting for memory":
            gate.unlink(missing_ok=True)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(maxima, held_by(gate), task_memory="250MiB")
        try:
            wait_until(lambda: list(tmp_path.glob("holding-*")))
            second = pool.submit(maxima, napping(0), task_memory="200MiB", progress=open_the_gate)
            assert first.result(120) == second.result(120) == UNDISTURBED
        finally:
            gate.unlink(missing_ok=True)
    assert phases[:3] == ["preparing", "observed", "waiting for memory"]


def test_a_nodes_full_disk_is_named_and_not_tried_again(cluster):
    with closing(Placement(engine="ray").open(None, thread_safe=False)) as engine:
        task = engine.submit("write", MEGABYTE, lambda tick: Path("/dev/full").write_text("more"))
        wait([task])
        with pytest.raises(ClusterFull, match=r"disk is full on .*127\.0\.0\.1.*No space left"):
            engine.collect(task)


def refusal_of(cluster, folder, opening="", **env):
    program = (
        f"{opening}\nimport fewrs_ray as fr\n"
        "try: fr.run(1, null=lambda x, rng: rng.random(), statistic=float, engine='ray')\n"
        "except fr.FewrsError as error: print(error)"
    )
    env = os.environ | {"RAY_ADDRESS": cluster.address} | env
    return printed_by(program, env=env, cwd=folder)


def test_a_broken_runtime_environment_keeps_rays_reason(cluster, tmp_path):
    opening = f"import ray; ray.init(runtime_env={{'working_dir': 'file://{tmp_path}/lost.zip'}})"
    words = refusal_of(cluster, tmp_path, opening)
    assert "cannot set up its runtime environment" in words
    assert "lost.zip" in words
    assert "times" not in words


def test_a_node_of_another_release_is_refused(cluster, tmp_path):
    copy = tmp_path / "newer/fewrs_ray"
    shutil.copytree(Path(fr.__file__).parent, copy, ignore=shutil.ignore_patterns("*.nb?"))
    with (copy / "driver/tasks.py").open("a") as source:
        source.write("# The same version, but not the same code.\n")
    words = refusal_of(cluster, tmp_path, PYTHONPATH=str(copy.parent))
    assert f"(127.0.0.1) runs fewrs-ray {RELEASE}, and the driver runs {fr.__version__}+" in words


def test_a_killed_worker_changes_nothing(cluster, tmp_path):
    def dying_once(data, rng):
        value = rng.random()
        if value == UNDISTURBED[9] and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return value

    assert maxima(dying_once) == UNDISTURBED
    assert (tmp_path / "died").exists()


def test_a_lost_node_changes_nothing(cluster, tmp_path):
    nodes = [add_node(cluster, 400)]

    def replace_the_node(progress):
        if progress.done >= 5 and len(nodes) == 1:
            cluster.remove_node(nodes[0], allow_graceful=False)
            nodes.append(add_node(cluster, 400))

    options = {"task_memory": "320MiB", "progress": replace_the_node, "out": tmp_path}
    assert maxima(napping(0.15), **options) == UNDISTURBED
    assert {record.node for record in records_in(tmp_path)} == {node.node_id for node in nodes}
    cluster.remove_node(nodes[1])


def test_stopping_frees_the_workers(cluster):
    import ray

    def stop_once_chains_run(progress):
        if progress.phase == "resampling":
            while ray.available_resources().get("CPU") == 6:
                time.sleep(0.05)
            raise KeyboardInterrupt

    endless = {"sweeps": 10**8, "start": "observed", "progress": stop_once_chains_run}
    with pytest.raises(KeyboardInterrupt):
        fr.run(random_graph(), null="cm", statistic="homophily", **endless)
    deadline = time.monotonic() + 60
    while ray.available_resources().get("CPU") != 6:
        assert time.monotonic() < deadline, "chains of hours still hold their workers"
        time.sleep(0.1)


def printed_by(program, **settings):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, text=True, timeout=200, **settings)


def printed_through_ray_client(cluster, program):
    port = cluster.head_node._ray_params.ray_client_server_port
    command = [sys.executable, "-c", f"import ray; ray.init('ray://127.0.0.1:{port}')\n{program}"]
    for _ in range(3):  # Ray's proxy sometimes dies while it forks: ray-project/ray#63202.
        remote = subprocess.run(command, capture_output=True, text=True, timeout=200, check=False)
        if "Starting Ray client server failed" not in remote.stderr:
            break
    assert remote.returncode == 0, remote.stderr
    return remote.stdout


def test_through_ray_client(cluster, tmp_path):
    printed = printed_through_ray_client(cluster, OWN_FUNCTIONS.format(f"out={str(tmp_path)!r}"))
    assert "local" not in {record.node for record in records_in(tmp_path)}
    assert printed == printed_by(OWN_FUNCTIONS.format("engine='threads'"))


def test_tasks_can_be_stopped_just_as_they_end(cluster):
    connect = f"from fewrs_ray.engines import launcher; launcher.connect({cluster.address!r})\n"
    assert printed_by(connect + STOPPING) == "all stopped\n"


def test_tasks_can_be_stopped_just_as_they_end_through_ray_client(cluster):
    assert printed_through_ray_client(cluster, STOPPING) == "all stopped\n"


def test_stopping_starts_no_ray_in_place_of_one_that_was_shut_down(cluster, monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", cluster.address)  # So that a stray start can only join.
    program = (
        "import time, ray; from fewrs_ray.engines.choice import Placement;"
        "engine = Placement(engine='ray').open(None, thread_safe=False);"
        "engine.submit('endless', 1 << 20, lambda tick: time.sleep(1000));"
        "ray.shutdown(); engine.close(); print(ray.is_initialized())"
    )
    assert printed_by(program) == "False\n"


def test_as_a_ray_job(cluster, tmp_path):
    from ray.job_submission import JobStatus, JobSubmissionClient

    script = tmp_path / "job.py"
    script.write_text(OWN_FUNCTIONS.format(f"engine='ray', out={str(tmp_path / 'run')!r}"))
    jobs = JobSubmissionClient(f"http://{cluster.webui_url}")
    job = jobs.submit_job(entrypoint=f"{sys.executable} {script}")
    while not jobs.get_job_status(job).is_terminal():
        time.sleep(0.3)
    assert jobs.get_job_status(job) == JobStatus.SUCCEEDED, jobs.get_job_logs(job)
    assert printed_by(OWN_FUNCTIONS.format("engine='threads'")) in jobs.get_job_logs(job)
    workers = {node.node_id for node in cluster.worker_nodes}
    assert {record.node for record in records_in(tmp_path / "run")} <= workers
