"""Whole tests of tables: known values, the error rate and the FSR baseline."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import binomtest

import fewrs_ray as fr
from benchmarks.fsr import PAPER_TABLES
from fewrs_ray.core.protocols import no_tick
from tests.tables.naive import table_of
from tests.uniformity import FALSE_ALARM, uniformity_p_value


def run(table, statistic, seed=0, **options):
    return fr.run(table, null=fr.Permutation(), statistic=statistic, seed=seed, **options)


def noise(rng, n_rows):
    return {f"x{index}": rng.integers(0, 8, n_rows) for index in range(4)}


@pytest.fixture(scope="module")
def mushroom(public_data):
    return PAPER_TABLES["mushroom"].read(public_data)


@pytest.mark.parametrize(
    ("depth", "best"), [(1, 0.1377177), (2, 0.1823755), (3, 0.1937677), (5, 0.1937677)]
)
def test_mushroom_has_its_known_best_quality(mushroom, depth, best):
    evaluator = fr.Subgroups(depth=depth).prepare(mushroom, fr.Permutation(), "greater")
    assert evaluator.evaluate(mushroom, no_tick) == pytest.approx([best], abs=5e-8)
    assert evaluator.observe(mushroom, no_tick).values[0] == pytest.approx(best, abs=5e-8)


def test_mushroom_has_its_known_null_maxima(mushroom):
    maxima = run(mushroom, fr.Subgroups(depth=2), n_resamples=1500).null_maxima
    assert maxima.mean() == pytest.approx(0.00623, abs=4 * 0.0013 * math.sqrt(2 / 1500))
    assert maxima.std() == pytest.approx(0.0013, rel=0.15)


@pytest.mark.parametrize("name", PAPER_TABLES)
def test_fewrs_is_less_strict_than_fsr_at_the_papers_depth(public_data, name):
    paper = PAPER_TABLES[name]
    result = run(paper.read(public_data), fr.Subgroups(depth=paper.depth))
    assert 0 < result.threshold < result.baselines["fsr"] < result.analyses[0]["score"]
    assert len(result.significant) == 100
    assert any("list was cut" in warning for warning in result.warnings)


def test_a_hundred_thousand_subgroups_can_be_listed(mushroom):
    result = run(mushroom, fr.Subgroups(depth=5, top=100_000, all_variants=True))
    scores = [analysis["score"] for analysis in result.analyses]
    assert len(set(result.significant)) == 100_000
    assert scores == sorted(scores, reverse=True)


def test_permutations_are_uniform():
    sampler = fr.Permutation().prepare(table_of([1, 1, 1, 0, 0, 0], x=range(6)))
    rng = np.random.default_rng(0)
    draws = [tuple(np.flatnonzero(sampler.draw(rng).target)) for _ in range(4000)]
    assert uniformity_p_value(draws, list(combinations(range(6), 3))) > FALSE_ALARM


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_an_independent_target_gives_a_discovery_no_more_often_than_promised(alternative):
    """With 22 resamples the promise is 1/23, which is well under alpha."""
    rng, statistic, trials = np.random.default_rng(1), fr.Subgroups(top=1), 400
    errors = 0
    for seed in range(trials):
        table = table_of(rng.random(200) < 0.3, **noise(rng, 200))
        result = run(table, statistic, seed, alpha=0.1, alternative=alternative, workers=1)
        errors += bool(result.significant)
    assert errors <= 0.1 * trials
    assert binomtest(errors, trials, 1 / 23).pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("alternative", "inside", "outside"),
    [("greater", 0.9, 0.2), ("less", 0.1, 0.8), ("two-sided", 0.1, 0.8)],
)
def test_a_planted_interval_comes_first(alternative, inside, outside):
    rng = np.random.default_rng(2)
    columns = noise(rng, 2000)
    planted = (columns["x1"] >= 3) & (columns["x1"] < 5)
    table = table_of(rng.random(2000) < np.where(planted, inside, outside), **columns)
    best = run(table, fr.Subgroups(cuts=7), alternative=alternative).analyses[0]
    assert (best["name"], best["size"]) == ("x1 >= 3 and x1 < 5", planted.sum())
    assert best["significant"]
    assert best["p_adjusted"] == 1 / 60
    assert best["observed"] == pytest.approx(planted.mean() * (best["rate"] - best["overall_rate"]))


@pytest.mark.parametrize("widest", [0.1, 0.9])
def test_fsr_follows_its_formula(widest):
    facts, maxima = {"overall_rate": 0.2, "rows": 500, "widest_condition": widest}, np.r_[0.1, 0.3]

    def epsilon(mu, alpha):
        log, m, n = math.log(4 / alpha), 2, 500
        of_mean = min(math.sqrt(log / (2 * m * n)), math.sqrt(2 * widest * log / (m * n)))
        return 0.2 + of_mean + math.sqrt(2 * log * (1 - mu) * min(mu, widest) / n)

    for alternative, expected in {
        "greater": epsilon(0.2, 0.05),
        "less": epsilon(0.8, 0.05),
        "two-sided": max(epsilon(0.2, 0.025), epsilon(0.8, 0.025)),
    }.items():
        baselines = fr.Subgroups().baselines(facts, maxima, 0.05, alternative)
        assert baselines == pytest.approx({"fsr": expected})
