"""The search against brute force, and the cases with known answers."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.tables.nulls import Permutation
from tests.tables import naive
from tests.tables.naive import ALTERNATIVES, evaluator_of, random_table, table_of


def check_against_brute_force(table, alternative, depth, cuts, top, all_variants):
    subgroups = naive.all_subgroups(table, depth, cuts)
    evaluator = evaluator_of(
        table, alternative, depth=depth, cuts=cuts, top=top, all_variants=all_variants
    )
    covers = subgroups.values() if all_variants else set(subgroups.values())
    qualities = naive.qualities(table, covers)
    scores = sorted((naive.TURN[alternative](qualities[rows]) for rows in covers), reverse=True)
    scores = [score for score in scores if score >= 0]
    observed = evaluator.observe(table, no_tick)

    assert evaluator.evaluate(table, no_tick).tolist() == scores[:1]
    assert observed.scores.tolist() == scores[:top]
    assert observed.next_score == (scores[top] if len(scores) > top else None)
    listed = [frozenset(name.split(" and ")) for name in observed.names]
    rows = [subgroups[conditions] for conditions in listed]
    assert len(set(listed if all_variants else rows)) == len(listed)
    assert observed.values.tolist() == [qualities[cover] for cover in rows]
    assert observed.details["size"] == [len(cover) for cover in rows]
    assert observed.details["rate"] == [table.target[list(cover)].mean() for cover in rows]
    assert set(observed.details["overall_rate"]) == {table.target.mean()}
    if not all_variants:
        shortest = {cover: len(conditions) for conditions, cover in reversed(subgroups.items())}
        assert [len(conditions) for conditions in listed] == [shortest[cover] for cover in rows]


@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    n_rows=st.sampled_from([3, 12, 63, 64, 65, 200, 700]),
    n_columns=st.integers(1, 4),
    alternative=st.sampled_from(ALTERNATIVES),
    depth=st.integers(1, 4),
    cuts=st.integers(1, 3),
    top=st.sampled_from([1, 7, 100_000]),
    all_variants=st.booleans(),
)
def test_the_search_equals_brute_force(seed, n_rows, n_columns, **options):
    table = random_table(seed, n_rows, n_columns)
    assume(naive.all_subgroups(table, 1, options["cuts"]))
    check_against_brute_force(table, **options)


@pytest.mark.parametrize("all_variants", [False, True])
@pytest.mark.parametrize("top", [1500, 100_000])
def test_a_long_list_survives_many_pauses_of_the_walk(top, all_variants):
    rng = np.random.default_rng(0)
    columns = {f"c{index}": rng.integers(0, 4, 150).tolist() for index in range(5)}
    table = table_of(rng.random(150) < 0.4, **columns)
    assert len(set(naive.all_subgroups(table, 4, 3).values())) > 4000
    check_against_brute_force(table, "two-sided", 4, 3, top, all_variants)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(("n_columns", "merged"), [(5, True), (11, False)])
def test_permuted_maxima_equal_brute_force(alternative, n_columns, merged):
    rng = np.random.default_rng(1)
    columns = {f"c{i}": (rng.random(1000) < 0.4).astype(float).tolist() for i in range(n_columns)}
    table = table_of(rng.random(1000) < 0.3, **columns)
    evaluator = evaluator_of(table, alternative, depth=3)
    assert (evaluator.language.unit_starts is not None) == merged
    covers = list(naive.all_subgroups(table, 3, 4).values())
    membership = np.zeros((len(covers), 1000))
    for row, cover in zip(membership, covers, strict=True):
        row[list(cover)] = 1
    for _ in range(30):
        resample = Permutation().prepare(table).draw(rng)
        qualities = membership @ (resample.target - resample.target.mean()) / 1000
        scores = {"greater": qualities, "less": -qualities, "two-sided": abs(qualities)}
        assert evaluator.evaluate(resample, no_tick) == pytest.approx([scores[alternative].max()])


def test_four_of_twenty_label_orders_reach_the_best_subgroup():
    table = table_of([1, 1, 1, 0, 0, 0], A=[1, 1, 1, 0, 0, 0], B=[1, 0, 0, 1, 1, 0])
    evaluator = evaluator_of(table, depth=1)
    observed = evaluator.observe(table, no_tick)
    assert (observed.names[0], observed.values[0]) == ("A = 1", 1 / 4)
    orders = [np.isin(range(6), ones) for ones in combinations(range(6), 3)]
    maxima = [evaluator.evaluate(table.with_target(order), no_tick)[0] for order in orders]
    assert sum(maximum >= 1 / 4 for maximum in maxima) == 4


def test_a_shorter_list_is_the_start_of_a_longer_one():
    table = random_table(3, 40, 5)
    names = evaluator_of(table, depth=3, top=5000).observe(table, no_tick).names
    for top in (1, 10, 60):
        assert evaluator_of(table, depth=3, top=top).observe(table, no_tick).names == names[:top]


def test_a_pickled_evaluator_gives_the_same_maxima_from_many_threads():
    table = random_table(4, 5000, 12)
    evaluator = evaluator_of(table, depth=3)
    sampler, copy = Permutation().prepare(table), pickle.loads(pickle.dumps(evaluator, 5))
    resamples = [sampler.draw(np.random.default_rng(seed)) for seed in range(40)]
    with ThreadPoolExecutor(4) as pool:
        maxima = list(pool.map(lambda resample: copy.evaluate(resample, no_tick)[0], resamples))
    assert maxima == [evaluator.evaluate(resample, no_tick)[0] for resample in resamples]


@pytest.mark.parametrize("method", ["evaluate", "observe"])
def test_a_long_search_can_be_cancelled(method):
    rng = np.random.default_rng(5)
    table = table_of(rng.random(4000) < 0.5, **{f"c{i}": rng.random(4000) for i in range(40)})
    ticks = iter(range(20))

    def tick():
        if next(ticks, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        getattr(evaluator_of(table, depth=5), method)(table, tick)


@pytest.mark.parametrize("alternative", ["greater", "less"])
@pytest.mark.parametrize(("n_columns", "depth"), [(3, 2), (15, 1), (15, 4)])
def test_declared_memory_is_the_true_peak(n_columns, depth, alternative):
    rng = np.random.default_rng(6)
    columns = {f"c{index}": rng.random(100_000) for index in range(n_columns)}
    table = table_of(columns["c0"] + columns["c1"] < 1, **columns)
    evaluator = evaluator_of(table, alternative, depth=depth)
    evaluator.evaluate(table, no_tick)
    tracemalloc.start()
    evaluator.evaluate(table, no_tick)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= evaluator.task_bytes <= 1.3 * peak
