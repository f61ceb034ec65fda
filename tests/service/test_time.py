"""How long a job has left, how long it may take, and taking it up again."""

import json
import signal
import subprocess

import pytest

import fewrs_ray as fr
from fewrs_server.jobs.forecast import ending_times
from tests.cli.command import FEWRS, KARATE, as_json, fewrs
from tests.servers import serving, wait_until
from tests.service.helpers import GRAPH, TEST, TOKEN, WITH_PLUGIN, held, wait_for_holding


@pytest.fixture
def limited(strict):
    with fr.Client(strict.url, TOKEN) as session:
        yield session


def test_the_forecast_shares_the_cores_and_keeps_the_order():
    assert ending_times([10], {"a": 5, "b": 1}, 1) == {"a": 15, "b": 16}
    # Half of the cores each: `a` starts at 10, and shares them with the other job until it ends.
    assert ending_times([10, 100], {"a": 5}, 2) == {"a": 20}
    assert ending_times([], {"a": 8, "b": 2}, 4) == {"a": 10, "b": 4}


def test_a_queued_job_knows_its_place_and_a_dry_run_does_not_queue(limited, gate):
    dataset = limited.upload(GRAPH)
    large = {"sweeps": 5_000, "n_resamples": 500}
    first = limited.submit(dataset, **held(gate), **large)
    wait_for_holding(gate)
    jobs = [first, *(limited.submit(dataset, **TEST, **large) for _ in range(2))]
    try:
        running, second, third = (limited.status(job)["progress"] for job in jobs)
        assert "ahead" not in running and (second["ahead"], third["ahead"]) == (0, 1)
        assert running["done"] == 0 and running["seconds_left"] > 0
        assert 0 < second["seconds_left"] < third["seconds_left"]
        # The trial hangs at the gate, as one would that waited for memory.
        needs = limited.dry_run(dataset, **held(gate))
        assert needs["timing"] == "guessed" and needs["expected_seconds"] > 0
    finally:
        for job in reversed(jobs):
            limited.cancel(job)
    assert limited.status(first)["progress"]["seconds_left"] == 0


def test_the_time_limit_refuses_or_stops_a_job_and_keeps_its_resamples(tmp_path):
    expected = fr.run(GRAPH, **TEST, seed=1, engine="threads")
    with (
        serving(tmp_path, "--cpus=1", "--max-job-hours=0.001", env=WITH_PLUGIN) as server,
        fr.Client(server.url) as client,
    ):
        with pytest.raises(fr.InputError, match=r"would run for .* Lower sweeps.*--max-job-hours"):
            client.submit(GRAPH, **TEST, sweeps=999_999_999)
        client.cancel(
            client.submit(GRAPH, **TEST, method="sequential", n_resamples=100_000, sweeps=1000)
        )

        # It needs more than the limit, so it ends only if each try starts from the one before.
        jobs = [client.submit(GRAPH, **held(tmp_path / "open", seconds=0.06), seed=1)]
        while (status := wait_until(lambda: client.jobs()[0]["finished"] and client.jobs()[0]))[
            "error"
        ]:
            assert status["error"]["code"] == "time-limit" and len(jobs) < 20
            assert jobs[-1] in status["error"]["detail"]
            jobs.append(client.submit(reuse=jobs[-1]))
        assert len(jobs) > 1
        assert client.result(jobs[-1]).null_maxima.tolist() == expected.null_maxima.tolist()


def test_auto_takes_no_more_than_the_service_allows(limited):
    assert limited.dry_run(GRAPH, statistic="assortativity", null="cm")["n_resamples"] == 500


def test_the_command_continues_its_job(server, client, tmp_path):
    test = [*KARATE, "--null", "cm", "--sweeps", 40_000]
    command = [*test, "--server", server.url, "--out", tmp_path]
    with subprocess.Popen([FEWRS, *map(str, command)], stderr=subprocess.PIPE, text=True) as first:
        wait_until((tmp_path / "job.json").exists)
        job = json.loads((tmp_path / "job.json").read_text())["job"]
        wait_until(lambda: client.status(job)["progress"]["done"])
        first.send_signal(signal.SIGINT)
        assert "Run the same command to go on" in first.communicate(timeout=60)[1]
    stopped = client.status(job)
    assert stopped["state"] == "cancelled"

    result = as_json(*command)
    newest = client.jobs(dataset=stopped["dataset"])[0]
    assert (newest["reuse"], result["seed"]) == (job, stopped["spec"]["seed"])
    assert not any("decided again" in warning for warning in result["warnings"])
    assert as_json(*command) == result
    assert client.jobs(dataset=stopped["dataset"])[0] == newest, "a finished job ran again"
    assert as_json(*command, "--resamples", 61)["null_maxima"][:59] == result["null_maxima"]
    assert "depend on seed" in fewrs(*command, "--seed", 1).stderr


def test_the_client_lists_and_deletes(client):
    one, other = (client.upload(fr.read_graph([(0, 1), (1, 2), (2, n)])) for n in (71, 72))
    jobs = [client.submit(dataset, **TEST, seed=0) for dataset in (one, other, one)]
    for job in jobs:
        client.result(job)
    assert [status["id"] for status in client.jobs(dataset=one)] == jobs[::-2]
    assert client.jobs(dataset=one, state="failed") == client.jobs(dataset="none") == []
    client.delete(jobs[0])
    client.delete_dataset(other)
    assert [status["id"] for status in client.jobs()][:2] == jobs[:0:-1]
    assert {one, other} & {dataset["id"] for dataset in client.datasets()} == {one}
    with pytest.raises(fr.InputError, match="no job"):
        client.delete(jobs[0])
