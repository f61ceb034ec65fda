import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import fewrs_ray as fr
from tests.service.helpers import GRAPH, TEST, TOKEN, http_for


def test_the_document_describes_plug_ins_and_readers(http):
    schemas = http.get("/openapi.json").json()["components"]["schemas"]
    assert {"$ref": "#/components/schemas/Statistic.held"} in schemas["Statistic"]["oneOf"]
    assert schemas["Statistic.held"]["required"] == ["name", "gate"]
    assert schemas["Statistic.held"]["properties"]["gate"]["description"] == "The file."
    assert "Required for table" in schemas["Upload"]["properties"]["target"]["description"]
    assert schemas["Upload"]["properties"]["merge_repeats"]["type"] == "boolean"


def test_schemathesis_finds_no_fault(strict, tmp_path):
    pytest.importorskip("schemathesis")
    with fr.Client(strict.url, TOKEN) as client:
        client.run(GRAPH, **TEST)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{strict.url}/openapi.json"),
        f"--header=Authorization: Bearer {TOKEN}",
        f"--checks={checks},response_schema_conformance",
        *("--phases=coverage,fuzzing", "--max-examples=15", "--seed=0"),
        "--suppress-health-check=all",
    ]
    env = os.environ | {"no_proxy": "*", "NO_PROXY": "*"}
    ended = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=env)
    assert ended.returncode == 0, ended.stdout
    assert not strict.events("fault in a request")


def test_no_value_of_any_option_is_a_fault(strict):
    """Generated requests seldom name a real data set, so they do not get this far."""
    odd = [None, True, -1, 0, 0.5, 1e300, 10**25, "", "\ud800", [], [[1]], {}, {"a": None}]
    with http_for(strict.url, TOKEN) as http, fr.Client(strict.url, TOKEN) as client:
        job = {"dataset": client.upload(GRAPH), **TEST, "alpha": 0.5}
        keys = http.get("/openapi.json").json()["components"]["schemas"]["Job"]["properties"]
        changes = [{key: value} for key in keys for value in odd]
        changes += [{"statistic": {"name": "homophily", "top_nodes": value}} for value in odd]
        for change in changes:
            response = http.post("/v1/jobs", content=json.dumps(job | change))
            assert response.status_code in (202, 400, 404, 422), change
            if response.status_code == 202:
                client.result(response.json()["id"])
