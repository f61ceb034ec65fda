"""The null that shuffles colours on a fixed graph."""

import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import fewrs_ray as fr
from tests.graphs.naive import graph_of, random_graph
from tests.uniformity import FALSE_ALARM, uniformity_p_value

PATH = graph_of("01 12 23 34 45", "aabbca")


def sampler_of(graph, strata):
    return fr.ShuffledLabels().prepare(replace(graph, strata=strata))


@pytest.mark.parametrize("strata", [None, [0, 1, 0, 1, 1, 0], [5, 2, 5, 5, 0, 5]])
def test_every_order_of_the_colours_within_strata_is_as_likely(strata):
    groups = np.array(strata or [0] * 6)
    orders = (list(o) for o in itertools.permutations(range(6)))
    space = {tuple(PATH.colours[o]) for o in orders if np.array_equal(groups[o], groups)}
    sampler, rng = sampler_of(PATH, strata), np.random.default_rng(0)
    draws = [tuple(sampler.draw(rng).colours) for _ in range(3000)]
    assert len(space) > 3
    assert uniformity_p_value(draws, sorted(space)) > FALSE_ALARM


@pytest.mark.parametrize("n_strata", [0, 3, 70_000])
def test_a_resample_takes_what_it_declares_and_copies_no_edge(n_strata):
    graph, rng = random_graph(0, 100_000, 1000, 3), np.random.default_rng(0)
    graph = replace(graph, strata=np.arange(100_000) % n_strata if n_strata else None)
    sampler, degrees = fr.ShuffledLabels().prepare(graph), graph.degrees
    tracemalloc.start()
    resample = sampler.draw(rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.99 * peak <= sampler.task_bytes <= 1.3 * peak
    assert np.shares_memory(resample.edges, graph.edges)
    assert resample.degrees is degrees


def test_strata_that_leave_little_to_move_are_pointed_out():
    assert "Nothing can move" in sampler_of(PATH, [0, 0, 1, 1, 2, 3]).notes[0]
    assert "Only 2 of the 6 nodes" in sampler_of(PATH, [0, 1, 1, 2, 3, 0]).notes[0]
    assert not sampler_of(PATH, [0, 1, 1, 0, 3, 0]).notes


def test_strata_explain_what_they_should():
    """Two cliques, each mostly of one colour: like links to like only for being in one clique."""
    cliques = [*itertools.combinations(range(10), 2), *itertools.combinations(range(10, 20), 2)]
    graph = graph_of(cliques, "aaaaaaaaabbbbbbbbbba")
    test = {"null": "labels", "statistic": "homophily", "seed": 0}
    assert fr.run(graph, **test).significant
    assert not fr.run(replace(graph, strata=np.arange(20) // 10), **test).significant


@pytest.mark.parametrize("null", ["cm", "polaris"])
def test_a_null_that_cannot_keep_strata_refuses_them(null):
    with pytest.raises(fr.InputError, match="cannot keep them"):
        next(iter(fr.resamples(replace(PATH, strata=[0, 1] * 3), null=null, n_resamples=1)))
