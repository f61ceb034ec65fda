"""Homophily against its definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs.nulls import ConfigurationModel
from fewrs_ray.graphs.statistics import Homophily
from tests.graphs.naive import graph_of, random_graph, shares_alike

graphs = st.builds(
    random_graph, st.integers(0, 2**32), st.integers(1, 60), st.integers(1, 200), st.integers(1, 5)
)


def evaluator_of(graph, **options):
    return Homophily(**options).prepare(graph, ConfigurationModel(), "greater")


def resample_of(graph):
    chain = ConfigurationModel().prepare(graph).start(None)
    chain.advance(3, np.random.default_rng(0), no_tick)
    return chain.data()


@given(graphs)
def test_homophily_is_the_mean_share_of_like_neighbours(graph):
    evaluator = evaluator_of(graph)
    for each in (graph, resample_of(graph)):
        expected = np.mean(list(shares_alike(each).values()))
        assert evaluator.evaluate(each, no_tick) == pytest.approx([expected])


@given(graphs, st.integers(1, 80))
def test_top_nodes_are_those_of_highest_degree(graph, count):
    evaluator, resample = evaluator_of(graph, top_nodes=count), resample_of(graph)
    nodes = [int(name) for name in evaluator.observe(graph, no_tick).names]
    degrees = sorted(graph.degrees[graph.degrees > 0], reverse=True)
    assert len(set(nodes)) == len(nodes)
    assert graph.degrees[nodes].tolist() == degrees[:count]
    shares = shares_alike(resample)
    assert evaluator.evaluate(resample, no_tick) == pytest.approx([shares[node] for node in nodes])


def test_a_loop_gives_two_neighbours_and_an_isolated_node_is_left_out():
    graph = graph_of("00 01", "abb")
    observed = evaluator_of(graph).observe(graph, no_tick)
    assert observed.values == pytest.approx([(2 / 3 + 0) / 2])
    assert "1 isolated node" in observed.notes[0]
