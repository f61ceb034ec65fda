"""The reshuffle chain against enumeration, its hard cases, and how a test comes to use it."""

import tracemalloc
from collections import Counter
from itertools import combinations, count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs import reshuffle_kernels as kernels
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reshuffle import Piles, ReshuffleSampler
from tests.graphs import naive
from tests.graphs.naive import canonical, graph_of, random_graph
from tests.graphs.test_uniformity import DIRECTED_MULTIGRAPHS, MULTIGRAPHS, cases
from tests.uniformity import FALSE_ALARM, uniformity_p_value

TINY_PILES = Piles(edges=1, between_ticks=6)
"""Several piles for each class, several pieces for each pass, and tallies that must grow."""
KINDS = fr.ConfigurationModel, fr.Polaris
ALL = MULTIGRAPHS | DIRECTED_MULTIGRAPHS


def sampler_of(graph, null, piles=TINY_PILES):
    return ReshuffleSampler(graph, within_colour=null.within_colour, piles=piles)


def step_from(sampler, edges, rng):
    chain = sampler.start(np.array(edges, np.int32))
    chain.advance(1, rng, no_tick)
    return canonical(chain.data().edges, sampler.graph.directed)


@cases(ALL)
def test_a_step_keeps_the_uniform_law_and_is_reversible(graph, null):
    """From a uniform start, a reversible step goes from a to b as often as from b to a."""
    space, sampler = naive.space_of(graph, null), sampler_of(graph, null)
    rng = np.random.default_rng(0)
    starts = [space[index] for index in rng.integers(len(space), size=max(2000, 12 * len(space)))]
    ends = [step_from(sampler, start, rng) for start in starts]
    assert uniformity_p_value(ends, space) > FALSE_ALARM
    flows = Counter(zip(starts, ends, strict=True))
    both_ways = [(flows[a, b], flows[b, a]) for a, b in combinations(space, 2)]
    gaps = [(there - back) ** 2 / (there + back) for there, back in both_ways if there + back]
    assert chi2.sf(sum(gaps), len(gaps)) > FALSE_ALARM


@cases({name: ALL[name] for name in ("cm, a triangle", "directed cm", "directed polaris")})
def test_chains_from_the_data_end_uniformly(graph, null):
    space, sampler = naive.space_of(graph, null), sampler_of(graph, null)
    chain, rng, draws = sampler.start(None), np.random.default_rng(0), []
    for _ in range(max(300, 10 * len(space))):
        chain.advance(8, rng, no_tick)
        draws.append(canonical(chain.data().edges, graph.directed))
    assert uniformity_p_value(draws, space) > FALSE_ALARM


def test_the_check_of_uniformity_fails_for_a_plain_shuffle_of_the_ends():
    graph, null = MULTIGRAPHS["cm, a triangle"]
    rng = np.random.default_rng(0)
    draws = [canonical(rng.permutation(graph.edges.ravel()).reshape(-1, 2)) for _ in range(300)]
    assert uniformity_p_value(draws, naive.space_of(graph, null)) < FALSE_ALARM


def test_piles_put_a_long_list_of_ends_in_uniform_order():
    """Disjoint arcs, enough for several blocks and pieces: each head must land anywhere."""
    graph = graph_of(np.arange(600).reshape(-1, 2), [0] * 600, directed=True)
    sampler = sampler_of(graph, fr.ConfigurationModel(), Piles(edges=8, between_ticks=400))
    rng = np.random.default_rng(0)
    arcs = [arc for _ in range(150) for arc in step_from(sampler, graph.edges, rng)]
    cells = [(tail // 20, head // 20) for tail, head in arcs]
    assert uniformity_p_value(cells, list(np.ndindex(30, 30))) > FALSE_ALARM


def test_a_word_that_would_bias_a_shuffle_is_rejected():
    """Six orders cannot share 2^64 words evenly. This state's first word, 0, is one too many."""
    state, pile = np.array([1, -1, 7, 0]), np.arange(3, dtype=np.int32)
    kernels.shuffle_piles(pile, np.array([0, 3]), state)
    assert state[3] == 2, "the generator counts the words that it gave"


@given(
    seed=st.integers(0, 2**32),
    n_nodes=st.sampled_from([2, 5, 64, 1000]),
    n_edges=st.sampled_from([1, 2, 9, 100, 2000]),
    n_colours=st.sampled_from([1, 2, 16, 300]),
    directed=st.booleans(),
    kind=st.sampled_from(KINDS),
    piles=st.sampled_from([Piles(), Piles(2, 50, 130)]),
)
def test_what_the_null_preserves_is_preserved_with_the_default_length(seed, kind, piles, **shape):
    graph, null = random_graph(seed, **shape), kind()
    sampler = sampler_of(graph, null, piles)
    chain = sampler.start(None)
    chain.advance(3, np.random.default_rng(seed), no_tick)
    assert naive.kept_by(null, chain.data().edges, graph) == naive.kept_by(null, graph.edges, graph)
    assert sampler_of(chain.data(), null).default_sweeps == sampler.default_sweeps


def test_a_few_well_linked_nodes_lengthen_the_default_up_to_a_limit():
    """The validation's `graph_nulls` shows that such a graph then reaches the long-run mean."""
    graphs = (generated_graph(100_000, n_nodes=n) for n in (5_000, 20_000))
    even = graph_of(np.arange(200_000).reshape(-1, 2) % 5_000, np.zeros(5_000, int))
    lengths = [sampler_of(g, fr.ConfigurationModel()).default_sweeps for g in (even, *graphs)]
    assert lengths[0] == 8 and 2 * lengths[0] < lengths[1] < lengths[2] == 40


def test_two_halves_of_an_odd_length_make_the_whole():
    sampler = sampler_of(random_graph(0, 50, 500, 2), fr.Polaris(), Piles())
    halved, whole, rng = sampler.start(None), sampler.start(None), np.random.default_rng(0)
    assert [halved.advance(2.5, rng, no_tick) for _ in range(2)] == [2, 3]
    assert whole.advance(5, np.random.default_rng(0), no_tick) == 5
    assert np.array_equal(halved.state(), whole.state())


def hard_graph(name, n_edges=1_000_000, n_nodes=50_000):
    rng = np.random.default_rng(0)
    edges, colours = rng.integers(n_nodes, size=(n_edges, 2)), np.arange(n_nodes) % 2
    if name == "thousands of colours":
        colours = np.arange(n_nodes) % 5000
    elif name == "a node with most of the edges":
        edges[n_edges // 10 :, 0] = 0
    elif name == "one pair a million times":
        edges = np.r_[edges[:1000], np.tile([0, 1], (n_edges, 1))]
    elif name == "every edge a loop":
        edges[:, 1] = edges[:, 0]
    elif name == "few nodes":
        edges %= 60
    return graph_of(edges, colours)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "thousands of colours",
        "a node with most of the edges",
        "one pair a million times",
        "every edge a loop",
        "few nodes",
    ],
)
def test_a_hard_case_keeps_its_totals_within_the_memory_that_it_declares(name):
    graph, rng = hard_graph(name), np.random.default_rng(0)
    sampler = fr.Polaris().prepare_chain(graph, "reshuffle")
    sampler.start(None).advance(1, rng, no_tick)
    tracemalloc.start()
    chain = sampler.start(None)
    chain.advance(3, rng, no_tick)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= sampler.task_bytes <= min(1.2 * peak, 18 * len(graph.edges))
    assert np.array_equal(chain.data().degrees, graph.degrees)
    before, after = (np.sort(edge_keys(g.colours[g.edges])) for g in (graph, chain.data()))
    assert np.array_equal(before, after)


def test_a_step_can_be_cancelled_part_of_the_way_through():
    ticks = count()

    def tick():
        if next(ticks) == 40:
            raise Cancelled

    sampler = sampler_of(random_graph(0, 500, 5000, 2), fr.Polaris(), Piles(16, 100, 100))
    with pytest.raises(Cancelled):
        sampler.start(None).advance(1, np.random.default_rng(0), tick)


def mixing_of(graph, null, **options):
    return fr.run(graph, null=null, statistic="homophily", alpha=0.5, seed=0, **options).mixing


def test_auto_reshuffles_large_multigraphs_unless_given_a_length():
    large = graph_of(np.arange(200_000).reshape(-1, 2), np.arange(200_000) % 2)
    assert mixing_of(large, "cm")["chain"] == "reshuffle"
    assert mixing_of(large, "cm", sweeps=1)["chain"] == "swap"
    assert fr.Polaris(simple=True).chain_for(large) == "swap"
    assert fr.Polaris().chain_for(large.with_edges(large.edges[1:])) == "swap"


def test_a_length_counts_whole_steps():
    mixing = mixing_of(random_graph(0, 50, 500, 2), "cm", chain="reshuffle", sweeps=2.2)
    assert (mixing["sweeps"], mixing["moves_per_chain"]) == (3, 3)


def test_a_graph_that_cannot_change_says_so():
    star = graph_of("01 02 03", "abbb")
    result = fr.run(star, null="polaris", statistic="homophily", chain="reshuffle")
    assert any("No move is possible" in warning for warning in result.warnings)


def test_simple_graphs_are_not_reshuffled():
    with pytest.raises(fr.InputError, match="Reshuffling makes loops"):
        mixing_of(graph_of("01 23", "abab"), fr.Polaris(simple=True), chain="reshuffle")
