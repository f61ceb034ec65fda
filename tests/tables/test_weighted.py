"""Numeric outcomes, strata and size powers: the search against exact brute force."""

import dataclasses
import tracemalloc

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fewrs_ray.core.protocols import no_tick
from fewrs_ray.tables.nulls import Permutation
from tests.tables import naive
from tests.tables.naive import ALTERNATIVES, evaluator_of, random_table, table_of

OUTCOMES = {
    "yes or no": lambda rng, n: rng.random(n) < 0.3,
    "normal": lambda rng, n: rng.normal(size=n),
    "ties": lambda rng, n: rng.integers(1, 4, n) / 10,
    "mostly zero": lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.1),
    "an outlier": lambda rng, n: np.r_[1e12, rng.normal(size=n - 1)],
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "tiny": lambda rng, n: 1e-9 * rng.random(n),
    "far from zero": lambda rng, n: 1e12 + rng.integers(0, 5, n),
    "every size": lambda rng, n: rng.choice([-1, 1], n) * 10 ** rng.uniform(-9, 12, n),
}


def with_outcome(table, rng, outcome, n_strata):
    target = OUTCOMES[outcome](rng, len(table.target))
    strata = n_strata and np.unique(rng.integers(0, n_strata, len(target)), return_inverse=True)[1]
    return dataclasses.replace(table, target=target, numeric=target.dtype != bool, strata=strata)


@pytest.mark.parametrize("outcome", OUTCOMES)
@settings(max_examples=25)
@given(
    seed=st.integers(0, 2**32),
    n_rows=st.sampled_from([3, 12, 64, 65, 200, 500]),
    n_strata=st.sampled_from([None, 3, 40]),
    size_power=st.sampled_from([0, 0.3, 0.5, 1]),
    alternative=st.sampled_from(ALTERNATIVES),
    depth=st.integers(1, 3),
    top=st.sampled_from([1, 7, 100_000]),
    all_variants=st.booleans(),
)
def test_the_weighted_search_equals_brute_force(outcome, seed, n_rows, n_strata, **options):
    table = with_outcome(
        random_table(seed, n_rows, 4), np.random.default_rng(seed), outcome, n_strata
    )
    subgroups = naive.all_subgroups(table, options["depth"], 2)
    assume(subgroups)
    qualities = naive.qualities(table, subgroups.values(), options["size_power"])
    covers = subgroups.values() if options["all_variants"] else qualities
    turned = naive.TURN[options["alternative"]]
    scores = sorted((turned(qualities[rows]) for rows in covers), reverse=True)
    evaluator = evaluator_of(table, cuts=2, **options)
    observed = evaluator.observe(table, no_tick)
    error = 1e-13 * np.ptp(table.target.astype(float))

    assert evaluator.evaluate(table, no_tick) == pytest.approx(scores[:1], rel=0, abs=error)
    count = len(observed.names)
    assert count >= min(options["top"], sum(score > error for score in scores))
    assert observed.scores.tolist() == pytest.approx(scores[:count], rel=0, abs=error)
    assert observed.scores[:1].tolist() in ([], evaluator.evaluate(table, no_tick).tolist())
    rows = [subgroups[frozenset(name.split(" and "))] for name in observed.names]
    assert observed.values.tolist() == pytest.approx([qualities[r] for r in rows], rel=0, abs=error)
    assert observed.details["size"] == [len(cover) for cover in rows]
    measure = "mean" if table.numeric else "rate"
    columns = {measure: table.target, f"expected_{measure}": np.array(naive.expectations(table))}
    for detail, values in list(columns.items())[: 1 if n_strata is None else 2]:
        for found, cover in zip(observed.details[detail][:20], rows, strict=False):
            own = values[list(cover)].astype(float)
            assert found == pytest.approx(own.mean(), rel=0, abs=1e-12 * np.abs(own).max() + error)


@pytest.mark.parametrize("outcome", ["normal", "heavy tails", "mostly zero", "yes or no"])
@pytest.mark.parametrize(("n_columns", "n_strata"), [(4, None), (11, None), (11, 5)])
def test_coarse_bounds_lose_no_permuted_maximum(outcome, n_columns, n_strata):
    """In noise many subgroups nearly tie, and with few units the coarse weights are very coarse."""
    rng = np.random.default_rng(1)
    columns = {f"c{i}": (rng.random(600) < 0.4).astype(float) for i in range(n_columns)}
    table = with_outcome(table_of(np.zeros(600), **columns), rng, outcome, n_strata)
    singles = np.array([column == value for column in columns.values() for value in (0, 1)])
    covers = singles[:, None, None] & singles[:, None] & singles
    covers = covers[covers.any(axis=3)].astype(float)
    sizes, sampler = covers.sum(axis=1), Permutation().prepare(table)
    resamples = [sampler.draw(rng) for _ in range(15)]
    expected = np.array(naive.expectations(table), float)
    means = np.array([resample.target - expected for resample in resamples]) @ covers.T / sizes
    for size_power in (0, 0.5, 1):
        for alternative, turned in naive.TURN.items():
            evaluator = evaluator_of(table, alternative, depth=3, size_power=size_power)
            maxima = [evaluator.evaluate(resample, no_tick)[0] for resample in resamples]
            scores = turned(means * (sizes / 600) ** size_power)
            assert maxima == pytest.approx(scores.max(axis=1), rel=1e-10)


def test_zeros_and_ones_as_numbers_have_the_qualities_of_yes_and_no():
    table = random_table(5, 700, 4)
    numbers = dataclasses.replace(table, numeric=True)
    counted, weighted = (evaluator_of(t, depth=3).observe(t, no_tick) for t in (table, numbers))
    assert weighted.values == pytest.approx(counted.values, rel=1e-12)
    assert weighted.details["mean"][0] == counted.details["rate"][0]


@pytest.mark.parametrize(("n_columns", "depth"), [(3, 2), (15, 1), (15, 3)])
@pytest.mark.parametrize("n_strata", [None, 50])
def test_declared_memory_covers_a_weighted_search(n_columns, depth, n_strata):
    rng = np.random.default_rng(6)
    columns = {f"c{index}": rng.random(40_000) for index in range(n_columns)}
    table = with_outcome(table_of(np.zeros(40_000), **columns), rng, "normal", n_strata)
    table = table.with_target(table.target + 9 * columns["c0"])
    evaluator = evaluator_of(table, depth=depth)
    evaluator.evaluate(table, no_tick)
    tracemalloc.start()
    evaluator.evaluate(table, no_tick)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= evaluator.task_bytes <= 1.5 * peak
