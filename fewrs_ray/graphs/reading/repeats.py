"""Edges that are given more than once, or in both directions."""

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import counted
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.structure import Structure


def settle_repeats(graph: Structure, merge: bool, notes: list[str]) -> Int32s:
    edges = graph.edges
    if graph.directed:
        notes.append("The graph is directed. Direction was ignored: each arc is one edge.")
    keys = edge_keys(edges)
    keys.sort()
    n_repeats = int(np.count_nonzero(keys[1:] == keys[:-1]))
    del keys
    if not n_repeats:
        return edges
    repeats = counted(n_repeats, "repeated edge")
    if merge:
        notes.append(f"Merged {repeats}: two nodes are joined once at most.")
        first = np.unique(edge_keys(edges), return_index=True)[1]
        return edges[np.sort(first)]
    n_loops = int(np.count_nonzero(edges[:, 0] == edges[:, 1]))
    if 2 * n_repeats >= len(edges) - n_loops > 0 and _is_mirrored(edges):
        notes.append(
            f"Every edge is given in both directions, so each counts twice ({repeats}). "
            "Give --merge-repeats to count each once."
        )
    else:
        notes.append(
            f"Kept {repeats}, between nodes already joined in either direction: edges are "
            "undirected, and each line or entry is one. Give --merge-repeats to merge them."
        )
    return edges


def _is_mirrored(edges: Int32s) -> bool:
    forward, backward = edge_keys(edges, directed=True), edge_keys(edges[:, ::-1], directed=True)
    forward.sort()
    backward.sort()
    return np.array_equal(forward, backward)
