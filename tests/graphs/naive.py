"""Slow, obvious versions of the graph spaces, the swap chain and homophily."""

from collections import Counter, defaultdict

import numpy as np
import pyarrow as pa

from fewrs_ray.graphs import swap_kernels as kernels
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.random import generator_state


def graph_of(edges, colours):
    """`edges` are pairs, or words like "01 12"; `colours` has a letter or number for each node."""
    if isinstance(edges, str):
        edges = [[int(node) for node in edge] for edge in edges.split()]
    names, codes = np.unique(list(colours), return_inverse=True)
    nodes = pa.array([str(node) for node in range(len(codes))])
    return Graph(np.array(edges), codes, nodes, tuple(map(str, names)))


def random_graph(seed, n_nodes, n_edges, n_colours, simple=False):
    """With hubs, so that loops and repeats are common."""
    rng = np.random.default_rng(seed)
    edges = (rng.random((n_edges, 2)) ** 2 * n_nodes).astype(int).tolist()
    if simple:
        edges = sorted({pair(u, v) for u, v in edges if u != v} | {(0, 1)})
    return graph_of(edges, rng.integers(n_colours, size=n_nodes))


def pair(u, v):
    return (u, v) if u <= v else (v, u)


def canonical(edges):
    return tuple(sorted(pair(u, v) for u, v in np.asarray(edges).tolist()))


def is_simple(edges):
    return len(set(edges)) == len(edges) and all(u != v for u, v in edges)


def colour_pairs(edges, colours):
    return Counter(pair(colours[u], colours[v]) for u, v in edges)


def _matchings(ends):
    if not ends:
        yield ()
        return
    first, *rest = ends
    for partner in set(rest):
        others = list(rest)
        others.remove(partner)
        for matching in _matchings(others):
            yield tuple(sorted([pair(first, partner), *matching]))


def space_of(graph, null):
    """Every graph that the null should give."""
    colours = graph.colours.tolist()
    observed = colour_pairs(graph.edges.tolist(), colours)
    return sorted(
        edges
        for edges in set(_matchings(graph.edges.ravel().tolist()))
        if (is_simple(edges) or not null.simple)
        and (colour_pairs(edges, colours) == observed or not null.within_colour)
    )


def sfc64(state):
    generator = np.random.SFC64()
    generator.state = {**generator.state, "state": {"state": state.view(np.uint64).copy()}}
    return generator


def numbered_ends(classes):
    """For each number that can be drawn: its end, and its class's first number and size."""
    numbered = []
    for run in classes.runs.tolist():
        for number in range(len(numbered), run[kernels.RUN_STOP]):
            end = run[kernels.RUN_BASE] + number * run[kernels.RUN_STRIDE]
            numbered.append((end, run[kernels.CLASS_START], run[kernels.CLASS_SIZE]))
    return numbered


def swapped(sampler, steps, rng, accept_all=False):
    """The edges after the same random moves as the kernel makes, and how many were made."""
    ends, numbered = sampler.graph.edges.ravel().tolist(), numbered_ends(sampler.classes)
    w, made = Counter(canonical(sampler.graph.edges)), 0
    for first, second, chance in sfc64(generator_state(rng)).random_raw((steps, 3)).tolist():
        a, class_start, class_size = numbered[first * len(ends) >> 64]
        b = numbered[class_start + (second * class_size >> 64)][0]
        u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
        if u == x or v == y or a // 2 == b // 2:
            continue
        uv, xy, xv, uy = pair(u, v), pair(x, y), pair(x, v), pair(u, y)
        if sampler.simple:
            accepted = x != v and u != y and not w[xv] and not w[uy]
        else:
            numerator = (w[xv] + 1) * (w[uy] + 1 + (xv == uy)) * 2 ** ((x == v) + (u == y))
            denominator = w[uv] * (w[xy] - (uv == xy)) * 2 ** ((u == v) + (x == y))
            accepted = chance * denominator < numerator << 64
        if accepted or accept_all:
            ends[a], ends[b] = x, u
            w.subtract([uv, xy])
            w.update([xv, uy])
            made += 1
    return np.reshape(ends, (-1, 2)), made


def shares_alike(graph):
    """For each node that has an edge, the share of its neighbours that have its colour."""
    neighbours = defaultdict(list)
    for u, v in graph.edges.tolist():
        neighbours[u].append(v)
        neighbours[v].append(u)
    return {
        node: np.mean([graph.colours[other] == graph.colours[node] for other in others])
        for node, others in neighbours.items()
    }
