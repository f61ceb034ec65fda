"""The few significant subgroups that each tell something new."""

import dataclasses
import tracemalloc

import numpy as np
import pytest

import fewrs_ray as fr
from benchmarks.fsr import PAPER_TABLES
from fewrs_ray.core.protocols import no_tick
from tests.tables.naive import ALTERNATIVES, evaluator_of, rows_of, table_of


def findings_of(table, alternative="greater", **options):
    evaluator, rng = evaluator_of(table, alternative, **options), np.random.default_rng(0)
    sampler = fr.Permutation().prepare(table)
    threshold = max(evaluator.evaluate(sampler.draw(rng), no_tick)[0] for _ in range(22))
    return evaluator.findings(table, threshold, no_tick), threshold


def coins(rng, n_rows, names="abcdefghijkl"):
    return {name: rng.integers(0, 2, n_rows) for name in names}


def two_effects(numeric=False, strata=None, sign=1, n_rows=4000):
    """A strong effect of one condition, and a weaker one of three."""
    rng = np.random.default_rng(0)
    x = coins(rng, n_rows)
    chance = 0.5 + sign * (0.5 * x["a"] + 0.4 * x["b"] * x["c"] * x["d"] - 0.45)
    target = chance + rng.normal(0, 0.4, n_rows) if numeric else rng.random(n_rows) < chance
    strata = strata and rng.integers(0, strata, n_rows)
    return table_of(target, numeric=numeric, strata=strata, **x)


@pytest.mark.parametrize("size_power", [0.5, 1])
@pytest.mark.parametrize("strata", [None, 20])
@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1), ("two-sided", -1)])
def test_each_planted_effect_is_found_once_as_the_search_describes_it(
    alternative, sign, numeric, strata, size_power
):
    table, options = two_effects(numeric, strata, sign), {"depth": 3, "size_power": size_power}
    found, threshold = findings_of(table, alternative, **options)
    assert found.names[0] in ("a = 1", "a = 0" if alternative == "two-sided" else "")
    assert found.names[1:] == ["b = 1 and c = 1 and d = 1"]
    assert found.scores.min() > threshold
    listed = evaluator_of(table, alternative, top=3000, **options).observe(table, no_tick)
    places = [listed.names.index(name) for name in found.names]
    assert found.values.tolist() == listed.values[places].tolist()
    assert found.scores.tolist() == listed.scores[places].tolist()
    assert found.details == {key: [row[p] for p in places] for key, row in listed.details.items()}


def test_an_interaction_whose_parts_show_nothing_is_found_behind_a_strong_effect():
    rng = np.random.default_rng(1)
    x = coins(rng, 4000)
    table = table_of(3 * x["a"] + (x["b"] == x["c"]) + rng.normal(size=4000), numeric=True, **x)
    found, _ = findings_of(table, depth=3)
    assert found.names[0] == "a = 1"
    assert set(found.names[1:]) == {"b = 0 and c = 0", "b = 1 and c = 1"}


def test_a_proxy_of_the_strata_is_not_news():
    """Most of `a` is fixed by the strata, which a regression that forgot them would leave over."""
    rng = np.random.default_rng(2)
    site = rng.integers(0, 2, 6000)
    cause = (rng.random(6000) < 0.1 + 0.8 * site).astype(int)
    target = 5 * site + 3 * cause + rng.normal(size=6000)
    table = table_of(
        target, numeric=True, strata=site, a=cause, proxy=site, **coins(rng, 6000, "b")
    )
    assert findings_of(table)[0].names == ["a = 1"]


@pytest.mark.parametrize("numeric", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_a_tie_with_the_threshold_is_no_finding(alternative, numeric):
    table = two_effects(numeric, n_rows=300)
    evaluator = evaluator_of(table, alternative)
    best = evaluator.observe(table, no_tick)
    assert evaluator.findings(table, best.scores[0], no_tick).names == []
    assert evaluator.findings(table, best.scores[0] * (1 - 1e-9), no_tick).scores == best.scores[:1]


def test_findings_do_not_depend_on_the_list_or_the_unit():
    table = two_effects(numeric=True)
    names = findings_of(table, depth=3)[0].names
    assert findings_of(table, depth=3, top=1, all_variants=True)[0].names == names
    for unit in (1e-15, 1e12):
        assert findings_of(table.with_target(unit * table.target), depth=3)[0].names == names


def test_adult_is_about_more_than_marriage(public_data):
    table = PAPER_TABLES["adult"].read(public_data)
    found, _ = findings_of(table, depth=3)
    assert len(found.names) == 10
    assert sum("Married" in name or "Husband" in name for name in found.names) <= 5
    assert {"column 5 >= 13", "column 11 >= 114", "column 12 >= 155"} <= set(found.names)
    gains = {key: row[found.names.index("column 11 >= 114")] for key, row in found.details.items()}
    assert fr.Subgroups().plainly(gains) == "62% of 2,712 rows, against 24% overall"


def test_sizes_are_those_of_the_rows_described_when_rows_are_merged():
    table = two_effects()
    table = dataclasses.replace(table, columns=table.columns.select(list("abcd")))
    found, _ = findings_of(table, depth=3)
    assert found.details["size"] == [len(rows_of(table, name)) for name in found.names]
    assert len(found.names) == 2


@pytest.mark.parametrize(("numeric", "strata"), [(False, None), (True, None), (True, 50)])
def test_findings_stay_within_their_declared_memory(numeric, strata):
    table = two_effects(numeric, strata, n_rows=30_000)
    noise = np.random.default_rng(1).random((4, 30_000))
    for index, column in enumerate(noise):
        table = dataclasses.replace(
            table, columns=table.columns.append_column(f"n{index}", [column])
        )
    evaluator = evaluator_of(table)
    evaluator.findings(table, 0.01, no_tick)
    tracemalloc.start()
    assert len(evaluator.findings(table, 0.01, no_tick).names) > 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= evaluator.task_bytes + evaluator.findings_bytes <= 2 * peak


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"rate": 0.2442, "overall_rate": 0.2408}, "24.4% of 12 rows, against 24.1% overall"),
        ({"rate": 1.0, "overall_rate": 0.004}, "100% of 12 rows, against 0.40% overall"),
        ({"rate": 0.998, "overall_rate": 0.5}, "99.8% of 12 rows, against 50% overall"),
        (
            {"rate": 0.0, "overall_rate": 0.1, "expected_rate": 0.3},
            "0% of 12 rows, against 30% expected from their strata",
        ),
        (
            {"mean": 5935.2, "overall_mean": 3271.3},
            "a mean of 5,935 in 12 rows, against 3,271 overall",
        ),
        (
            {"mean": 2e-9, "overall_mean": -1e-9},
            "a mean of 2e-09 in 12 rows, against -1e-09 overall",
        ),
        (
            {"mean": 1e6 + 0.51, "overall_mean": 1e6 + 0.2},
            "a mean of 1,000,000.5 in 12 rows, against 1,000,000.2 overall",
        ),
    ],
)
def test_plain_terms_show_the_difference(details, words):
    assert fr.Subgroups().plainly({"size": 12, **details}) == words
