"""Runs the installed `fewrs` command."""

import json
import subprocess
import sys
from pathlib import Path

FEWRS = str(Path(sys.executable).with_name("fewrs"))
EXAMPLES = Path(__file__).parents[2] / "examples"
KARATE = ["graph", EXAMPLES / "karate.csv", "--labels", EXAMPLES / "karate-clubs.csv"]
BASKETS = ["itemsets", EXAMPLES / "baskets.csv"]
CUSTOMERS = ["subgroups", EXAMPLES / "customers.csv"]


def fewrs(*arguments, **settings):
    command = [FEWRS, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **settings)


def as_json(*arguments):
    ended = fewrs(*arguments, "--json")
    assert ended.returncode == 0, ended.stderr
    return json.loads(ended.stdout)
