import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.transactions.mining.layout import frequent_items
from fewrs_ray.transactions.mining.miner import Miner
from fewrs_ray.transactions.nulls import GMMT
from fewrs_ray.transactions.statistics import EachItemset, FrequentItemsets
from tests.refusals import refused
from tests.transactions import naive
from tests.transactions.naive import as_matrix, baskets, from_matrix, from_rows


def counts(data, tick=no_tick, **options):
    return (
        FrequentItemsets(**options).prepare(data, GMMT(), "greater").evaluate(data, tick).tolist()
    )


def listed(data, min_count):
    frequent, path = frequent_items(data, min_count), []
    for listing in Miner(min_count, 10**10).walk(data, frequent, no_tick):
        for size, rank, support in listing.reshape(-1, 3).tolist():
            path[size - 1 :] = [int(frequent.items[rank])]
            yield tuple(sorted(path)), support


def assert_equals_brute_force(data, min_count):
    expected = naive.frequent_itemsets(as_matrix(data), min_count)
    sizes = Counter(map(len, expected))
    assert counts(data, min_count=min_count) == [len(expected)]
    assert counts(data, min_count=min_count, by_size=True) == [sizes[k] for k in range(1, 11)]
    assert sorted(listed(data, min_count)) == sorted(expected.items())


@given(naive.small_data(most_items=12), st.integers(1, 20))
def test_small_data_equals_brute_force(data, min_count):
    assert_equals_brute_force(data, min(min_count, data.n_rows))


@pytest.mark.parametrize(
    ("n_rows", "n_items", "density", "min_count"),
    [
        (700, 14, 0.9, 200),
        (3000, 7, 0.5, 20),
        (300, 64, 0.2, 7),
        (300, 65, 0.2, 7),
        (600, 150, 0.1, 7),
        (9000, 60, 0.05, 3),
        (200, 200, 0.02, 1),
    ],
)
def test_every_layout_equals_brute_force(n_rows, n_items, density, min_count):
    matrix = np.random.default_rng(n_items).random((n_rows, n_items)) < density
    assert_equals_brute_force(from_matrix(matrix), min_count)


def test_unequal_items_equal_brute_force():
    matrix = naive.random_baskets(np.random.default_rng(0), 3000, 200, 5)
    assert_equals_brute_force(from_matrix(matrix), 12)


@pytest.mark.parametrize("support", [0.07, np.float32(0.07), Fraction(7, 100)])
def test_support_is_the_decimal_that_was_typed(support):
    assert counts(from_rows([[0, 1]] * 7 + [[2]] * 93), min_support=support) == [4]


def test_all_rows_alike():
    data = baskets("u v w x y / u v w x y / u v w x y")
    assert counts(data, min_count=3) == counts(data, min_support=1) == [31]


@pytest.mark.parametrize("empty_rows", [0, 500], ids=["dense", "sparse"])
class TestHugeCounts:
    def test_are_exact_up_to_the_limit(self, empty_rows):
        assert counts(from_rows([range(53)] + [[]] * empty_rows), min_count=1) == [2**53 - 1]
        by_size = counts(from_rows([range(150)] + [[]] * empty_rows), min_count=1, by_size=True)
        assert by_size == [math.comb(150, size) for size in range(1, 11)]

    @pytest.mark.parametrize(
        ("rows", "by_size"),
        [
            ([range(54)], False),
            ([range(53), range(53, 106)], False),
            ([range(5000)], False),
            ([range(5000)], True),
            ([range(180), range(180, 360)], True),
        ],
    )
    def test_are_refused_beyond_it(self, empty_rows, rows, by_size):
        with refused(r"More than 2\^53 itemsets"):
            counts(from_rows(rows + [[]] * empty_rows), min_count=1, by_size=by_size)


@pytest.fixture
def hopeless():
    return from_matrix(np.random.default_rng(0).random((2000, 80)) < 0.6)


def test_hopeless_mining_can_be_cancelled(hopeless):
    ticks = iter(range(6))

    def tick():
        if next(ticks, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        counts(hopeless, tick, min_count=20)


def test_no_frequent_item_is_noted():
    data = baskets("a / b / c")
    observed = FrequentItemsets(min_count=2).prepare(data, GMMT(), "greater").observe(data, no_tick)
    assert observed.values.tolist() == [0]
    assert "most frequent is in 1." in observed.notes[0]


@pytest.mark.parametrize("statistic", [FrequentItemsets, EachItemset])
class TestOptions:
    @pytest.mark.parametrize("support", [50, 0, -0.1, 1.01, math.nan, math.inf, "0.1", True])
    def test_a_support_is_a_share(self, statistic, support):
        with refused(r"above 0 and at most 1.*--min-count"):
            statistic(min_support=support)

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({}, "Give either"),
            ({"min_support": 0.1, "min_count": 2}, "Give either"),
            ({"min_count": 0}, "min_count must be a whole number"),
            ({"min_count": 0.5}, "min_count must be a whole number"),
            ({"min_count": 2, "budget": 0}, "budget must be a whole number"),
            ({"min_count": 4}, "only 3 rows"),
        ],
    )
    def test_others_are_refused_by_name(self, statistic, options, message):
        with refused(message):
            statistic(**options).prepare(baskets("a / b / c"), GMMT(), "greater")
