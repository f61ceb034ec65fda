"""Each sampler against a full list of its space, and the naive rules against the same check."""

from functools import partial

import numpy as np
import pytest

from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs.nulls import ConfigurationModel, Polaris
from tests.graphs import naive
from tests.graphs.naive import canonical, graph_of
from tests.uniformity import FALSE_ALARM, uniformity_p_value

TRIANGLE = graph_of("01 12 02", "aaa")
TWO_TRIANGLES = graph_of("01 12 02 34 45 35", "aaabbb")

MULTIGRAPHS = {
    "cm, a triangle": (TRIANGLE, ConfigurationModel()),
    "cm, two loops": (graph_of("00 11", "ab"), ConfigurationModel()),
    "cm, loops and repeats": (graph_of("00 01 01 12 23 33", "abab"), ConfigurationModel()),
    "cm, high multiplicities": (graph_of("01 01 01 01 22 22", "aab"), ConfigurationModel()),
    "polaris, two colours": (graph_of("00 01 02 02 13 23 33", "aabb"), Polaris()),
    "polaris, three colours": (graph_of("00 12 12 04 35 23 45", "aabbcc"), Polaris()),
    "polaris, no edge within a colour": (graph_of("02 02 03 13 14 04", "aabbb"), Polaris()),
}
SIMPLE_GRAPHS = {
    "simple cm, two triangles": (TWO_TRIANGLES, ConfigurationModel(simple=True)),
    "simple cm, a well-linked node": (
        graph_of("01 02 03 12 34 45", "aaabbb"),
        ConfigurationModel(simple=True),
    ),
    "simple polaris, two colours": (graph_of("01 03 14 25 34 26", "aaabbbb"), Polaris(simple=True)),
    "simple polaris, three colours": (
        graph_of("01 03 24 35 46 12 57", "aaabbccc"),
        Polaris(simple=True),
    ),
}

arcs = partial(graph_of, directed=True)
DIRECTED_MULTIGRAPHS = {
    "directed cm": (arcs("01 01 12 20 22", "aaa"), ConfigurationModel()),
    "directed cm, high multiplicities": (arcs("01 01 01 10 10 10", "ab"), ConfigurationModel()),
    "directed polaris": (arcs("00 01 02 02 31 23 32", "aabb"), Polaris()),
}
_SIMPLE_CM, _MUTUAL_CM = ConfigurationModel(simple=True), ConfigurationModel(keep_mutual=True)
SIMPLE_DIRECTED_GRAPHS = {
    "a triangle that swaps cannot turn": (arcs("01 12 20", "abc"), _SIMPLE_CM),
    "the same under a well-linked node": (arcs("01 12 20 30 31 32", "aaaa"), _SIMPLE_CM),
    "triangles that share arcs": (arcs("01 12 20 13 30 24 41 34", "aaaaa"), _SIMPLE_CM),
    "mutual arcs come and go": (arcs("01 10 12 23 32 30 04", "aaaaa"), _SIMPLE_CM),
    "heads alone are not enough": (arcs("03 12", "aaab"), Polaris(simple=True)),
    "a triangle of two colours": (arcs("01 12 20", "aab"), Polaris(simple=True)),
    "simple directed polaris": (arcs("01 12 20 03 34 41 23", "aaabb"), Polaris(simple=True)),
    "mutual arcs kept, a triangle": (arcs("01 12 20 03 30 14 41", "aaaaa"), _MUTUAL_CM),
    "only mutual arcs": (arcs("01 10 23 32", "aaaa"), _MUTUAL_CM),
    "polaris, mutual arcs kept": (
        arcs("03 30 14 41 25 01 54", "aaabbb"),
        Polaris(keep_mutual=True),
    ),
}


def cases(*groups):
    named = {name: case for group in groups for name, case in group.items()}
    return pytest.mark.parametrize(("graph", "null"), named.values(), ids=list(named))


def resamples(sampler, count, sweeps=60):
    rng = np.random.default_rng(0)
    for _ in range(count):
        chain = sampler.start(None)
        chain.advance(sweeps, rng, no_tick)
        yield canonical(chain.data().edges, sampler.graph.directed)


@cases(MULTIGRAPHS, SIMPLE_GRAPHS, DIRECTED_MULTIGRAPHS, SIMPLE_DIRECTED_GRAPHS)
def test_the_sampler_is_uniform(graph, null):
    space = naive.space_of(graph, null)
    assert len(space) > 1
    draws = resamples(null.prepare(graph), 3000 if graph.directed else 10_000)
    assert uniformity_p_value(draws, space) > FALSE_ALARM


def test_keeping_mutual_arcs_is_uniform_over_the_graphs_that_its_moves_reach():
    graph = arcs("01 10 23 32 04 45 52", "aaaaaa")
    reached = naive.reached_keeping_mutual(graph, _MUTUAL_CM)
    assert 1 < len(reached) < len(naive.space_of(graph, _MUTUAL_CM))
    assert uniformity_p_value(resamples(_MUTUAL_CM.prepare(graph), 3000), reached) > FALSE_ALARM


@cases(MULTIGRAPHS, DIRECTED_MULTIGRAPHS)
def test_the_check_fails_when_every_move_is_accepted(graph, null):
    """`test_chain.py` shows that this reference, with its rule, makes the kernel's very moves."""
    sampler, rng, space = null.prepare(graph), np.random.default_rng(0), naive.space_of(graph, null)
    draws = [
        canonical(naive.swapped(sampler, 100, rng, accept_all=True)[0], graph.directed)
        for _ in range(max(600, 10 * len(space)))
    ]
    assert uniformity_p_value(draws, space) < FALSE_ALARM


def test_the_check_fails_when_refused_moves_are_not_counted():
    null, rng = ConfigurationModel(simple=True), np.random.default_rng(0)
    chain, draws = null.prepare(TWO_TRIANGLES).start(None), []
    for _ in range(10_000):
        made = 0
        while made < 9:
            made += chain.advance(0.1, rng, no_tick)
        draws.append(canonical(chain.data().edges))
    assert uniformity_p_value(draws, naive.space_of(TWO_TRIANGLES, null)) < FALSE_ALARM


def test_the_spaces_have_their_known_sizes():
    assert len(naive.space_of(TRIANGLE, ConfigurationModel())) == 5
    assert len(naive.space_of(TWO_TRIANGLES, ConfigurationModel(simple=True))) == 70
    assert len(naive.space_of(*DIRECTED_MULTIGRAPHS["directed cm"])) == 11
    for name in ("a triangle that swaps cannot turn", "heads alone are not enough"):
        assert len(naive.space_of(*SIMPLE_DIRECTED_GRAPHS[name])) == 2


@pytest.mark.parametrize(
    ("graph", "null"),
    [(arcs("01 12 20", "abc"), Polaris(simple=True)), (arcs("01 12 20 02", "aaa"), _MUTUAL_CM)],
)
def test_a_triangle_of_three_colours_or_with_a_mutual_arc_is_never_turned(graph, null):
    assert set(resamples(null.prepare(graph), 50)) == {canonical(graph.edges, directed=True)}


def test_simple_polaris_stays_among_the_graphs_that_its_move_reaches():
    graph, null = graph_of("02 03 04 14 24 25", "aabbcc"), Polaris(simple=True)
    unreachable = canonical(graph_of("02 04 05 12 24 34", "aabbcc").edges)
    assert unreachable in naive.space_of(graph, null)
    assert set(resamples(null.prepare(graph), 200)) == {canonical(graph.edges)}
    multigraphs = resamples(Polaris().prepare(graph), 2000)
    assert unreachable in multigraphs
