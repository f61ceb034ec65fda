"""Slow, obvious versions of the graph spaces, the swap chain and homophily."""

from collections import Counter, defaultdict
from itertools import permutations

import numpy as np
import pyarrow as pa

from fewrs_ray.graphs import swap_kernels as kernels
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.random import generator_state


def graph_of(edges, colours, directed=False):
    """`edges` are pairs, or words like "01 12"; `colours` has a letter or number for each node."""
    if isinstance(edges, str):
        edges = [[int(node) for node in edge] for edge in edges.split()]
    names, codes = np.unique(list(colours), return_inverse=True)
    nodes = pa.array([str(node) for node in range(len(codes))])
    return Graph(np.array(edges), codes, nodes, tuple(map(str, names)), directed=directed)


def random_graph(seed, n_nodes, n_edges, n_colours, simple=False, directed=False):
    """With well-linked nodes, so that loops and repeats are common."""
    rng = np.random.default_rng(seed)
    edges = (rng.random((n_edges, 2)) ** 2 * n_nodes).astype(int).tolist()
    if simple:
        edges = sorted({pair(u, v, directed) for u, v in edges if u != v} | {(0, 1)})
    return graph_of(edges, rng.integers(n_colours, size=n_nodes), directed)


def pair(u, v, directed=False):
    return (u, v) if u <= v or directed else (v, u)


def canonical(edges, directed=False):
    return tuple(sorted(pair(u, v, directed) for u, v in np.asarray(edges).tolist()))


def is_simple(edges):
    return len(set(edges)) == len(edges) and all(u != v for u, v in edges)


def kept_by(null, edges, graph):
    """All that the null should keep of these edges among the graph's nodes."""
    edges, colours = canonical(edges, graph.directed), graph.colours.tolist()
    kept = [Counter((node, side * graph.directed) for e in edges for side, node in enumerate(e))]
    if null.within_colour:
        kept.append(Counter(pair(colours[u], colours[v], graph.directed) for u, v in edges))
    if null.simple:
        kept.append(is_simple(edges))
    if null.keep_mutual:
        mutual = set(edges) & {(v, u) for u, v in edges}
        kept.append(Counter(u for u, _ in mutual))
        kept.append(null.within_colour and Counter((colours[u], colours[v]) for u, v in mutual))
    return kept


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
    if graph.directed:
        tails, heads = graph.edges.T.tolist()
        graphs = {tuple(sorted(zip(tails, h, strict=True))) for h in set(permutations(heads))}
    else:
        graphs = set(_matchings(graph.edges.ravel().tolist()))
    observed = kept_by(null, graph.edges, graph)
    return sorted(edges for edges in graphs if kept_by(null, edges, graph) == observed)


def reached_keeping_mutual(graph, null):
    """The graphs that steps lead to, each changing two single arcs, two pairs or a triangle."""

    def is_step(old, new):
        gone, come = set(old) - set(new), set(new) - set(old)
        if len(gone) == 3:
            return come == {(v, u) for u, v in gone}
        mutual = sum((v, u) in old for u, v in gone)
        joined = {pair(*arc) for arc in old}
        return (len(gone), mutual) in [(2, 0), (4, 4)] and joined.isdisjoint(pair(*a) for a in come)

    reached, space = [canonical(graph.edges, directed=True)], space_of(graph, null)
    for old in reached:
        reached += [new for new in space if new not in reached and is_step(old, new)]
    return reached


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
    _, simple, ordered, n_arcs = sampler.rules
    w, made = Counter(canonical(sampler.graph.edges, ordered)), 0
    for first, second, chance in sfc64(generator_state(rng)).random_raw((steps, 3)).tolist():
        a, class_start, class_size = numbered[first * len(ends) >> 64]
        b = numbered[class_start + (second * class_size >> 64)][0]
        u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
        if u == x or v == y or a // 2 == b // 2:
            continue
        if simple and a < 2 * n_arcs and (x == v) != (u == y):
            made += _turn(ends, n_arcs, a // 2, b // 2, {u: x, x: u}, w, ordered)
            continue
        way = -1 if a % 2 else 1
        uv, xy, xv, uy = (pair(*e[::way], ordered) for e in [(u, v), (x, y), (x, v), (u, y)])
        if simple:
            accepted = x != v and u != y and not w[xv] and not w[uy]
        else:
            turns = 1 if ordered else 2
            numerator = (w[xv] + 1) * (w[uy] + 1 + (xv == uy)) * turns ** ((x == v) + (u == y))
            denominator = w[uv] * (w[xy] - (uv == xy)) * turns ** ((u == v) + (x == y))
            accepted = chance * denominator < numerator << 64
        if accepted or accept_all:
            ends[a], ends[b] = x, u
            w.subtract([uv, xy])
            w.update([xv, uy])
            made += 1
    return np.reshape(ends, (-1, 2)), made


def _turn(ends, n_arcs, first, second, exchange, w, ordered):
    """Turn the triangle that two arcs in a row lie on, if there is one and its arcs are single."""
    nodes = {*ends[2 * first : 2 * first + 2], *ends[2 * second : 2 * second + 2]}
    if sum(w[each] for each in permutations(nodes, 2)) != 3:
        return False
    rows = [row for row in range(n_arcs) if {ends[2 * row], ends[2 * row + 1]} <= nodes]
    if {ends[2 * row] for row in rows} != nodes or {ends[2 * row + 1] for row in rows} != nodes:
        return False
    for row in rows:
        arc = slice(2 * row, 2 * row + 2)
        w[pair(*ends[arc], ordered)] -= 1
        ends[arc] = [exchange.get(node, node) for node in ends[arc]]
        w[pair(*ends[arc], ordered)] += 1
    return True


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
