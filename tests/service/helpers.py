import os
from pathlib import Path

import httpx

from benchmarks.generated import generated_graph
from tests.servers import wait_until

_PATHS = [str(Path(__file__).with_name("plugin")), os.environ.get("PYTHONPATH")]
WITH_PLUGIN = {"PYTHONPATH": os.pathsep.join(filter(None, _PATHS))}
RELEASED = Path(__file__).with_name("released") / "state-1"
EXAMPLES = Path(__file__).parents[2] / "examples"
TOKEN = "a-token-for-tests"
GRAPH = generated_graph(300)
TEST = {"null": {"name": "polaris"}, "statistic": {"name": "homophily"}}
EDGES = b"ann bob\nbob cy\ncy ann\ncy di\ndi ed\ned flo\nflo di\n"
LABELS = b"ann red\nbob red\ncy red\ndi blue\ned blue\nflo blue\n"


def http_for(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False)


def upload(http, edges=EDGES, labels=LABELS, **fields):
    files = {"file": ("edges.txt", edges), "labels": ("labels.txt", labels)}
    return http.post("/v1/datasets", data={"kind": "graph", **fields}, files=files)


def refusal(response, status):
    """The words of a problem document, which must have this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]


def held(gate, **options):
    return {"null": "polaris", "statistic": {"name": "held", "gate": str(gate), **options}}


def wait_for_state(client, job, state):
    wait_until(lambda: client.status(job)["state"] == state, what=f"a job to be {state}")


def wait_for_holding(gate):
    """The files that the held workers keep touching, each named for its process."""
    return wait_until(lambda: list(gate.parent.glob(f"{gate.name}.*")), what="a held task")
