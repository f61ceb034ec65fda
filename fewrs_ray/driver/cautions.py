"""The guarantee that a finished run has, and the warnings that it calls for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import counted, listed
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.records import Mixing
from fewrs_ray.custom import CUSTOM
from fewrs_ray.driver.listing import moments
from fewrs_ray.driver.scoring import slack_of
from fewrs_ray.inference import ties
from fewrs_ray.inference.plans import METHODS, Plan
from fewrs_ray.inference.scores import TAU, Scale
from fewrs_ray.options import Options

_LONGER = 4
_LARGE_FAMILY = 10


def guarantee(options: Options, mixing: Mixing | None) -> str:
    promise = options.plan.guarantee(pooled=options.is_pooled)
    if mixing is None:
        return promise
    if not mixing["drifting"]:
        condition = "Beside true effects, this" if mixing["start"] == "hub" else "This"
        return f"{promise} {condition} assumes that the chains have mixed."
    if mixing["start"] != "hub":
        return "The chains had not mixed, so no error rate is guaranteed."
    return (
        "The chains had not mixed, so only this holds: if the whole null is true, the chance of "
        f"any false discovery is {options.plan.error_bound}."
    )


def about(result: dict[str, Any], observed: Observed, rows: Sequence[Floats]) -> Iterator[str]:
    mixing, threshold = result["mixing"], result["threshold"]
    if result["stopped_early"]:
        yield (
            f"The run stopped early, after {len(rows):,} of {result['n_resamples']:,} "
            "resamples: nothing could have been significant. The p-values are over those."
        )
    if mixing and not mixing["moves_per_chain"]:
        yield (
            f"No move is possible, as far as {counted(mixing['sweeps'], 'sweep')} could find: "
            "every resample is the data itself, so the test cannot find anything."
        )
    elif mixing and mixing["drifting"]:
        yield _drift(
            mixing, Plan(*(result[key] for key in ("method", "alpha", "n_resamples", "rank")))
        )
    is_cut = result["provenance"]["n_significant"] > len(result["significant"])
    if observed.next_score is not None and threshold is not None:
        allowed = slack_of(observed, np.array(observed.next_score))
        is_cut |= not ties.reaches(np.array(threshold), observed.next_score, allowed)
    if is_cut:
        yield (
            f"The list was cut at the best {len(result['analyses']):,}, and more are significant. "
            "Raise --top to see them."
        )
    if observed.scores is None:
        yield from _odd_values(result, observed.values, rows)


def about_scaling(
    result: dict[str, Any], observed: Observed, scale: Scale, rows: Sequence[Floats]
) -> Iterator[str]:
    """A poor scale costs power, never validity, so it matters only if something went unfound."""
    names = np.array(observed.names, object)
    if len(names) == 1 or result["provenance"]["n_significant"] == len(names):
        return
    mean, spread = moments(rows, np.arange(len(names)))
    sets_maxima = np.isin(
        np.arange(len(names)), [scale.scores(row.astype(float)).argmax() for row in rows]
    )
    pooled = "--normalisation pooled"
    if METHODS[result["method"]].settled_prefix:
        pooled += " with --method fewrs"
    unmeasured = sets_maxima & (scale.spread <= TAU * (1 + 1e-9)) & (spread > 10 * TAU)
    if unmeasured.any():
        yield (
            f"The holdout saw no change in {listed(names[unmeasured], 5)}, so a small change there "
            f"scores very high and can hide other findings. Use {pooled}, or a larger --holdout."
        )
    elif len(names) >= _LARGE_FAMILY * result["holdout"]:
        yield (
            f"Scaling {len(names):,} analyses on {result['holdout']} holdout resamples is noisy, "
            f"which costs power. Try --holdout {5 * result['holdout']} or, better, {pooled}."
        )
    differs = np.maximum(spread, np.abs(observed.values - mean)) > ties.slack(
        mean, observed.epsilon
    )
    if (swamped := differs & (spread < TAU / 2)).any():
        yield (
            f"The null's spread for {listed(names[swamped], 5)} is far below the {TAU} that is "
            f"added to every spread, which can hide an effect there. Use {pooled}."
        )


def _drift(mixing: dict[str, Any], plan: Plan) -> str:
    guarantee = "From --start observed no error rate is guaranteed"
    if mixing["start"] == "hub":
        guarantee = (
            "If the whole null is true, the chance of a false discovery is still "
            f"{plan.error_bound}, but the null mean is biased and power may be lost"
        )
    chain = f" with --chain {mixing['chain']}" if mixing["chain"] else ""
    return (
        f"The chains were still drifting after {counted(mixing['sweeps'], 'sweep')}. "
        f"{guarantee}. Try --sweeps {_LONGER * mixing['sweeps']}{chain}."
    )


def _odd_values(result: dict[str, Any], observed: Floats, rows: Sequence[Floats]) -> Iterator[str]:
    if observed.any() and all(np.abs(row).max() < 1e3 * ties.FLOOR for row in (observed, *rows)):
        yield (
            f"Every value is tiny, and differences under {ties.FLOOR:.0e} count as ties. "
            "If they are more than rounding, scale the statistic up."
        )
    users_null = result["provenance"]["spec"]["null"]["name"] == CUSTOM
    if users_null and len(rows) > 1 and all(np.array_equal(row, rows[0]) for row in rows):
        yield (
            "Every resample gave the same values. Check that the null really changes the data, "
            "and draws from the `rng` that it is given, not from a generator with a fixed seed."
        )
