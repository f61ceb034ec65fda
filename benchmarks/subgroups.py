"""One permuted search: against pysubgroup on mushroom, and its time and memory on every table.

pysubgroup pins NumPy 1, so it runs in the Python that FEWRS_PYSUBGROUP_PYTHON names.
"""

import json
import math
import os
import subprocess
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import fewrs_ray as fr
from benchmarks.fsr import PAPER_TABLES
from benchmarks.harness import in_turns, print_header, print_row, public_data, use_one_core
from fewrs_ray.core.errors import in_bytes
from fewrs_ray.core.protocols import no_tick

RESAMPLES = 59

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


def peer_search(path: Path, algorithm: str, depth: int, table: fr.Table) -> tuple[float, float]:
    """The best quality that pysubgroup finds for this table's target, and its seconds."""
    python = os.environ.get("FEWRS_PYSUBGROUP_PYTHON")
    if not python:
        raise SystemExit("Set FEWRS_PYSUBGROUP_PYTHON to a Python that has pysubgroup.")
    output = subprocess.check_output(
        [Path(python).absolute(), "-B", "-c", _PEER],
        input=json.dumps([str(path), algorithm, depth, table.target.tolist()]),
        cwd=Path(__file__).with_name("peer_scripts"),
        text=True,
    )
    quality, seconds = json.loads(output.splitlines()[-1])
    return quality, seconds


def against_pysubgroup() -> None:
    paper, null = PAPER_TABLES["mushroom"], fr.Permutation()
    table, path = paper.read(public_data()), public_data() / "tables" / paper.file
    permuted = null.prepare(table).draw(np.random.default_rng(0))
    evaluator = fr.Subgroups(depth=paper.depth).prepare(table, null, "greater")
    print_header(
        *("Mushroom, depth 5", "pysubgroup's search", "Best quality", "Its seconds"),
        *("Our milliseconds", "Times faster"),
    )
    for label, data, algorithm in (
        ("observed", table, "DFS"),
        ("permuted", permuted, "DFS"),
        ("permuted", permuted, "Apriori"),
    ):
        quality, theirs = peer_search(path, algorithm, paper.depth, data)
        search = partial(evaluator.evaluate, data, no_tick)
        if not math.isclose(search()[0], quality):
            raise SystemExit(f"We found {search()[0]}, but pysubgroup found {quality}.")
        (ours,) = in_turns(search)
        times = f"{theirs:.2f}", f"{ours * 1e3:.2f}", f"{theirs / ours:,.0f}"
        print_row([label, algorithm, f"{quality:.7f}", *times])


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
    every_table()
    against_pysubgroup()
