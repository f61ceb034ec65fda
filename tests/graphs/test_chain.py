"""The swap chain against a plain Python one, what it preserves, and what it costs."""

import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.core.errors import Cancelled, InputError
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs.nulls import ConfigurationModel, Polaris
from tests.graphs import naive
from tests.graphs.naive import canonical, graph_of, random_graph

KINDS = ConfigurationModel, Polaris
NULLS = [
    (k(simple=s), directed) for k in KINDS for s in (False, True) for directed in (False, True)
]
NULLS += [(kind(keep_mutual=True), True) for kind in KINDS]
every_null = pytest.mark.parametrize(("null", "directed"), NULLS, ids=repr)
any_graph = given(
    seed=st.integers(0, 2**32),
    n_nodes=st.sampled_from([2, 5, 16, 64, 1000]),
    n_edges=st.sampled_from([1, 2, 9, 100, 2000]),
    n_colours=st.sampled_from([1, 2, 5, 16, 300]),
    sweeps=st.floats(0, 4),
)


def check_against_reference(graph, null, sweeps, seed):
    sampler = null.prepare(graph)
    chain = sampler.start(None)
    made = chain.advance(sweeps, np.random.default_rng(seed), no_tick)
    steps = int(np.ceil(sweeps * len(sampler.graph.edges)))
    edges, expected = naive.swapped(sampler, steps, np.random.default_rng(seed))
    assert made == expected
    assert np.array_equal(chain.state(), edges.ravel())


@every_null
@any_graph
def test_the_kernel_makes_the_moves_of_the_reference(null, directed, seed, sweeps, **shape):
    graph = random_graph(seed, **shape, simple=null.simple, directed=directed)
    check_against_reference(graph, null, sweeps, seed)


@every_null
@pytest.mark.parametrize("n_nodes", [30, 300, 30_000])
def test_they_agree_where_most_moves_go_as_planned(null, directed, n_nodes):
    """On a tiny graph nearly every plan is out of date, so the uniformity tests see few."""
    check_against_reference(random_graph(0, n_nodes, 20_000, 3, null.simple, directed), null, 2, 0)


@every_null
@any_graph
def test_what_the_null_preserves_is_preserved(null, directed, seed, sweeps, **shape):
    graph = random_graph(seed, **shape, simple=null.simple, directed=directed)
    chain, rng = null.prepare(graph).start(None), np.random.default_rng(seed)
    chain.advance(20 * sweeps, rng, no_tick)
    assert chain.data().directed == directed
    assert naive.kept_by(null, chain.data().edges, graph) == naive.kept_by(null, graph.edges, graph)


@any_graph
def test_each_end_has_one_number_and_its_class_is_its_colour(seed, sweeps, **shape):
    graph = random_graph(seed, **shape)
    sampler = Polaris().prepare(graph)
    assert canonical(sampler.graph.edges) == canonical(graph.edges)
    ends, starts, sizes = np.transpose(naive.numbered_ends(sampler.classes))
    assert sorted(ends) == list(range(graph.edges.size))
    colours = graph.colours[sampler.graph.edges.ravel()[ends]]
    assert np.array_equal(colours, np.sort(colours))
    assert np.array_equal(starts, colours.searchsorted(colours))
    assert np.array_equal(sizes, np.bincount(colours)[colours])


@every_null
def test_a_chain_restarted_from_its_state_goes_on_alike(null, directed):
    sampler = null.prepare(random_graph(1, 50, 600, 3, null.simple, directed))
    chain = sampler.start(None)
    chain.advance(5, np.random.default_rng(1), no_tick)
    state = chain.state().copy()
    restarted = pickle.loads(pickle.dumps(sampler, 5)).start(state)
    assert not np.shares_memory(restarted.state(), state)
    for each in (chain, restarted):
        each.advance(5, np.random.default_rng(2), no_tick)
    assert np.array_equal(chain.state(), restarted.state())


def test_a_long_chain_can_be_cancelled():
    ticks = iter(range(3))

    def tick():
        if next(ticks, None) is None:
            raise Cancelled

    chain = Polaris().prepare(random_graph(2, 500, 5000, 2)).start(None)
    with pytest.raises(Cancelled):
        chain.advance(1e9, np.random.default_rng(0), tick)


@pytest.mark.parametrize("null", [ConfigurationModel(), Polaris(), Polaris(keep_mutual=True)])
def test_a_chain_takes_what_it_declares_and_at_most_32_bytes_an_edge(null):
    graph = random_graph(3, 10_000, 100_000, 4, null.simple, null.keep_mutual)
    sampler, rng = null.prepare(graph), np.random.default_rng(0)
    sampler.start(None).advance(0.1, rng, no_tick)
    tracemalloc.start()
    chain = sampler.start(None)
    chain.advance(1, rng, no_tick)
    chain.data()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= sampler.task_bytes <= min(1.3 * peak, (32 + 8 * null.keep_mutual) * 100_000)


def test_a_simple_null_refuses_a_multigraph():
    with pytest.raises(InputError, match="1 loop and 2 repeated edges"):
        ConfigurationModel(simple=True).prepare(graph_of("00 01 10 01", "ab"))


def test_mutual_arcs_are_kept_only_in_a_simple_directed_graph():
    null = ConfigurationModel(keep_mutual=True)
    assert null.simple
    with pytest.raises(InputError, match="Only a directed graph"):
        null.prepare(graph_of("01 12", "aaa"))
    with pytest.raises(InputError, match=r"0 loops and 1 repeated edge.*simplify"):
        null.prepare(graph_of("01 10 01", "ab", directed=True))
