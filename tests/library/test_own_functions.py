"""A slip in the user's own function ends in a message or a right result."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

import fewrs_ray as fr
from tests.small_data import first_ten, random_graph, shuffled
from tests.uniformity import FALSE_ALARM

VALUES = np.arange(40.0)[::-1]


def after_first(first, later):
    return lambda data: first if data[0] == 39 else later


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("statistic", "words"),
    [
        (lambda data: 1 / 0, r"raised ZeroDivisionError at .*test_own_functions.py, line \d+"),
        (lambda data: float("nan"), "NaN"),
        (after_first(1, float("nan")), "NaN"),
        (after_first([1, 2], [1, np.inf]), "infinity for '1'"),
        (after_first([1, 2], np.ma.masked_equal([1, 2], 2)), "NaN"),
        (after_first([1, 2], [1, None]), "NaN"),
        (after_first({"a": 1}, {"b": 1}), r"changed its keys \('a', 'b'\)"),
        (after_first({"a": 1}, 1), "changed its keys"),
        (after_first([1, 2], [1]), "changed its length"),
        (after_first(1, None), "returned None"),
        (lambda data: "1", "Return a real number"),
        (lambda data: 1j, "Return a real number"),
        (lambda data: [], "not empty"),
        (lambda data: {"a": [1, 2]}, "single numbers"),
        (lambda data: {1: 0, "1": 0}, "distinct names"),
    ],
)
def test_a_faulty_statistic(statistic, words, workers):
    with pytest.raises(fr.InputError, match=words):
        fr.run(VALUES, null=shuffled, statistic=statistic, seed=0, workers=workers)


@pytest.mark.parametrize("container", [dict, pd.Series])
def test_keys_may_change_their_order(container):
    statistic = after_first(container({"a": 1, "b": 2}), container({"b": 2, "a": 1}))
    result = fr.run(VALUES, null=shuffled, statistic=statistic, seed=0)
    assert [(row["name"], row["p_adjusted"]) for row in result.analyses] == [("a", 1), ("b", 1)]


@pytest.mark.parametrize("data", [VALUES.copy(), list(VALUES)])
def test_functions_may_work_in_place(data):
    def shuffle_in_place(values, rng):
        rng.shuffle(values)
        return values

    def spoiling(values):
        mean = np.mean(values[:10])
        values.sort()
        return mean

    result = fr.run(data, null=shuffle_in_place, statistic=spoiling, seed=0)
    clean = fr.run(VALUES, null=shuffled, statistic=first_ten, seed=0)
    assert list(data) == list(VALUES)
    assert (result.analyses, list(result.null_maxima)) == (clean.analyses, list(clean.null_maxima))


def test_a_statistic_may_reuse_its_buffer():
    buffer = np.zeros(1)

    def into_buffer(data):
        buffer[0] = first_ten(data)
        return buffer

    result = fr.run(VALUES, null=shuffled, statistic=into_buffer, seed=0)
    assert result.analyses[0]["observed"] == 34.5 > result.threshold


def test_a_null_that_returns_nothing():
    with pytest.raises(fr.InputError, match="null returned None"):
        fr.run(VALUES, null=lambda data, rng: rng.shuffle(data), statistic=first_ten)


def test_a_null_that_ignores_its_generator():
    def fixed(data, rng):
        return np.random.default_rng(0).permutation(data)

    assert "fixed seed" in fr.run(VALUES, null=fixed, statistic=first_ten).warnings[0]


def test_own_nulls_on_a_graph():
    def run(null, **options):
        return fr.run(random_graph(), null=null, statistic=fr.Homophily(**options), seed=0)

    def stubs(graph, rng):
        return graph.with_edges(rng.permutation(graph.edges.ravel()).reshape(-1, 2))

    assert run(stubs).analyses[0]["null_mean"] == pytest.approx(1 / 3, abs=0.02)
    with pytest.raises(fr.InputError, match="Copy an array"):
        run(lambda graph, rng: rng.shuffle(graph.edges))
    with pytest.raises(fr.InputError, match="on the same nodes"):
        run(lambda graph, rng: graph.with_edges(graph.edges + 1000))
    with pytest.raises(fr.InputError, match="keeps every degree"):
        run(lambda graph, rng: graph.with_edges(graph.edges[1:]), top_nodes=3)


def transposition(values, rng):
    a, b = rng.integers(len(values), size=2)
    values[a], values[b] = values[b], values[a]
    return values


def test_an_own_chain_is_watched_for_drift():
    def run(steps):
        null = fr.MarkovChain(transposition, steps)
        return fr.run(VALUES, null=null, statistic=first_ten, seed=0, start="observed")

    short, long = run(20), run(400)
    assert (short.mixing["drifting"], long.mixing["drifting"]) == (True, False)
    assert "--sweeps 80" in short.warnings[0]
    assert (long.significant, long.warnings) == (["statistic"], [])
    assert run(1).mixing | {"drifting": None, "moves_per_chain": 1} == run(1).mixing


def test_the_hub_holds_the_error_rate_where_a_short_chain_does_not():
    """Each neighbour of the star's centre is lower, and the centre has half of the mass."""

    def step(position, rng):
        return 0 if position else int(rng.integers(1, 1000))

    def errors(start):
        null, found = fr.MarkovChain(step, 1), 0
        for seed in range(400):
            observed = seed % 2 * (1 + seed)
            options = {"alpha": 0.1, "seed": seed, "start": start, "alternative": "less"}
            found += bool(fr.run(observed, null=null, statistic=float, **options).significant)
        return binomtest(found, 400, 1 / 23, alternative="greater").pvalue

    assert errors("observed") < FALSE_ALARM < errors("hub")
