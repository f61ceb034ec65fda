import json
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_server.core.problems import problem_of
from fewrs_server.forms.remedies import for_request
from tests.servers import wait_until
from tests.service.helpers import (
    GRAPH,
    TEST,
    held,
    http_for,
    refusal,
    upload,
    wait_for_holding,
    wait_for_state,
)

TOP = {"null": fr.ConfigurationModel(), "statistic": fr.Homophily(top_nodes=3)}


def locally(data=GRAPH, **options):
    return fr.run(data, engine="threads", **options)


@pytest.mark.parametrize(
    "options",
    [
        TEST,
        TEST | {"workers": 1, "alternative": "less", "early_stop": True},
        TOP | {"step_down": True, "method": "wy", "n_resamples": np.int64(39)},
        TOP | {"known_mean": np.full(3, 0.5), "known_std": 0.1},
    ],
)
def test_the_result_is_that_of_threads(client, options):
    expected = locally(seed=7, **options)
    assert client.run(GRAPH, seed=7, **options).to_dict() == expected.to_dict()


def test_transactions_and_tables_give_the_result_of_threads(client, tmp_path):
    rng = np.random.default_rng(0)
    baskets = fr.read_transactions([set(rng.choice(12, 4).tolist()) for _ in range(80)])
    test = {"null": fr.GMMT(), "statistic": fr.FrequentItemsets(min_count=5), "seed": 1}
    assert client.run(baskets, **test).to_dict() == locally(baskets, **test).to_dict()

    path = tmp_path / "table.csv"
    np.savetxt(path, rng.integers(3, size=(90, 4)), "%d", ",", header="a,b,c,y", comments="")
    reading = {"target": "y", "positive": ">=1", "ignore": ["a", "b"]}
    test = {"null": "permutation", "statistic": "subgroups", "seed": 1}
    result = client.run(client.upload(path, kind="table", **reading), **test)
    assert result.analyses == locally(fr.read_table(path, **reading), **test).analyses


def test_a_job_over_plain_http(http):
    response = http.post("/v1/jobs", json={"dataset": upload(http).json()["id"], **TEST})
    assert response.status_code == 202
    place, seed = response.headers["location"], response.json()["spec"]["seed"]

    lines = http.get(f"{place}/events").text.splitlines()
    events = [json.loads(line[5:]) for line in lines if line.startswith("data:")]
    done = [event["progress"]["done"] for event in events]
    assert done == sorted(done) and done[-1] == 59
    assert events[-1] == http.get(place).json()
    assert events[-1]["state"] == "succeeded"

    assert http.get(f"{place}/result").json()["seed"] == seed
    assert "homophily" in http.get(f"{place}/result.csv").text.splitlines()[1]
    assert http.get(f"{place}/report").text == http.get(f"{place}/report").text
    assert http.post(f"{place}/cancel").json()["state"] == "succeeded"
    assert http.delete(place).status_code == 204
    refusal(http.get(place), 404)


def test_resamples_come_in_order_with_their_maxima(client, dataset):
    job = client.submit(dataset, **TOP, resamples=70)
    result, table = client.result(job), client.resamples(job)
    assert table["index"].to_pylist() == list(range(70))
    assert table["maximum"].to_pylist() == result.null_maxima.tolist()
    names = json.loads(table.schema.metadata[b"fewrs"])["analyses"]
    assert names == [analysis["name"] for analysis in result.analyses]
    means = np.mean(table["values"].to_pylist(), axis=0)
    assert means.tolist() == [analysis["null_mean"] for analysis in result.analyses]
    roles = client.resamples(job, holdout=True)["role"].to_pylist()
    assert roles == ["resample"] * 70 + ["holdout"] * 10


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 1.5},
        {"alpha": float("nan")},
        {"n_resamples": 3},
        {"seed": -1},
        {"null": {"name": "cm", "simple": True}},
        {"statistic": {"name": "homophily", "top": 3}},
        {"workers": 0},
    ],
    ids=str,
)
def test_a_bad_job_is_refused_at_once_in_the_librarys_words(http, dataset, change):
    with pytest.raises(fr.InputError) as local:
        locally(**TEST | change)
    response = http.post("/v1/jobs", content=json.dumps({"dataset": dataset, **TEST, **change}))
    assert refusal(response, 422) == for_request(local.value.args[0])


def test_a_failed_job_names_the_requests_field(http, client):
    test = {"null": "gmmt", "statistic": {"name": "itemsets", "min_count": 1, "budget": 1}}
    job = client.submit(client.upload(fr.read_transactions([{1, 2, 3}, {2, 3, 4}] * 9)), **test)
    wait_for_state(client, job, "failed")
    assert "raise `budget`." in http.get(f"/v1/jobs/{job}").json()["error"]["detail"]
    assert "raise “Budget”." in http.get(f"/jobs/{job}").text


def test_unknown_names_are_refused_with_the_nearest(client, dataset):
    with pytest.raises(
        fr.InputError, match=r"'polaris'\? Choose from 'cm', 'polaris', 'labels'\.$"
    ):
        client.submit(dataset, null="polariss", statistic="homophily")
    with pytest.raises(fr.InputError, match="works on transactions data"):
        client.submit(dataset, null="gmmt", statistic="homophily")
    with pytest.raises(fr.InputError, match="Did you mean 'alpha'"):
        client.submit(dataset, **TEST, alfha=0.1)
    with pytest.raises(fr.InputError, match="There is no data set"):
        client.submit("absent", **TEST)


def test_a_users_fault_found_later_is_told_apart_from_ours(server, client, dataset, tmp_path):
    with pytest.raises(fr.InputError, match="known_mean has 2 values"):
        client.run(dataset, **TOP, known_mean=[0, 0], known_std=1)
    with pytest.raises(fr.FewrsError, match="The plug-in held failed") as ours:
        client.run(dataset, **held(tmp_path / "open", breaks=True))
    assert not isinstance(ours.value, fr.InputError)
    assert "a fault in the plug-in" in server.events("fault in a job")[-1]["traceback"]


def test_a_fault_outside_any_plug_in_is_ours_and_its_text_is_kept_back(tmp_path):
    with pytest.raises(FileNotFoundError) as fault:
        (tmp_path / "secret").read_text()
    problem = problem_of(fault.value)
    assert (problem.status, problem.code) == (500, "fault")
    assert "a fault of its own" in problem.detail
    assert "secret" not in problem.detail


def test_reuse_extends_a_job_and_decides_it_again_without_redrawing(client, dataset):
    first = client.submit(dataset, **TEST, seed=3)
    before = client.result(first).to_dict()
    longer = client.submit(reuse=first, n_resamples=99)
    again = client.result(longer) and client.submit(reuse=longer, method="wy", alpha=0.1)

    for job, options in ((longer, {}), (again, {"method": "wy", "alpha": 0.1})):
        result, expected = client.result(job), locally(**TEST, seed=3, n_resamples=99, **options)
        assert result.null_maxima.tolist() == expected.null_maxima.tolist()
        assert (result.threshold, result.analyses) == (expected.threshold, expected.analyses)
        assert "before any verdict was seen" in result.warnings[-1]
    started = [client.resamples(job)["started"].to_pylist() for job in (first, longer, again)]
    assert started[0] == started[1][:59] and started[1] == started[2]
    assert client.result(first).to_dict() == before
    with pytest.raises(fr.InputError, match="depend on seed"):
        client.submit(reuse=first, seed=4)


def test_a_dry_run_makes_no_job(client, http, dataset):
    before = http.get("/v1/jobs").json()
    needs = client.dry_run(dataset, **TEST, task_memory="64MiB")
    assert (needs["n_resamples"], needs["bytes_per_chain"]) == (59, 2**26)
    assert needs["chains_per_node"] == [2]
    assert len(http.get("/v1/jobs").json()["jobs"]) == len(before["jobs"])


def test_one_key_makes_one_job(http, dataset):
    def submit(seed):
        body = {"dataset": dataset, **TEST, "seed": seed}
        return http.post("/v1/jobs", json=body, headers={"Idempotency-Key": "once"})

    with ThreadPoolExecutor(8) as pool:
        assert len({answer.json()["id"] for answer in pool.map(submit, [1] * 8)}) == 1
    assert "used for another job" in refusal(submit(2), 409)


def test_cancelling_frees_the_workers(client, http, dataset, gate):
    job = client.submit(dataset, **held(gate))
    wait_for_holding(gate)
    assert http.get(f"/v1/jobs/{job}/result").json()["code"] == "job-unfinished"
    refusal(http.delete(f"/v1/jobs/{job}"), 409)
    client.cancel(job)
    assert client.status(job)["state"] == "cancelled"
    assert http.get(f"/v1/jobs/{job}/result").json()["code"] == "job-cancelled"

    def nothing_is_held():
        for mark in gate.parent.glob("gate.*"):
            mark.unlink()
        client.run(dataset, **TEST)
        return not list(gate.parent.glob("gate.*"))

    wait_until(nothing_is_held, 30)
    assert client.status(job)["state"] == "cancelled"


def test_ctrl_c_cancels_the_clients_job(server, client, http, dataset, gate):
    program = (
        "import signal, fewrs_ray as fr; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"fr.Client({server.url!r}).run({dataset!r}, **{held(gate)})"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL) as user:
        wait_for_holding(gate)
        user.send_signal(signal.SIGINT)
    wait_for_state(client, http.get("/v1/jobs").json()["jobs"][0]["id"], "cancelled")


def test_many_clients_lose_no_job_and_run_none_twice(server, http, dataset):
    test = TEST | {"alpha": 0.3}

    def run(seed):
        with fr.Client(server.url) as client:
            job = client.submit(dataset, **test, seed=seed)
            return job, client.result(job).null_maxima.tolist()

    with ThreadPoolExecutor(20) as pool:
        jobs, maxima = zip(*pool.map(run, range(200)), strict=True)
    assert list(maxima) == [locally(**test, seed=seed).null_maxima.tolist() for seed in range(200)]
    started = [event["job"] for event in server.events("job started") if event["job"] in jobs]
    assert sorted(started) == sorted(set(jobs)) and len(started) == 200

    listed, query = [], {"limit": 64, "state": "succeeded"}
    while query.get("cursor", 1):
        page = http.get("/v1/jobs", params=query).json()
        listed, query["cursor"] = listed + [job["id"] for job in page["jobs"]], page["next"]
    assert len(listed) == len(set(listed)) and set(listed[:200]) == set(jobs)


def test_metrics_count_resamples_and_requests(client, http, dataset):
    def resamples():
        return float(re.search(r"^fewrs_resamples_total (.+)", http.get("/metrics").text, re.M)[1])

    before = resamples()
    client.run(dataset, **TEST)
    assert resamples() == before + 59
    assert 'fewrs_requests_total{route="/v1/jobs/{id}",status="200"}' in http.get("/metrics").text


def test_the_dashboard_needs_the_token_and_names_tasks_by_job(server, client, dataset):
    url, path = re.search(r"dashboard is at (\S+) .* token in (.+)\)", server.output).groups()
    token = server.state / "ray-token"
    assert token.samefile(path)
    assert token.stat().st_mode & 0o777 == 0o600
    job = client.submit(dataset, **TEST)
    query = {"filter_keys": "name", "filter_predicates": "=", "filter_values": f"{job} resample 0"}
    with http_for(url) as stranger, http_for(url, token.read_text()) as dashboard:
        assert stranger.get("/api/v0/tasks").status_code == 401
        wait_until(lambda: job in dashboard.get("/api/v0/tasks", params=query).text, 60)
