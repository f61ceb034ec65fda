"""Finds each triangle of a simple graph once, from its node of lowest degree.

That node, u, marks its upward neighbours. A mark in the list of one of them, v, is the third, w.
"""

from collections.abc import Callable

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Floats, Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs.counting.adjacency import Adjacency
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.intrinsics import prefetch, raw
from fewrs_ray.native.jit import kernel

_WORK_BETWEEN_TICKS = 1 << 23


class Triangles(Adjacency):
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.paths: Floats = self.degrees * (self.degrees - 1.0) / 2
        """For each node by rank, the paths of two edges that have it in the middle."""
        self.nbytes += 41 * self.n_nodes
        # If ends are matched at random, this share of a node's edges leads upward.
        upward = self.starts / self.n_ends
        self.nanoseconds = 10 * self.n_ends + float(self.degrees**2.0 @ (upward * (1 - upward)))

    def at_each_node(self, graph: Graph, tick: Tick) -> Ints:
        """The triangles of an undirected graph that each node, by rank, is part of."""
        counts = np.zeros(self.n_nodes, np.int64)
        self._visit(_count_at_nodes, graph, tick, counts)
        return counts

    def by_ways(self, graph: Graph, tick: Tick) -> tuple[Ints, Ints]:
        """Triangles by the ways of uv, vw and uw; and each node's neighbours by their way."""
        triangles, neighbours = np.zeros((4, 4, 4), np.int64), np.zeros((self.n_nodes, 4), np.int64)
        self._visit(_count_by_ways, graph, tick, triangles, neighbours)
        return triangles, neighbours

    def _visit(self, count: Callable[..., int], graph: Graph, tick: Tick, *totals: Ints) -> None:
        (rows, entries), marks, node = self.upward(graph, tick), np.zeros(self.n_nodes, np.int8), 0
        while node < self.n_nodes:
            tick()
            node = count(rows, entries, marks, node, *totals)


@kernel
def _count_at_nodes(
    rows: Ints, entries: AnyArray, marks: AnyArray, first: int, counts: Ints
) -> int:
    """Returns the node at which to go on."""
    row, entry, mark, count, work = raw(rows), raw(entries), raw(marks), raw(counts), 0
    for u in range(first, len(marks)):
        if work > _WORK_BETWEEN_TICKS:
            return u
        own = range(row[2 * u], row[2 * u + 1])
        for i in own:
            mark[entry[i] >> 2] = 1
            prefetch(entry, row[2 * (entry[i] >> 2)])
        for i in own:
            v, found = entry[i] >> 2, 0
            for j in range(row[2 * v], row[2 * v + 1]):
                w = entry[j] >> 2
                closes = mark[w]
                found += closes
                count[w] += closes
            count[u] += found
            count[v] += found
            work += 1 + row[2 * v + 1] - row[2 * v]
        for i in own:
            mark[entry[i] >> 2] = 0
    return len(marks)


@kernel
def _count_by_ways(
    rows: Ints, entries: AnyArray, marks: AnyArray, first: int, triangles: Ints, neighbours: Ints
) -> int:
    """A node's turn also makes one entry of two mutual arcs, before any other reads its list."""
    row, entry, mark, work = raw(rows), raw(entries), raw(marks), 0
    count, by_way = raw(triangles), raw(neighbours)
    for u in range(first, len(marks)):
        if work > _WORK_BETWEEN_TICKS:
            return u
        stop = row[2 * u]
        for i in range(row[2 * u], row[2 * u + 1]):
            v, way = entry[i] >> 2, entry[i] & 3
            entry[stop] = 4 * v
            stop += mark[v] == 0
            mark[v] |= way
            prefetch(entry, row[2 * v])
        row[2 * u + 1] = stop
        own = range(row[2 * u], stop)
        for i in own:
            v = entry[i] >> 2
            way = mark[v]
            entry[i] += way
            by_way[4 * u + way] += 1
            by_way[4 * v + (way >> 1) + 2 * (way & 1)] += 1
            for j in range(row[2 * v], row[2 * v + 1]):
                closing = mark[entry[j] >> 2]
                if closing:
                    count[16 * way + 4 * (entry[j] & 3) + closing] += 1
            work += 1 + row[2 * v + 1] - row[2 * v]
        for i in own:
            mark[entry[i] >> 2] = 0
    return len(marks)
