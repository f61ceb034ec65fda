"""Small inputs whose right answers are known, most of which have tripped other tools."""

import itertools
import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import binomtest

import fewrs_ray as fr
from tests.small_data import first_ten, random_graph, shuffled, without_provenance
from tests.uniformity import FALSE_ALARM


def replaying(draws):
    """A null that gives these resamples in order."""
    remaining = iter(draws)
    return lambda data, rng: next(remaining)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_does_not_break_ties(dtype):
    values = np.array([0.1, 0.2, 0.3, 0.3, 0.2, 0.1], dtype)
    splits = [values[list(chosen)] for chosen in itertools.combinations(range(6), 3)]
    result = fr.run(
        values,
        null=replaying(splits),
        statistic=lambda data: data[0] + data[1] + data[2],
        method="wy",
        n_resamples=20,
    )
    assert result.analyses[0]["p_adjusted"] == (14 + 1) / 21


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_a_constant_null_finds_nothing(alternative):
    result = fr.run(np.arange(5), null=shuffled, statistic=lambda _: 3, alternative=alternative)
    assert (result.analyses[0]["p_adjusted"], result.significant) == (1, [])


def test_p_is_never_zero():
    result = fr.run(2.0, null=lambda _, rng: rng.random(), statistic=float, n_resamples=99)
    assert result.analyses[0]["p_adjusted"] == 1 / 100


def test_too_few_resamples_are_refused_before_any_work():
    with pytest.raises(fr.InputError, match="59"):
        fr.run(None, null=pytest.fail, statistic=pytest.fail, n_resamples=20)


def test_workers_do_not_repeat_each_other():
    orders = []
    fr.run(
        np.arange(40),
        null=shuffled,
        statistic=lambda data: orders.append(tuple(data)) or 0,
        n_resamples=64,
        workers=2,
    )
    assert len(set(orders[1:])) == len(orders[1:]) == 64


def test_the_error_rate_is_one_in_twenty_three():
    rng, runs = np.random.default_rng(0), 3000
    errors = sum(
        bool(fr.run(x, null=shuffled, statistic=first_ten, alpha=0.1, seed=seed).significant)
        for seed, x in enumerate(rng.normal(size=(runs, 30)))
    )
    assert binomtest(errors, runs, 1 / 23).pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("observed", "found_by"),
    [(110.0, {"greater", "two-sided"}), (90.0, {"less", "two-sided"}), (100.0, set())],
)
def test_alternatives_are_measured_from_the_nulls_centre(observed, found_by):
    def significant(alternative):
        return fr.run(
            observed,
            null=lambda _, rng: rng.normal(100),
            statistic=float,
            alternative=alternative,
            seed=0,
        ).significant

    assert set(filter(significant, ["greater", "less", "two-sided"])) == found_by


def unequal_family(**options):
    """The first analysis is ten deviations out, on a scale that the second dwarfs."""
    return fr.run(
        np.array([10.0, 0.0, 0.0]),
        null=lambda _, rng: rng.normal(size=3) * [1, 1000, 1],
        statistic=lambda data: dict(zip("abc", data, strict=True)),
        seed=0,
        **options,
    )


def test_a_family_is_normalised_on_further_resamples():
    normalised, raw = unequal_family(), unequal_family(normalisation="none")
    assert (normalised.holdout, normalised.significant) == (10, ["a"])
    assert (raw.holdout, raw.significant) == (0, [])
    assert [row["null_mean"] for row in raw.analyses] == [
        row["null_mean"] for row in normalised.analyses
    ]
    assert unequal_family(normalisation="range", holdout=25).significant == ["a"]


@pytest.mark.parametrize(
    ("null", "words"),
    [
        (lambda rng: rng.poisson(0.1, 9), "holdout saw no change"),
        (lambda rng: rng.normal(size=100), "Try --holdout 50"),
        (lambda rng: rng.normal(size=2) * [1, 1e-4], "spread for '1' is far below"),
    ],
)
def test_a_scale_that_costs_power_is_pointed_out(null, words):
    observed = 0 * null(np.random.default_rng(0))
    result = fr.run(observed, null=lambda _, rng: null(rng), statistic=np.copy, seed=0)
    assert [words in warning for warning in result.warnings] == [True]


def test_large_single_precision_sums_tie():
    values = np.random.default_rng(0).uniform(0, 2e5, 100).astype(np.float32)
    result = fr.run(values, null=shuffled, statistic=lambda data: np.cumsum(data)[-1], seed=0)
    assert np.ptp(result.null_maxima) > 0
    assert result.analyses[0]["p_adjusted"] == 1


def test_known_moments_take_the_holdouts_place():
    result = unequal_family(known_mean=0, known_std={"c": 1, "b": 1000, "a": 1})
    assert (result.holdout, result.analyses[0]["score"]) == (0, 10 / 1.01)
    with pytest.raises(fr.InputError, match="has 2 values"):
        unequal_family(known_mean=[0, 0], known_std=1)


def test_step_down_finds_what_a_wide_analysis_hid():
    def significant(step_down):
        return fr.run(
            np.array([1e5, 10.0, 0.0]),
            null=lambda _, rng: rng.normal(size=3) * [1000, 1, 1],
            statistic=lambda data: data,
            normalisation="none",
            step_down=step_down,
            seed=0,
        ).significant

    assert (significant(False), significant(True)) == (["0"], ["0", "1"])


def test_early_stop_takes_the_shortest_prefix_for_any_workers():
    def run(**options):
        statistic = fr.Homophily(top_nodes=4)
        return fr.run(
            random_graph(), null="cm", statistic=statistic, n_resamples=300, seed=1, **options
        )

    full, stopped = run(), run(early_stop=True, workers=1)
    best = max(row["score"] for row in full.analyses)
    length = np.flatnonzero(full.null_maxima >= best - 1e-12)[full.rank - 1] + 1
    assert list(stopped.null_maxima) == list(full.null_maxima[:length])
    assert (stopped.threshold, stopped.significant, stopped.stopped_early) == (None, [], True)
    assert min(row["p_adjusted"] for row in stopped.analyses) == (full.rank + 1) / (length + 1)
    assert any("stopped early" in warning for warning in stopped.warnings)
    assert run(early_stop=True, workers=3).to_dict() == stopped.to_dict()


def test_a_result_repeats_from_its_provenance():
    graph = random_graph()
    first = fr.run(graph, null=fr.Polaris(), statistic=fr.Homophily(top_nodes=2))
    spec = json.loads(json.dumps(first.to_dict(), allow_nan=False))["provenance"]["spec"]
    assert without_provenance(fr.run(graph, **spec)) == without_provenance(first)


def test_resamples_are_those_of_the_run():
    graph = random_graph()
    result = fr.run(graph, null="cm", statistic=lambda g: g.to_sparse()[:50, :50].sum(), seed=4)
    drawn = list(fr.resamples(graph, null=fr.ConfigurationModel(), seed=4))
    assert [g.to_sparse()[:50, :50].sum() for g in drawn] == list(result.null_maxima)


@pytest.mark.parametrize("option", [{"step_down": True}, {"normalisation": "range"}])
def test_what_would_be_invalid_for_a_search_is_refused(option):
    with pytest.raises(fr.InputError, match="search"):
        fr.run(None, null=fr.Permutation(), statistic=fr.Subgroups(), **option)


def test_importing_loads_neither_ray_nor_numba():
    program = (
        "import sys, fewrs_ray as fr, fewrs_ray.cli; [getattr(fr, name) for name in fr.__all__];"
        "print({'ray', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
