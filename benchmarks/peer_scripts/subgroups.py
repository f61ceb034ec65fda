"""A whole test of subgroups as a user of pysubgroup would write it.

python subgroups.py FILE DEPTH

FILE is laid out like the mushroom table: no header, all text, and positive if column 1 is `p`.
"""

import sys

import numpy as np
import pandas as pd
import pysubgroup as ps

RESAMPLES = 59


def read(path: str) -> tuple[pd.DataFrame, list[object]]:
    """The table with its `target`, and its conditions."""
    table = pd.read_csv(path, header=None, dtype=object).add_prefix("c")
    table["target"] = table.pop("c0") == "p"
    return table, ps.create_selectors(table, ignore=["target"])


def best_qualities(
    algorithm: str, table: pd.DataFrame, conditions: list[object], depth: int, top: int
) -> list[float]:
    target, quality = ps.BinaryTarget("target", True), ps.WRAccQF()
    task = ps.SubgroupDiscoveryTask(table, target, conditions, quality, top, depth)
    search = ps.DFS() if algorithm == "DFS" else ps.Apriori(use_numba=False)
    with np.errstate(invalid="ignore"):
        return [float(result[0]) for result in search.execute(task).results]


def main(path: str, depth: int) -> None:
    table, conditions = read(path)
    algorithm = "DFS" if depth <= 2 else "Apriori"  # The faster of the two exact searches.
    observed = best_qualities(algorithm, table, conditions, depth, 100)
    rng, maxima = np.random.default_rng(0), []
    for _ in range(RESAMPLES):
        table["target"] = rng.permutation(table["target"])
        maxima += best_qualities(algorithm, table, conditions, depth, 1)
    significant = sum(quality > max(maxima) for quality in observed)
    print(f"best {observed[0]:.7f}, threshold {max(maxima):.7f}, {significant} significant")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
