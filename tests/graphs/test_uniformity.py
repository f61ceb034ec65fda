"""Each sampler against a full list of its space, and the naive rules against the same check."""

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
    "simple cm, a hub": (graph_of("01 02 03 12 34 45", "aaabbb"), ConfigurationModel(simple=True)),
    "simple polaris, two colours": (graph_of("01 03 14 25 34 26", "aaabbbb"), Polaris(simple=True)),
    "simple polaris, three colours": (
        graph_of("01 03 24 35 46 12 57", "aaabbccc"),
        Polaris(simple=True),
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
        yield canonical(chain.data().edges)


@cases(MULTIGRAPHS, SIMPLE_GRAPHS)
def test_the_sampler_is_uniform(graph, null):
    space = naive.space_of(graph, null)
    assert len(space) > 1
    draws = resamples(null.prepare(graph), 10_000)
    assert uniformity_p_value(draws, space) > FALSE_ALARM


@cases(MULTIGRAPHS)
def test_the_check_fails_when_every_move_is_accepted(graph, null):
    """`test_chain.py` shows that this reference, with its rule, makes the kernel's very moves."""
    sampler, rng, space = null.prepare(graph), np.random.default_rng(0), naive.space_of(graph, null)
    draws = [
        canonical(naive.swapped(sampler, 100, rng, accept_all=True)[0])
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


def test_simple_polaris_stays_among_the_graphs_that_its_move_reaches():
    graph, null = graph_of("02 03 04 14 24 25", "aabbcc"), Polaris(simple=True)
    unreachable = canonical(graph_of("02 04 05 12 24 34", "aabbcc").edges)
    assert unreachable in naive.space_of(graph, null)
    assert set(resamples(null.prepare(graph), 200)) == {canonical(graph.edges)}
    multigraphs = resamples(Polaris().prepare(graph), 2000)
    assert unreachable in multigraphs
