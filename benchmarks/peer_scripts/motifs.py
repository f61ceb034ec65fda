"""A whole motif test as a user of igraph would write it.

python motifs.py ARCS SWEEPS

The file has a header, and then two whole numbers on each line.
"""

import sys

import igraph
import numpy as np

RESAMPLES = 59


def census(graph: igraph.Graph) -> list[float]:
    return list(graph.triad_census())[3:]


def main(path: str, sweeps: float) -> None:
    _, arcs = np.unique(np.loadtxt(path, np.int64, delimiter=",", skiprows=1), return_inverse=True)
    graph = igraph.Graph(edges=arcs.tolist(), directed=True)
    counts = [census(graph)]
    for _ in range(RESAMPLES):
        resample = graph.copy()
        resample.rewire(round(sweeps * graph.ecount()))
        counts.append(census(resample))
    scores = np.abs(counts - np.mean(counts, axis=0)) / np.maximum(np.std(counts, axis=0), 1)
    print(f"{np.sum(scores[0] > scores[1:].max())} triads are significant")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
