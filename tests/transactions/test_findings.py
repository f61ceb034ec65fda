from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewrs_ray as fr
from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.protocols import no_tick
from tests.transactions import naive
from tests.transactions.naive import from_matrix, random_baskets
from tests.transactions.test_each_itemset import items_of, observe


def findings(data, threshold=1.2, null=None, **options):
    evaluator = fr.EachItemset(**options).prepare(data, null or fr.Independent(), "greater")
    return evaluator.findings(data, threshold, no_tick)


def entries(observed):
    columns = observed.values, observed.scores, *observed.details.values()
    return dict(zip(observed.names, zip(*columns, strict=True), strict=True))


def noise(n_items=20, n_rows=4000):
    return np.random.default_rng(0).random((n_rows, n_items)) < 0.15


@given(naive.small_data(), st.floats(0, 1.5))
def test_findings_are_significant_analyses_and_exist_if_any_does(data, threshold):
    every = entries(observe(data, fr.GMMT(), min_count=1, top=2000))
    significant = {name: entry for name, entry in every.items() if entry[1] > threshold + 1e-9}
    found = entries(findings(data, threshold + 1e-9, fr.GMMT(), min_count=1))
    assert found.items() <= significant.items()
    assert bool(found) == bool(significant)


def test_a_pair_is_not_repeated_with_bystanders_and_a_triple_stands_for_its_pairs():
    cells = noise()
    cells[:600, [0, 1]] = cells[1000:1150, [2, 3, 4]] = cells[:, 5] = cells[100:, 6] = True
    found = findings(from_matrix(cells), min_count=20)
    assert [items_of(name) for name in found.names] == [(0, 1), (2, 3, 4)]


def test_two_unrelated_pairs_explain_their_union():
    cells = noise()
    cells[::3, [0, 1]] = cells[:1300, [2, 3]] = True
    data = from_matrix(cells)
    assert items_of(observe(data, fr.Independent(), min_count=20).names[2]) == (0, 1, 2, 3)
    assert sorted(map(items_of, findings(data, min_count=20).names)) == [(0, 1), (2, 3)]


def test_findings_come_from_far_beyond_the_top():
    cells = noise()
    cells[:800, :12] = cells[2000:2200, [15, 16]] = True
    data = from_matrix(cells)
    assert all(min(items_of(n)) < 12 for n in observe(data, fr.Independent(), min_count=50).names)
    found = [items_of(name) for name in findings(data, min_count=50).names]
    assert (15, 16) in found
    assert len(found) <= 4


def test_a_long_itemset_is_found_when_none_of_its_parts_stands_out():
    even = [row for row in product([0, 1], repeat=6) if sum(row) % 2 == 0]
    assert findings(from_matrix(np.array(even * 100)), min_count=10).details["size"] == [6]


def test_a_finding_is_put_plainly():
    plainly = fr.EachItemset(min_count=1).plainly
    assert plainly({"observed": 2712.0, "expected": 904.0, "lift": 3.0}) == (
        "in 2,712 rows, against 904 by chance: 3.0 times as many"
    )
    assert plainly({"observed": 51.0, "expected": 50.0, "lift": 1.02}).endswith("2.0% more")


@pytest.mark.parametrize("statistic", [fr.EachItemset, fr.FrequentItemsets, fr.Pairs])
def test_options_that_are_declared_not_to_shape_the_resamples_do_not(statistic):
    data = from_matrix(random_baskets(np.random.default_rng(0), 300, 20, 4))
    free = {name for name, option in options_of(statistic).items() if not option.shapes_resamples}
    other = {name: {"top": 1, "budget": 10**7}[name] for name in free}
    first, second = (
        statistic(min_count=3, **options).prepare(data, fr.GMMT(), "greater")
        for options in ({}, other)
    )
    assert other
    assert (first.nanoseconds, first.task_bytes) == (second.nanoseconds, second.task_bytes)
    for drawn in fr.resamples(data, null=fr.GMMT(), n_resamples=5, seed=0):
        assert first.evaluate(drawn, no_tick).tolist() == second.evaluate(drawn, no_tick).tolist()


@pytest.mark.parametrize("n_strata", [3, 60])
def test_expected_supports_allow_for_strata(n_strata):
    rng = np.random.default_rng(0)
    cells = np.vstack(
        [
            random_baskets(rng, 3000 // n_strata, 16, 4)[:, np.roll(np.arange(16), 5 * stratum)]
            for stratum in np.arange(n_strata) % 3
        ]
    )
    plain = from_matrix(cells)
    data = replace(plain, strata=np.arange(3000) // (3000 // n_strata))
    drawn = [
        d.to_sparse().toarray() for d in fr.resamples(data, null=fr.GMMT(), n_resamples=30, seed=0)
    ]

    def typical_error(data):
        observed = observe(data, fr.GMMT(), min_count=80, top=1000)
        means = [
            np.mean([d[:, items_of(n)].all(axis=1).sum() for d in drawn]) for n in observed.names
        ]
        return np.mean(np.abs(np.divide(observed.details["expected"], means) - 1))

    assert typical_error(data) < 0.05 < 0.1 < typical_error(plain)
