"""Counts edges by the colours at their ends."""

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs.counting import pieces
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.intrinsics import raw
from fewrs_ray.native.jit import kernel


def neighbours_alike(graph: Graph, tick: Tick) -> Ints:
    """For each node, the neighbours of its own colour. Direction is ignored."""
    alike = np.zeros(len(graph.colours), np.int64)
    for edges in pieces(graph, tick):
        _count_alike(edges, graph.colours, alike)
    return alike


def edges_by_colours(graph: Graph, tick: Tick) -> Ints:
    """A row for the colour of an edge's first node, and a column for that of its second."""
    counts = np.zeros((len(graph.colour_names),) * 2, np.int64)
    for edges in pieces(graph, tick):
        _count_pairs(edges, graph.colours, counts)
    return counts


@kernel
def _count_alike(edges: Int32s, node_colours: Int32s, counts: Ints) -> None:
    ends, colours, alike = raw(edges), raw(node_colours), raw(counts)
    for a in range(0, edges.size, 2):
        u, v = ends[a], ends[a + 1]
        same = colours[u] == colours[v]
        alike[u] += same
        alike[v] += same


@kernel
def _count_pairs(edges: Int32s, node_colours: Int32s, counts: Ints) -> None:
    ends, colours, cells = raw(edges), raw(node_colours), raw(counts)
    for a in range(0, edges.size, 2):
        cells[colours[ends[a]] * len(counts) + colours[ends[a + 1]]] += 1
