"""The `server` starts on a state folder of the first release, and must find all of it."""

import json

import fewrs_ray as fr
from tests.service.helpers import EXAMPLES, RELEASED

DATASET, FINISHED, QUEUED = "27475f721a7664d57deab5e4", "287bdfd05442", "667b628071f9"


def test_its_data_set_is_there_with_its_first_rows(http):
    dataset = http.get(f"/v1/datasets/{DATASET}").json()
    assert dataset["name"] == "karate.csv"
    assert dataset["summary"] == {"nodes": 34, "edges": 78, "colours": 2}
    assert "<td>1</td><td>2</td>" in http.get(f"/datasets/{DATASET}").text
    assert http.get("/", params={"again": DATASET}).status_code == 200


def test_its_finished_job_gives_all_that_it_gave(http, client):
    saved = json.loads((RELEASED / "jobs" / FINISHED / "result.json").read_text())
    assert saved.items() <= client.result(FINISHED).to_dict().items()
    assert client.resamples(FINISHED)["maximum"].to_pylist() == saved["null_maxima"]
    for page in (f"/jobs/{FINISHED}", f"/v1/jobs/{FINISHED}/report"):
        assert "homophily = 0.8882 is higher" in http.get(page).text


def test_its_queued_job_runs_and_keeps_its_key(http, client):
    test = {"null": "polaris", "statistic": {"name": "homophily", "top_nodes": 3}}
    test |= {"seed": 1, "alpha": 0.2}
    graph = fr.read_graph(EXAMPLES / "karate.csv", EXAMPLES / "karate-clubs.csv")
    expected = fr.run(graph, **test, sweeps=65, engine="threads")
    assert client.result(QUEUED).analyses == expected.analyses
    key = {"Idempotency-Key": "released-key"}
    repeated = http.post("/v1/jobs", json={"dataset": DATASET, **test}, headers=key)
    assert repeated.json()["id"] == QUEUED
