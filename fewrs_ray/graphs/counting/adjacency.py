"""Turns a resample's edges into a list of neighbours for each node, in one pass."""

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs.counting import pieces
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.intrinsics import choose, raw
from fewrs_ray.native.jit import kernel

OUT, IN, MUTUAL = 1, 2, 3
"""An entry is 4 times a neighbour's rank, plus the way that the edge runs from the list's owner."""


class Adjacency:
    """Room for the lists of any graph with these degrees.

    Nodes go by rank, highest degree first: the busiest then share cache lines, and isolated nodes
    come last, where they are left out. `rows` holds where each list starts and stops in `entries`.
    """

    def __init__(self, graph: Graph) -> None:
        by_rank = np.argsort(-graph.degrees, kind="stable")
        ranks = np.empty_like(by_rank)
        ranks[by_rank] = np.arange(len(by_rank))
        self.ranks = frozen(ranks, np.int32)
        self.degrees = graph.degrees[by_rank[: np.count_nonzero(graph.degrees)]]
        self.n_nodes, self.n_ends = len(self.degrees), graph.edges.size
        self.starts = offsets_of(self.degrees)[:-1]
        self.entry = np.dtype(np.int32 if self.n_nodes < 1 << 29 else np.int64)
        self.nbytes = 16 * self.n_nodes + self.entry.itemsize * self.n_ends

    def upward(self, graph: Graph, tick: Tick) -> tuple[Ints, AnyArray]:
        """Each edge once, at its end of lower degree. Every list is then short."""
        return self._lists(graph, tick, upward=True)

    def onward(self, graph: Graph, tick: Tick) -> tuple[Ints, AnyArray]:
        """The nodes that lie one step on."""
        return self._lists(graph, tick, upward=False)

    def _lists(self, graph: Graph, tick: Tick, *, upward: bool) -> tuple[Ints, AnyArray]:
        rows, entries = np.repeat(self.starts, 2), np.empty(self.n_ends, self.entry)
        for edges in pieces(graph, tick):
            _enter(edges, self.ranks, upward, graph.directed, rows, entries)
        return rows, entries


@kernel
def _enter(
    edges: Int32s, ranks: Int32s, upward: bool, directed: bool, rows: Ints, entries: AnyArray
) -> None:
    ends, rank, row, entry = raw(edges), raw(ranks), raw(rows), raw(entries)
    for a in range(0, edges.size, 2):
        u, v = rank[ends[a]], rank[ends[a + 1]]
        turned = upward & (u < v)
        owner = choose(turned, v, u)
        entry[row[2 * owner + 1]] = choose(turned, 4 * u + IN, 4 * v + OUT)
        row[2 * owner + 1] += 1
        if not (upward or directed):
            entry[row[2 * v + 1]] = 4 * u + IN
            row[2 * v + 1] += 1
