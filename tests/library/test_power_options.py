"""Pooled scores, the sequential method, `auto`, and several statistics in one run."""

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.core.seeds import Role
from fewrs_ray.store.folder import read_run
from tests.cli.command import EXAMPLES
from tests.refusals import refused
from tests.small_data import random_graph, without_provenance

CLUB = fr.read_graph(EXAMPLES / "karate.csv", labels=EXAMPLES / "karate-clubs.csv")
CUSTOMERS = fr.read_table(EXAMPLES / "customers.csv", target="churned")


def normal(data, rng):
    return rng.normal(size=len(data))


def shifted(shifts, units=1.0, **options):
    data = np.array(shifts, float)
    return fr.run(data, null=normal, statistic=lambda x: x * units, **{"seed": 0} | options)


def test_pooled_scores_find_what_the_holdouts_padding_hides():
    units, shifts = np.array([1e-4, 1, 1, 1]), [20, 0, 0, 0]
    released = shifted(shifts, units)
    assert released.significant == []
    assert "normalisation='pooled'" in repr(released).replace("\n", " ")
    pooled = shifted(shifts, units, normalisation="pooled")
    assert (pooled.significant, pooled.holdout, pooled.warnings) == (["0"], 0, [])
    assert "give up" in pooled.guarantee
    assert "no lower" in released.guarantee


@pytest.mark.parametrize(
    ("alternative", "found"), [("greater", ["0"]), ("less", ["1"]), ("two-sided", ["0", "1"])]
)
@pytest.mark.parametrize("step_down", [False, True])
def test_pooled_scores_on_each_side(alternative, found, step_down):
    result = shifted(
        [9, -9, 0], normalisation="pooled", alternative=alternative, step_down=step_down
    )
    assert result.significant == found
    if alternative == "two-sided":
        assert {one["name"]: one["direction"] for one in result.findings} == {
            "0": "higher",
            "1": "lower",
        }


def test_z_is_plain_and_absent_without_spread():
    varying, constant = shifted([3, 3], np.array([1, 0]), normalisation="pooled").analyses
    assert varying["z"] == pytest.approx((3 - varying["null_mean"]) / varying["null_std"])
    assert (constant["z"], constant["score"], constant["significant"]) == (None, 0, False)


def test_a_stored_run_is_decided_with_pooled_scores(tmp_path):
    test = {"null": "cm", "statistic": fr.Homophily(top_nodes=5), "seed": 1}
    fr.run(CLUB, **test, out=tmp_path)
    fresh = fr.run(CLUB, **test, normalisation="pooled")
    assert fr.decide(tmp_path, normalisation="pooled").analyses == fresh.analyses


def test_a_lone_pooled_analysis_is_shown_by_its_values():
    test = {"null": "cm", "statistic": "homophily", "seed": 1}
    plain, pooled = fr.run(CLUB, **test), fr.run(CLUB, **test, normalisation="pooled")
    assert f"Threshold   {plain.threshold:.4g}," in repr(pooled)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"normalisation": "pooled", "method": "sequential"}, "fixed before the first"),
        ({"normalisation": "pooled", "early_stop": True}, "fixed before the first"),
        ({"normalisation": "pooled", "power_factor": 2}, "fixed before the first"),
        ({"normalisation": "pooled", "alpha": 0.5}, "2 or more"),
        ({"method": "sequential", "step_down": True}, "cannot go back"),
        ({"method": "sequential", "power_factor": 2}, "power factor"),
        ({"method": "sequential", "n_resamples": 49}, "at least 50"),
        ({"n_resamples": "auto", "power_factor": 2}, "power factor"),
        ({"n_resamples": "many"}, "whole number"),
    ],
)
def test_what_does_not_go_together(options, words):
    with refused(words):
        shifted([1, 2], **options)


def test_sequential_stops_when_the_verdict_is_clear():
    clear, none = shifted([9], method="sequential"), shifted([-9], method="sequential")
    assert (clear.n_resamples, len(clear.null_maxima), clear.significant) == (50, 50, ["0"])
    assert 0.045 < clear.analyses[0]["p_adjusted"] <= 0.05
    assert (none.n_resamples, none.threshold, none.significant) == (2, None, [])
    assert "until the verdict is clear" in " ".join(repr(none).split())


def test_sequential_does_not_depend_on_workers_or_an_interruption(tmp_path):
    test = {
        "null": "cm",
        "statistic": fr.Homophily(top_nodes=12),
        "method": "sequential",
        "seed": 2,
    }
    alone = without_provenance(fr.run(CLUB, **test, workers=1))
    assert 50 < alone["n_resamples"] <= 1000

    def interrupt(progress):
        if progress.done >= 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fr.run(CLUB, **test, workers=3, out=tmp_path, progress=interrupt)
    with refused("needs up to 1,000"):
        fr.decide(tmp_path)
    assert without_provenance(fr.run(CLUB, **test, workers=3, out=tmp_path)) == alone
    assert without_provenance(fr.decide(tmp_path)) == alone


def test_sequential_draws_little_beyond_its_stop():
    calls = []
    fr.run(
        -9.0,
        null=lambda data, rng: calls.append(1) or 0.0,
        statistic=float,
        method="sequential",
        workers=2,
    )
    assert len(calls) < 12


def test_a_sequential_search_stops_whatever_top_is(tmp_path):
    fr.run(CUSTOMERS, statistic=fr.Subgroups(top=1), seed=0, out=tmp_path / "1")
    few, many = (
        fr.run(
            CUSTOMERS,
            statistic=fr.Subgroups(top=top),
            method="sequential",
            seed=0,
            out=tmp_path / str(top),
        )
        for top in (1, 500)
    )
    assert (few.n_resamples, few.threshold) == (many.n_resamples, many.threshold)
    assert few.n_resamples > 50
    assert few.analyses == many.analyses[:1]


def test_auto_goes_by_size_alone():
    def planned(graph, **options):
        test = {"null": "cm", "statistic": "homophily", "n_resamples": "auto"}
        return fr.dry_run(graph, **test, **options)["n_resamples"]

    assert (planned(CLUB), planned(CLUB, alpha=0.2)) == (1000, 250)
    assert planned(CLUB, sweeps=1e5) == 59
    between = planned(random_graph(5_000, 50_000))
    assert 59 < between < 1000
    assert fr.plan(n_resamples=between).rank == fr.plan(n_resamples=between - 1).rank + 1


def test_several_statistics_share_resamples_and_a_threshold():
    members, test = [fr.Homophily(), fr.Modularity()], {"null": "cm", "seed": 3, "n_resamples": 59}
    both = fr.run(CLUB, statistic=members, **test)
    assert [one["statistic"] for one in both.analyses] == ["homophily", "modularity"]
    for member, joined in zip(members, both.analyses, strict=True):
        (alone,) = fr.run(CLUB, statistic=member, **test).analyses
        assert (joined["name"], joined["z"]) == (alone["name"], pytest.approx(alone["z"]))
    assert fr.run(CLUB, statistic="homophily,modularity", **test).analyses == both.analyses


def test_names_stay_distinct_and_no_function_sees_anothers_changes():
    def spoiling(data):
        data[:] = 0
        return 0.0

    def first(data):
        return data[0]

    result = fr.run(np.array([9.0]), null=normal, statistic=[spoiling, first])
    assert result.significant == ["first: statistic"]
    assert result.analyses[1]["null_std"] > 0


def test_what_cannot_be_joined():
    with refused("is a search"):
        fr.run(CUSTOMERS, statistic=[fr.Subgroups(), len], null="permutation")
    with refused("given twice"):
        fr.run(CLUB, statistic=["homophily", "homophily"], null="cm")
    with refused("Name one null for all"):
        fr.run(CLUB, statistic=["modularity", "clustering"])


def test_a_statistics_own_defaults_give_way():
    def settled(**options):
        result = fr.run(CLUB, statistic="colour_pairs", **options)
        return result.normalisation, result.alternative, result.n_resamples

    assert settled() == ("pooled", "two-sided", 1000)
    assert settled(alternative="greater", n_resamples=59) == ("pooled", "greater", 59)
    assert settled(power_factor=2) == ("standard", "two-sided", 874)
    for options in ({"method": "sequential"}, {"early_stop": True}, {"holdout": 10}):
        assert settled(**options)[0] == "standard"


@pytest.mark.parametrize(
    "options", [{"normalisation": "pooled"}, {"alternative": "less", "step_down": True}]
)
def test_a_long_row_of_counts_is_held_narrowly_and_decided_alike(options, tmp_path):
    def counts(data, rng):
        return rng.poisson(100, 5_000)

    test = {"null": counts, "statistic": lambda row: row, "seed": 0, "alpha": 0.2, **options}
    data = np.random.default_rng(0).poisson(100, 5_000)
    narrow = fr.run(data, **test, out=tmp_path)
    assert read_run(tmp_path).rows(Role.RESAMPLE, 1)[0].dtype == np.uint8
    assert fr.decide(tmp_path).analyses == narrow.analyses
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fewrs_ray.driver.tasks.compact", lambda values: values)
        assert fr.run(data, **test).analyses == narrow.analyses
