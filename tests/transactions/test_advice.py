import re
from bisect import bisect_left

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.core.errors import with_flags
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.transactions.mining.layout import frequent_items
from fewrs_ray.transactions.mining.miner import Miner
from tests.refusals import refused
from tests.transactions.naive import from_matrix, from_rows, random_baskets

every_statistic = pytest.mark.parametrize("statistic", [fr.FrequentItemsets, fr.EachItemset])


def run(data, statistic):
    return fr.run(data, null=fr.GMMT(), statistic=statistic, alpha=0.2, seed=0, workers=1)


def advice(data, statistic):
    """The count, the share and the number of itemsets that a refusal names."""
    with pytest.raises(fr.InputError) as refusal:
        run(data, statistic)
    pattern = r"--min-count (\d+) \(--min-support ([\d.]+)\), at which .* number ([\d,]*\d)"
    count, share, n_itemsets = re.search(pattern, with_flags(refusal.value)).groups()
    return int(count), float(share), int(n_itemsets.replace(",", ""))


@every_statistic
def test_the_advised_support_runs_and_a_much_lower_one_does_not(statistic):
    data = from_matrix(np.random.default_rng(0).random((500, 60)) < 0.6)
    count, share, n_itemsets = advice(data, statistic(min_count=1, budget=10**6))
    run(data, statistic(min_count=count, budget=10**6))
    assert run(data, fr.FrequentItemsets(min_support=share)).analyses[0]["observed"] == n_itemsets
    with refused(r"budget of 1,000,000 steps.*--budget"):
        run(data, statistic(min_count=count // 3, budget=10**6))


def test_the_advice_allows_for_resamples_with_more_itemsets():
    """The long rows share nothing, until the null deals them the same common items."""
    long_rows = [range(40 + 300 * row, 340 + 300 * row) for row in range(6)]
    data = from_rows(long_rows + [[item] for item in range(40)] * 50)
    count, _, _ = advice(data, fr.EachItemset(min_count=2, budget=10**6))
    run(data, fr.EachItemset(min_count=count, budget=10**6))


def test_a_hopeless_listing_is_refused_long_before_the_budget_is_spent():
    data, ticks = from_matrix(np.random.default_rng(0).random((100, 80)) < 0.6), []
    pauses_in_budget = 60
    with refused("or more frequent itemsets"):
        Miner(1, pauses_in_budget << 26).require_listable(data, lambda: ticks.append(None))
    assert len(ticks) < pauses_in_budget / 4


@pytest.mark.parametrize("mean_length", [3, 30])
def test_the_early_refusal_spares_whatever_fits_the_budget(mean_length):
    data = from_matrix(random_baskets(np.random.default_rng(0), 600, 150, mean_length))

    frequent = frequent_items(data, min_count := 10 * mean_length - 27)

    def fits(budget):
        try:
            return bool(list(Miner(min_count, budget).walk(data, frequent, no_tick)))
        except fr.InputError:
            return False

    least = bisect_left(range(10**8), True, key=fits)
    assert Miner(min_count, least).require_listable(data, no_tick) > 2 * len(frequent.items)


@every_statistic
def test_a_support_is_suggested_when_none_is_given(statistic):
    data = from_matrix(random_baskets(np.random.default_rng(0), 2000, 60, 6))
    count, _, n_itemsets = advice(data, statistic())
    assert 1000 < n_itemsets < 10_000
    run(data, statistic(min_count=count))


def test_items_in_every_row_are_named_as_the_cause():
    with refused("No higher support helps"):
        run(from_rows([range(60)] * 3), fr.EachItemset(min_count=1))
