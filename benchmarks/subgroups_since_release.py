"""A permuted yes/no search against that of release 66fc734.

It needs the project's git history. Each release runs in a process of its own, and they take turns.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import fewrs_ray as fr
from benchmarks.fsr import PAPER_TABLES
from benchmarks.harness import in_turns, print_header, print_row, public_data, use_one_core

_RELEASE = "66fc734"
_SEARCHER = """
import json, sys
import numpy as np
import fewrs_ray as fr

prepared = {}
for line in sys.stdin:
    if line not in prepared:
        path, options, depth = json.loads(line)
        table, null = fr.read_table(path, **options), fr.Permutation()
        evaluator = fr.Subgroups(depth=depth).prepare(table, null, "greater")
        prepared[line] = null.prepare(table), evaluator
    (sampler, evaluator), rng = prepared[line], np.random.default_rng(0)
    found = [evaluator.evaluate(sampler.draw(rng), lambda: None).item() for _ in range(10)]
    print(found, flush=True)
"""


def searcher(folder: Path | str) -> "subprocess.Popen[str]":
    """It imports the package in this folder."""
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-c", _SEARCHER], cwd=folder, stdin=pipe, stdout=pipe, text=True
    )


def maxima(process: "subprocess.Popen[str]", request: str) -> object:
    assert process.stdin is not None
    assert process.stdout is not None
    print(request, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main() -> None:
    use_one_core()
    root = Path(fr.__file__).parents[1]
    print_header("Table", "Depth", f"{_RELEASE}, ms", "Now, ms", "Now over then")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", _RELEASE, "fewrs_ray"], cwd=root)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        with searcher(folder) as released, searcher(root) as present:
            for name, paper in PAPER_TABLES.items():
                for depth in (2, paper.depth):
                    path = str(public_data() / "tables" / paper.file)
                    request = json.dumps([path, paper.options, depth])
                    old, new = (partial(maxima, each, request) for each in (released, present))
                    if old() != new():
                        raise SystemExit(f"The maxima of {name} have changed.")
                    then, now = in_turns(old, new, turns=7)
                    times = f"{then * 100:.2f}", f"{now * 100:.2f}"
                    print_row([name, depth, *times, f"{now / then:.2f}"])


if __name__ == "__main__":
    main()
