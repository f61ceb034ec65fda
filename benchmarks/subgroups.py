"""One permuted search: against pysubgroup, its time and memory on every table, and the findings.

    python -m benchmarks.subgroups [tables] [findings] [yes-no] [numeric]

pysubgroup pins NumPy 1, so it runs in the Python that FEWRS_PYSUBGROUP_PYTHON names.
"""

import json
import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import fewrs_ray as fr
from benchmarks.fsr import PAPER_TABLES
from benchmarks.harness import in_turns, print_header, print_row, public_data, use_one_core
from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import in_bytes
from fewrs_ray.core.protocols import Evaluator, no_tick
from fewrs_ray.tables.language import build_language

RESAMPLES = 59
_COMPARED = "pysubgroup's search", "Best quality", "Its seconds", "Our milliseconds", "Times faster"

_PEER = """
import json, sys, time
from subgroups import best_qualities, read

path, algorithm, depth, target = json.load(sys.stdin)
table, conditions = read(path)
table["target"] = target
start = time.perf_counter()
(quality,) = best_qualities(algorithm, table, conditions, depth, 1)
print(json.dumps([quality, time.perf_counter() - start]))
"""


def peer_search(arguments: list[str], *request: object) -> tuple[float, float]:
    """The best quality that pysubgroup finds, and its seconds."""
    python = os.environ.get("FEWRS_PYSUBGROUP_PYTHON")
    if not python:
        raise SystemExit("Set FEWRS_PYSUBGROUP_PYTHON to a Python that has pysubgroup.")
    output = subprocess.check_output(
        [Path(python).absolute(), "-B", *arguments],
        input=json.dumps(request),
        cwd=Path(__file__).with_name("peer_scripts"),
        text=True,
    )
    quality, seconds = json.loads(output.splitlines()[-1])
    return quality, seconds


def compare(labels: list[str], peer: tuple[float, float], search: Callable[[], Floats]) -> None:
    quality, theirs = peer
    if not math.isclose(search()[0], quality):
        raise SystemExit(f"We found {search()[0]}, but pysubgroup found {quality}.")
    (ours,) = in_turns(search)
    times = f"{theirs:.2f}", f"{ours * 1e3:.2f}", f"{theirs / ours:,.0f}"
    print_row([*labels, f"{quality:.7f}", *times])


def yes_or_no() -> None:
    paper, null = PAPER_TABLES["mushroom"], fr.Permutation()
    table, path = paper.read(public_data()), str(public_data() / "tables" / paper.file)
    permuted = null.prepare(table).draw(np.random.default_rng(0))
    evaluator = fr.Subgroups(depth=paper.depth).prepare(table, null, "greater")
    print_header("Mushroom, depth 5", *_COMPARED)
    for label, data, algorithm in (
        ("observed", table, "DFS"),
        ("permuted", permuted, "DFS"),
        ("permuted", permuted, "Apriori"),
    ):
        peer = peer_search(["-c", _PEER], path, algorithm, paper.depth, data.target.tolist())
        compare([label, algorithm], peer, partial(evaluator.evaluate, data, no_tick))


def adult_hours() -> fr.Table:
    path = public_data() / "tables" / PAPER_TABLES["adult"].file
    return fr.read_table(path, target="13", numeric=True)


def numeric(algorithms: Sequence[str] = ("Apriori", "DFS", "DFSNumeric")) -> None:
    table, null = adult_hours(), fr.Permutation()
    permuted = null.prepare(table).draw(np.random.default_rng(0))
    evaluator = fr.Subgroups(depth=3).prepare(table, null, "greater")
    conditions = build_language(table, 3, fr.Subgroups().cuts).words
    request = table.columns.to_pydict(), permuted.target.tolist(), conditions, 3
    print_header("Adult's hours a week, depth 3", *_COMPARED)
    for algorithm in algorithms:
        peer = peer_search(["numeric_subgroups.py"], *request, algorithm)
        compare(["permuted", algorithm], peer, partial(evaluator.evaluate, permuted, no_tick))


def findings() -> None:
    """Against the least that a test takes: its language, its list and its resamples."""
    tables = {name: paper.read(public_data()) for name, paper in PAPER_TABLES.items()}
    path, options = public_data() / "tables" / "adult.data.gz", PAPER_TABLES["adult"].options
    tables["adult's hours"] = adult_hours()
    tables["adult within column 6"] = fr.read_table(path, **options, within="6")
    print_header("Table", "Depth", "Findings", "Their milliseconds", "Over the rest of the test")
    for name, table in tables.items():
        for depth in (2, 3):
            test = partial(_bare_test, table, depth)
            evaluator, threshold = test()
            choose = partial(evaluator.findings, table, threshold, no_tick)
            found = choose()
            assert found is not None
            rest, added = in_turns(test, choose, turns=3)
            print_row([name, depth, len(found.names), f"{added * 1e3:.1f}", f"{added / rest:.2f}"])


def _bare_test(table: fr.Table, depth: int) -> tuple[Evaluator, float]:
    null, rng = fr.Permutation(), np.random.default_rng(0)
    sampler = null.prepare(table)
    evaluator = fr.Subgroups(depth=depth).prepare(table, null, "greater")
    evaluator.observe(table, no_tick)
    maxima = [evaluator.evaluate(sampler.draw(rng), no_tick)[0] for _ in range(RESAMPLES)]
    return evaluator, max(maxima)


def every_table() -> None:
    print_header(
        *("Table", "Depth", "Conditions", "Milliseconds a permuted search"),
        *("Conditions x rows / 8", "Peak memory of a search"),
    )
    for name, paper in PAPER_TABLES.items():
        table, null, rng = paper.read(public_data()), fr.Permutation(), np.random.default_rng(0)
        sampler = null.prepare(table)
        evaluator = fr.Subgroups(depth=paper.depth).prepare(table, null, "greater")
        conditions = evaluator.observe(table, no_tick).facts["conditions"]
        start = time.perf_counter()
        for _ in range(RESAMPLES):
            evaluator.evaluate(sampler.draw(rng), no_tick)
        seconds = (time.perf_counter() - start) / RESAMPLES
        tracemalloc.start()
        evaluator.evaluate(sampler.draw(rng), no_tick)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        sizes = in_bytes(conditions * len(table.target) / 8), in_bytes(peak)
        print_row([name, paper.depth, conditions, f"{seconds * 1e3:.1f}", *sizes])


if __name__ == "__main__":
    use_one_core()
    parts = {"tables": every_table, "findings": findings, "yes-no": yes_or_no, "numeric": numeric}
    for part in sys.argv[1:] or parts:
        parts[part]()
