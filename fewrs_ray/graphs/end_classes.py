"""Lays a graph's edges out so that the ends which may exchange their nodes are quickly drawn.

An end's class is its role (a tail, a head, or an end of an edge that has no direction) and, where
the null keeps how colours mix, its node's colour. A position keeps its class for ever.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats, Ints, frozen, offsets_of
from fewrs_ray.graphs import swap_kernels as kernels
from fewrs_ray.graphs.data import Graph, chance_of_same_node, edge_keys

_EITHER_END, _TAIL, _HEAD = range(3)


class _Blocks(NamedTuple):
    """Consecutive stretches of edges, each from one class to one."""

    first: Ints
    second: Ints
    sizes: Ints
    repeats: Floats
    """How many other edges join the nodes of one of its edges, if ends are matched at random."""


class Layout(NamedTuple):
    graph: Graph
    """The arcs, and then the edges that have no direction: a kept mutual pair is one of those."""
    n_arcs: int
    classes: kernels.EndClasses
    crowding: float
    """The `repeats` of a typical edge. They form and break up slowly, and get moves refused."""


def lay_out(graph: Graph, *, within_colour: bool, keep_mutual: bool) -> Layout:
    parts = _single_and_mutual(graph) if keep_mutual else [graph]
    ordered, of_parts = zip(*(_in_blocks(part, within_colour) for part in parts), strict=True)
    blocks = _Blocks(*map(np.concatenate, zip(*of_parts, strict=True)))
    edges = np.concatenate([part.edges for part in ordered]) if keep_mutual else ordered[0].edges
    return Layout(
        graph.with_edges(edges),
        sum(len(part.edges) for part in parts if part.directed),
        _end_classes(blocks),
        float(np.average(blocks.repeats, weights=blocks.sizes)),
    )


def _single_and_mutual(graph: Graph) -> list[Graph]:
    """The single arcs of a simple graph, and an undirected graph of its mutual pairs, if any."""
    _, rows, counts = np.unique(edge_keys(graph.edges), return_index=True, return_counts=True)
    single, mutual = (graph.take_edges(rows[counts == count]) for count in (1, 2))
    return [part for part in (single, replace(mutual, directed=False)) if len(part.edges)]


def _in_blocks(graph: Graph, within_colour: bool) -> tuple[Graph, _Blocks]:
    if within_colour:
        ordered, first, second, sizes = _order_by_colour_pair(graph)
        colours = graph.colours
    else:
        ordered, sizes, colours = graph, np.array([len(graph.edges)]), np.zeros_like(graph.colours)
        first = second = np.zeros(1, np.int64)
    if graph.directed:
        roles, either_way_round = (_TAIL, _HEAD), np.ones_like(sizes)
    else:
        roles, either_way_round = (_EITHER_END, _EITHER_END), 1 + (first == second)
    same_node = [chance_of_same_node(each, colours) for each in graph.end_degrees]
    repeats = sizes * either_way_round * same_node[0][first] * same_node[-1][second]
    first_class, second_class = (role * len(graph.colour_names) for role in roles)
    return ordered, _Blocks(first_class + first, second_class + second, sizes, repeats)


def _order_by_colour_pair(graph: Graph) -> tuple[Graph, Ints, Ints, Ints]:
    """The edges in blocks of one pair of colours; then each block's two colours and its size.

    An edge that has no direction gets its lower colour first.
    """
    n_colours = len(graph.colour_names)
    # NumPy sorts keys of 16 bits or fewer by radix.
    colours = graph.colours.astype(np.min_scalar_type(n_colours**2))
    first, second = colours[graph.edges[:, 0]], colours[graph.edges[:, 1]]
    turned = (first > second) & (not graph.directed)
    pairs = np.where(turned, second * n_colours + first, first * n_colours + second)
    order = np.argsort(pairs, kind="stable")
    ordered, pairs = graph.take_edges(order, turned[order]), pairs[order]
    starts = np.flatnonzero(np.r_[True, pairs[1:] != pairs[:-1]])
    firsts, seconds = np.divmod(pairs[starts].astype(np.int64), n_colours)
    return ordered, firsts, seconds, np.diff(starts, append=len(pairs))


def _end_classes(blocks: _Blocks) -> kernels.EndClasses:
    """A block of one class is one run of ends; a mixed block is two that interleave."""
    first, second, block_sizes, _ = blocks
    mixed, first_end = first != second, 2 * offsets_of(block_sizes)[:-1]
    run_class = np.r_[first, second[mixed]]
    order = np.argsort(run_class, kind="stable")
    run_class = run_class[order]
    position = np.r_[first_end, first_end[mixed] + 1][order]
    stride = np.r_[1 + mixed, 1 + mixed[mixed]][order]
    numbers = offsets_of(np.r_[block_sizes * (2 - mixed), block_sizes[mixed]][order])

    runs = np.empty((len(order), kernels.RUN_FIELDS), np.int64)
    runs[:, kernels.RUN_STOP] = numbers[1:]
    runs[:, kernels.RUN_BASE] = position - numbers[:-1] * stride
    runs[:, kernels.RUN_STRIDE] = stride
    class_start = numbers[np.searchsorted(run_class, run_class, "left")]
    class_stop = numbers[np.searchsorted(run_class, run_class, "right")]
    runs[:, kernels.CLASS_START] = class_start
    runs[:, kernels.CLASS_SIZE] = class_stop - class_start

    # Sixteen entries a run make it rare to step past the run that the guide names.
    n_ends = int(numbers[-1])
    shift = (n_ends // min(16 * len(runs) + 256, 1 << 22)).bit_length()
    guide = np.searchsorted(numbers[1:], np.arange(0, n_ends, 1 << shift), "right")
    return kernels.EndClasses(frozen(runs, np.int64), frozen(guide, np.int64), shift)
