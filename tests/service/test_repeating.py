"""The command in a report is run, in the folder of the files that were uploaded."""

import html
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.helpers import EXAMPLES

FILES = {
    "graph": {"data": "karate.csv", "labels": "karate-clubs.csv"},
    "transactions": {"data": "baskets.csv"},
    "table": {"data": "customers.csv"},
}


@pytest.fixture
def reported(http, client, tmp_path, monkeypatch):
    def run(kind, reading, test):
        """The job's result, and its report's command."""
        files = {part: f"-my '{name}" for part, name in FILES[kind].items()}
        for part, name in files.items():
            shutil.copy(EXAMPLES / FILES[kind][part], name)
        job = client.submit(client.upload(**files, kind=kind, **reading), alpha=0.2, **test)
        result = client.result(job).to_dict()
        shown = re.search(
            '<pre id="command">(.*)</pre>', http.get(f"/v1/jobs/{job}/report").text, re.S
        )
        return result, html.unescape(re.sub("<.*?>", "", shown[1]))

    monkeypatch.chdir(tmp_path)
    return run


def assert_same_test(again, first):
    for key in ("spec", "data_hash"):
        assert again["provenance"][key] == first["provenance"][key]
    assert again["analyses"] == first["analyses"]


@pytest.mark.parametrize(
    ("kind", "reading", "test"),
    [
        (
            "graph",
            {"merge_repeats": False, "header": False, "drop_unlabelled": True},
            {
                "null": {"name": "cm", "simple": True},
                "statistic": {"name": "homophily", "top_nodes": 2},
                "known_mean": [-0.5, 0.5],
                "known_std": [1, 2],
                "resamples": 12,
            },
        ),
        (
            "transactions",
            {"missing": ["tea", "jam"]},
            {"null": "gmmt", "statistic": {"name": "each_itemset", "min_support": 0.05}},
        ),
        (
            "table",
            {"target": "region", "positive": ["west", "north"], "ignore": ["plan", "3"]},
            {"null": "permutation", "statistic": {"name": "subgroups", "depth": 1}},
        ),
    ],
    ids=FILES,
)
def test_the_command_repeats_the_job(reported, kind, reading, test):
    result, command = reported(kind, reading, test)
    installed = Path(sys.executable).parent
    printed = subprocess.check_output(f"{installed}/{command} --json", shell=True)
    assert_same_test(json.loads(printed), result)


def test_what_flags_cannot_say_is_repeated_in_python(reported):
    moments = {"known_mean": {"homophily": 0.5}, "known_std": 1}
    test = {"null": "cm", "statistic": "homophily", **moments}
    result, program = reported("graph", {"header": False, "drop_unlabelled": True}, test)
    exec(program, names := {})
    assert_same_test(names["result"].to_dict(), result)
