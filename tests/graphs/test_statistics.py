"""Each statistic against igraph or NetworkX, and against what it declares of itself."""

import dataclasses
import tracemalloc
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

import fewrs_ray as fr
from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs import counting, traits
from fewrs_ray.graphs.statistics.motifs import TRIADS
from tests.graphs.naive import graph_of
from tests.refusals import refused


def random_graph(seed, n_nodes, n_edges, *, directed, simple):
    """With well-linked and isolated nodes, and its edges in no order."""
    rng = np.random.default_rng(seed)
    edges = rng.permutation(n_nodes)[(rng.random((n_edges, 2)) ** 2 * n_nodes).astype(int)]
    if simple:
        edges = np.r_[edges[edges[:, 0] != edges[:, 1]], [[0, 1]]]
        _, first = np.unique(edges if directed else np.sort(edges), axis=0, return_index=True)
        edges = edges[rng.permutation(first)]
    return dataclasses.replace(graph_of(edges, rng.integers(4, size=n_nodes)), directed=directed)


def to_igraph(graph):
    return igraph.Graph(len(graph.colours), graph.edges.tolist(), directed=graph.directed)


def to_networkx(graph):
    peer = nx.empty_graph(len(graph.colours), nx.DiGraph if graph.directed else nx.Graph)
    peer.add_edges_from(graph.edges.tolist())
    return peer


def triads(graph):
    census = to_igraph(graph).triad_census()
    return {name: census[name.split()[0]] for name in TRIADS}


def rich_club(graph):
    peer, densities, seen = to_networkx(graph), {}, set()
    for k in range(graph.degrees.max()):
        club = frozenset(node for node, degree in peer.degree if degree > k)
        if len(club) > 1 and club not in seen:
            densities[f"degree > {k}"] = nx.density(peer.subgraph(club))
        seen.add(club)
    return densities


def colour_pairs(graph):
    names, order = graph.colour_names, tuple if graph.directed else sorted
    counts = Counter(tuple(order(names[c] for c in pair)) for pair in graph.colours[graph.edges])
    sign = "->" if graph.directed else "|"
    pairs = {tuple(order((a, b))) for a in names for b in names}
    return {f"{a} {sign} {b}": counts[a, b] for a, b in pairs}


PEERS = {
    fr.Triads(): triads,
    fr.Reciprocity(): lambda graph: nx.reciprocity(to_networkx(graph)),
    fr.Transitivity(): lambda graph: nx.transitivity(to_networkx(graph)),
    fr.Clustering(): lambda graph: to_igraph(graph).transitivity_avglocal_undirected("zero"),
    fr.Distance(): lambda graph: to_igraph(graph).average_path_length(),
    fr.Assortativity(): lambda graph: to_igraph(graph).assortativity_degree(),
    fr.Modularity(): lambda graph: to_igraph(graph).modularity(graph.colours.tolist()),
    fr.RichClub(): rich_club,
    fr.ColourPairs(): colour_pairs,
}
every_statistic = pytest.mark.parametrize("statistic", PEERS, ids=lambda each: each.name)


def graph_for(statistic, seed, n_nodes, n_edges):
    """Of any kind that the statistic takes."""
    needs = {need.what for need in statistic.needs}
    directed = traits.DIRECTED.what in needs or (traits.UNDIRECTED.what not in needs and seed % 2)
    simple = traits.SIMPLE_GRAPH.what in needs or seed % 4 < 2
    return random_graph(seed, n_nodes, n_edges, directed=bool(directed), simple=simple)


def expected(statistic, graph):
    values = PEERS[statistic](graph)
    return pytest.approx(values if isinstance(values, dict) else {statistic.name: values})


def by_name(evaluator, graph, resample):
    names = evaluator.observe(graph, no_tick).names
    return dict(zip(names, evaluator.evaluate(resample, no_tick), strict=True))


@every_statistic
@given(st.integers(0, 2**32), st.integers(2, 40), st.integers(1, 300))
@example(0, 700, 1_000)
@example(3, 700, 2 * counting._PIECE + 5)
def test_a_statistic_equals_its_peer(statistic, seed, n_nodes, n_edges):
    graph = graph_for(statistic, seed, n_nodes, n_edges)
    assume(all(need.is_met(graph) for need in statistic.needs))
    assume(statistic != fr.RichClub() or n_edges <= 1_000)
    null = fr.ConfigurationModel(simple=graph.is_simple)
    (resample,) = fr.resamples(graph, null=null, n_resamples=1, seed=seed, sweeps=2)
    evaluator = statistic.prepare(graph, null, "two-sided")
    assert by_name(evaluator, graph, graph) == expected(statistic, graph)
    assume(resample.loops_and_repeats[0] < len(graph.edges))
    assert by_name(evaluator, graph, resample) == expected(statistic, resample)


def test_each_triad_is_the_pattern_that_is_drawn_for_it():
    for name, pattern in TRIADS.items():
        arcs = [(a, b) for a, _, b in pattern.split()]
        arcs += [(b, a) for a, sign, b in pattern.split() if sign == "="]
        assert nx.triad_type(nx.DiGraph(arcs)) == name.split()[0]


def test_distance_along_a_path_longer_than_one_batch_of_searches():
    path = graph_of([(node, node + 1) for node in range(599)], "a" * 600)
    assert fr.Distance().measure(path).evaluate(path, no_tick) == pytest.approx([601 / 3])


@every_statistic
def test_a_statistic_keeps_to_its_memory_and_can_be_cancelled(statistic):
    graph = graph_for(statistic, 1, 3_000, 60_000)
    measure = statistic.measure(graph)
    measure.evaluate(graph, no_tick)
    tracemalloc.start()
    measure.evaluate(graph, no_tick)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= measure.task_bytes + 10_000

    def cancel():
        raise Cancelled

    with pytest.raises(Cancelled):
        measure.evaluate(graph, cancel)


def test_counting_triangles_goes_on_where_it_paused():
    clique = graph_of(np.transpose(np.triu_indices(500, 1)), "a" * 500)
    assert fr.Clustering().measure(clique).evaluate(clique, no_tick) == pytest.approx([1])
    ranking = dataclasses.replace(clique, directed=True)
    census = +Counter(by_name(fr.Triads().measure(ranking), ranking, ranking))
    assert census == {"030T feed-forward loop": 500 * 499 * 498 // 6}


def under_own_null(statistic, graph, resample):
    result = fr.run(graph, null=lambda data, rng: resample, statistic=statistic, n_resamples=59)
    return {row["name"]: row["null_mean"] for row in result.analyses}


@every_statistic
def test_an_own_null_may_change_the_degrees(statistic):
    graph = graph_for(statistic, 1, 20, 40)
    other = graph.with_edges(graph_for(statistic, 5, 20, 150).edges)
    if statistic == fr.RichClub():
        with refused("only if the null keeps every degree"):
            under_own_null(statistic, graph, other)
    else:
        assert under_own_null(statistic, graph, other) == expected(statistic, other)


@every_statistic
def test_an_own_null_cannot_slip_in_what_a_statistic_cannot_take(statistic):
    graph = graph_for(statistic, 1, 20, 40)
    with refused("on the same nodes"):
        under_own_null(statistic, graph, graph.with_edges(graph.edges + 20))
    if traits.COLOURS in statistic.needs:
        with refused("on the same nodes"):
            under_own_null(statistic, graph, graph.with_colours(graph.colours + 4))
    if traits.SIMPLE_GRAPH in statistic.needs:
        with refused("defined on simple graphs.*0 loops and 1 repeated edge"):
            under_own_null(statistic, graph, graph.with_edges(np.r_[graph.edges, graph.edges[:1]]))


@pytest.mark.parametrize("statistic", [fr.Transitivity(), fr.Clustering(), fr.Assortativity()])
def test_a_resample_with_nothing_to_measure_gives_0(statistic):
    graph = graph_of("01 12 02 23", "aaaa")
    assert under_own_null(statistic, graph, graph.with_edges([[0, 1]])) == {statistic.name: 0}


def test_pairs_of_odd_colours_have_distinct_names():
    graph = graph_of("01 23", ["a", "b | c", "a | b", "c"])
    assert len(set(fr.ColourPairs().measure(graph).names)) == 10
