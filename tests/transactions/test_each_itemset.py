from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import binom

import fewrs_ray as fr
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.nulls import GMMT, Alice, Independent
from fewrs_ray.transactions.statistics import EachItemset
from tests.transactions import naive
from tests.transactions.naive import as_matrix, baskets, from_matrix, from_rows, random_baskets
from tests.uniformity import FALSE_ALARM

every_null = pytest.mark.parametrize(
    "null", [GMMT(), Alice(), Independent()], ids=lambda null: null.name
)


def observe(data, null, **options):
    return EachItemset(**options).prepare(data, null, "greater").observe(data, no_tick)


def items_of(name):
    return tuple(sorted(int(item[1:]) for item in name.split(", ")))


def test_scores_follow_the_formula():
    matrix = random_baskets(np.random.default_rng(0), 300, 12, 4)
    data, n = from_matrix(matrix), len(matrix)
    frequent = naive.frequent_itemsets(as_matrix(data), 4)
    singles = [itemset for itemset in frequent if len(itemset) == 1]
    observed = observe(data, Independent(), min_count=4, top=10_000)
    assert len(observed.names) == len(frequent) - len(singles) == observed.facts["itemsets"]
    assert observed.next_score is None
    for name, support, score in zip(observed.names, observed.values, observed.scores, strict=True):
        p = matrix.mean(axis=0)[list(items_of(name))]
        share = p.prod()
        deviance = 2 * (binom.logpmf(support, n, support / n) - binom.logpmf(support, n, share))
        free = n * share * (1 - share)
        fixed = free - n * share**2 * np.sum((1 - p) / p)
        rivals = sum(len(list(combinations(singles, size))) for size in range(2, len(p) + 1))
        wanted = np.sqrt(deviance * (free + 1) / (fixed + 1) / (2 * np.log(rivals)))
        assert support == frequent[items_of(name)]
        assert score == pytest.approx(wanted * (support > n * share), abs=1e-6)


@every_null
@given(data=naive.small_data())
def test_the_maximum_is_the_best_listed_score(null, data):
    evaluator = EachItemset(min_count=1, top=3).prepare(data, null, "greater")
    scores = evaluator.observe(data, no_tick).scores
    assert np.isfinite(scores).all()
    assert evaluator.evaluate(data, no_tick).tolist() == [scores.max(initial=0)]


def test_a_short_list_is_the_head_of_a_long_one():
    data = from_matrix(np.random.default_rng(0).random((200, 16)) < 0.7)
    short, long = (observe(data, GMMT(), min_count=12, top=top) for top in (5, 100_000))
    assert len(long.names) > 20_000
    assert np.all(np.diff(long.scores) <= 0)
    assert (short.names, short.next_score) == (long.names[:5], long.scores[5])


def test_a_resample_is_searched_for_its_own_itemsets():
    apart, together = baskets("a c / a d / b c / b d"), baskets("a c / a c / b d / b d")
    evaluator = EachItemset(min_count=2).prepare(apart, GMMT(), "greater")
    assert evaluator.evaluate(apart, no_tick)[0] == 0 < evaluator.evaluate(together, no_tick)[0]


@pytest.mark.parametrize("null", [GMMT(), Alice()], ids=lambda null: null.name)
def test_a_score_uses_only_what_the_null_preserves(null):
    data = from_matrix(random_baskets(np.random.default_rng(0), 500, 40, 5))
    (drawn,) = fr.resamples(data, null=null, n_resamples=1, seed=0)
    evaluators = (EachItemset(min_count=5).prepare(d, null, "greater") for d in (data, drawn))
    first, second = (evaluator.observe(drawn, no_tick) for evaluator in evaluators)
    assert (first.names, first.scores.tolist()) == (second.names, second.scores.tolist())


def test_expected_supports_allow_for_long_rows():
    data = from_matrix(random_baskets(np.random.default_rng(0), 4000, 30, 4))
    drawn = [d.to_sparse() for d in fr.resamples(data, null=GMMT(), n_resamples=40, seed=0)]
    mean = sum((matrix.T @ matrix).toarray() for matrix in drawn) / len(drawn)

    def typical_error(null):
        observed = observe(data, null, min_count=60, top=10_000)
        expected = zip(map(items_of, observed.names), observed.details["expected"], strict=True)
        return np.mean([abs(e / mean[items] - 1) for items, e in expected if len(items) == 2])

    assert typical_error(GMMT()) < 0.03 < 0.1 < typical_error(Independent())


@every_null
def test_a_planted_pair_and_triple_are_found(null):
    rng = np.random.default_rng(0)
    matrix = rng.random((3000, 60)) < rng.uniform(0.02, 0.15, 60)
    matrix[:70, [10, 11]] = matrix[70:110, [20, 21, 22]] = True
    result = fr.run(from_matrix(matrix), null=null, statistic=EachItemset(min_count=10), seed=0)
    found = {items_of(name) for name in result.significant}
    assert {(10, 11), (20, 21, 22)} <= found
    assert items_of(result.significant[0]) in {(10, 11), (20, 21, 22)}


@every_null
def test_data_from_the_null_errs_no_more_than_alpha(null):
    """With 4 resamples the rule at level 0.2 has no slack, so any excess would show."""
    data, trials = from_matrix(random_baskets(np.random.default_rng(0), 150, 15, 3)), 200
    options = {"statistic": EachItemset(min_count=4, top=1), "method": "wy", "n_resamples": 4}
    errors = sum(
        bool(fr.run(drawn, null=null, alpha=0.2, seed=1 + trial, workers=1, **options).significant)
        for trial, drawn in enumerate(fr.resamples(data, null=null, n_resamples=trials, seed=0))
    )
    assert binom.ppf(FALSE_ALARM, trials, 0.2) <= errors <= binom.isf(FALSE_ALARM, trials, 0.2)


@pytest.mark.parametrize("alternative", ["less", "two-sided"])
def test_only_excess_support_can_be_tested(alternative):
    with pytest.raises(InputError, match="only frequent itemsets are searched"):
        EachItemset(min_count=1).prepare(baskets("a b / c"), GMMT(), alternative)


def test_too_many_itemsets_to_score_are_refused_at_once():
    with pytest.raises(InputError, match=f"Scoring the {2**45 - 1:,} or more frequent itemsets"):
        observe(from_rows([range(45)] * 2 + [[0]]), GMMT(), min_count=2)


@pytest.mark.parametrize("min_count", [2, 3])
def test_no_frequent_pair_is_noted(min_count):
    statistic = EachItemset(min_count=min_count)
    result = fr.run(baskets("a b / a c / b c"), null=GMMT(), statistic=statistic, seed=0)
    assert result.analyses == []
    assert any("No two items share" in warning for warning in result.warnings)


def test_names_with_commas_stay_apart():
    data = from_rows([[0, 1], [2, 3]])
    data = Transactions(data.offsets, data.items, ("a, b", "c", "a", "b, c"))
    assert sorted(observe(data, GMMT(), min_count=1).names) == ['"a, b", c', 'a, "b, c"']
