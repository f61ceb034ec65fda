"""The test of `fewrs itemsets --null gmmt`, as a user would write it with NetworKit and pyfim.

python itemsets.py FILE MIN_SUPPORT SWEEPS
"""

import gzip
import math
import sys
from fractions import Fraction

import fim
import networkit as nk
import numpy as np

RESAMPLES = 59


def count_itemsets(rows: list[list[int]], min_count: int) -> int:
    # Without an empty row, pyfim leaves out the singleton of an item that is in every row.
    spectrum = fim.eclat([*rows, []], supp=-min_count, report="#", algo="o")
    return int(sum(spectrum.values())) if spectrum else 0


def main(path: str, min_support: str, sweeps: str) -> None:
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as file:
        rows = [list(set(map(int, line.split()))) for line in file if line.strip()]
    min_count = math.ceil(Fraction(min_support) * len(rows))
    names, items = np.unique(np.concatenate(rows), return_inverse=True)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    graph = nk.Graph(len(rows) + len(names), directed=True)
    graph.addEdges((owners.astype(np.uint64), (len(rows) + items).astype(np.uint64)))

    observed, counts = count_itemsets(rows, min_count), []
    for _ in range(RESAMPLES):
        # A global round makes one trade for every two nodes.
        curveball = nk.randomization.GlobalCurveball(graph, 2 * int(sweeps), False, False)
        shuffled = curveball.run().getGraph()
        resample = [list(shuffled.iterNeighbors(row)) for row in range(len(rows))]
        counts.append(count_itemsets(resample, min_count))
    verdict = "significant" if observed > max(counts) else "not significant"
    print(f"{observed} itemsets, null mean {np.mean(counts):.1f}: {verdict}")


if __name__ == "__main__":
    main(*sys.argv[1:])
