"""A whole test of homophily under `cm` as a user of NetworKit and NumPy would write it.

python graph.py EDGES LABELS SWEEPS

Both files hold two columns of whole numbers. NetworKit swaps only within simple graphs, so loops
and repeats are dropped.
"""

import sys
from itertools import chain

import networkit as nk
import numpy as np
from numpy.typing import NDArray

RESAMPLES = 59


def homophily(edges: NDArray[np.int64], colours: NDArray[np.int64]) -> float:
    alike = np.repeat(colours[edges[:, 0]] == colours[edges[:, 1]], 2)
    degrees = np.bincount(edges.ravel())
    linked = degrees > 0
    return float(np.mean(np.bincount(edges.ravel(), alike)[linked] / degrees[linked]))


def edges_of(graph: nk.Graph) -> NDArray[np.int64]:
    return np.fromiter(chain.from_iterable(graph.iterEdges()), np.int64).reshape(-1, 2)


def main(edge_path: str, label_path: str, sweeps: float) -> None:
    nk.setSeed(0, False)
    labels = np.loadtxt(label_path, np.int64)
    names, colours = labels[np.argsort(labels[:, 0])].T
    sources, targets = names.searchsorted(np.loadtxt(edge_path, np.int64).T).astype(np.uint64)
    graph = nk.Graph(len(names))
    graph.addEdges((sources, targets))
    graph.removeSelfLoops()
    graph.removeMultiEdges()

    observed, resampled = homophily(edges_of(graph), colours), []
    for _ in range(RESAMPLES):
        switching = nk.randomization.EdgeSwitching(graph, sweeps, False)
        switching.run()
        resampled.append(homophily(edges_of(switching.getGraph()), colours))
    verdict = "significant" if observed > max(resampled) else "not significant"
    print(f"observed {observed:.6f}, null mean {np.mean(resampled):.4f}, {verdict}")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
