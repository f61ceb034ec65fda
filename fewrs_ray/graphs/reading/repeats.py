"""Edges that have a direction, that are loops, or that are given more than once."""

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.structure import Structure, is_mirrored


def settle_direction(graph: Structure, directed: bool, notes: list[str]) -> None:
    if not directed:
        if graph.directed:
            notes.append(
                "The graph is directed. Direction was ignored: each arc is one edge. "
                "Give --directed to keep it."
            )
    elif graph.two_way is not None and graph.two_way.any():
        # Which end such an edge names first is chance, and must not become a direction.
        own = np.arange(len(graph.edges))
        back = own[graph.two_way & (graph.edges[:, 0] != graph.edges[:, 1])]
        graph.take_edges(np.concatenate([own, back]))
        graph.edges[len(own) :] = graph.edges[len(own) :, ::-1].copy()
        notes.append(
            f"Read {counted(len(back), 'undirected edge')} as two arcs, one each way. "
            "If the graph has no direction, leave out --directed."
        )
    elif graph.directed is False:
        notes.append(
            "The file calls the graph undirected. Each line was read as one arc, from its first "
            "node to its second. If the graph has no direction, leave out --directed."
        )


def simplify_edges(graph: Structure, directed: bool, notes: list[str]) -> None:
    is_loop = graph.edges[:, 0] == graph.edges[:, 1]
    if is_loop.all():
        raise InputError(f"{graph.name}: every edge is a loop, so --simplify leaves none.")
    if n_loops := int(is_loop.sum()):
        graph.take_edges(~is_loop)
    if n_repeats := _count_repeats(graph.edges, directed):
        _merge(graph, directed)
    if n_loops or n_repeats:
        notes.append(
            f"Dropped {counted(n_loops, 'loop')} and {_repeats(n_repeats, directed)}, "
            "to make the graph simple."
        )


def settle_repeats(graph: Structure, directed: bool, merge: bool, notes: list[str]) -> None:
    edges = graph.edges
    if not (n_repeats := _count_repeats(edges, directed)):
        return
    repeats = _repeats(n_repeats, directed)
    n_loops = int(np.count_nonzero(edges[:, 0] == edges[:, 1]))
    if merge:
        _merge(graph, directed)
        each_way = " each way" * directed
        notes.append(f"Merged {repeats}: two nodes are joined once at most{each_way}.")
    elif directed:
        notes.append(f"Kept {repeats}. Give --merge-repeats to merge them.")
    elif 2 * n_repeats >= len(edges) - n_loops > 0 and is_mirrored(edges):
        notes.append(
            f"Every edge is given in both directions, so each counts twice ({repeats}). "
            "Give --merge-repeats to count each once."
        )
    else:
        notes.append(
            f"Kept {repeats}, between nodes already joined in either direction: edges are "
            "undirected, and each line or entry is one. Give --merge-repeats to merge them, "
            "or --directed if they are arcs."
        )


def _repeats(count: int, directed: bool) -> str:
    return counted(count, "repeated arc" if directed else "repeated edge")


def _count_repeats(edges: Int32s, directed: bool) -> int:
    keys = edge_keys(edges, directed=directed)
    keys.sort()
    return int(np.count_nonzero(keys[1:] == keys[:-1]))


def _merge(graph: Structure, directed: bool) -> None:
    first = np.unique(edge_keys(graph.edges, directed=directed), return_index=True)[1]
    graph.take_edges(np.sort(first))
