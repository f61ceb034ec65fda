"""The warnings that a finished run calls for."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import counted, listed
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.records import Record
from fewrs_ray.custom import CUSTOM
from fewrs_ray.inference import ties
from fewrs_ray.inference.scores import TAU, Scale

_LONGER = 4
_LARGE_FAMILY = 10


def about(
    result: dict[str, Any], observed: Observed, records: list[Record], values: Floats
) -> Iterator[str]:
    mixing, threshold = result["mixing"], result["threshold"]
    if result["stopped_early"]:
        yield (
            f"The run stopped early, after {len(records):,} of {result['n_resamples']:,} "
            "resamples: nothing could have been significant. The p-values are over those."
        )
    if mixing and not mixing["moves_per_chain"]:
        yield (
            f"No move is possible, as far as {counted(mixing['sweeps'], 'sweep')} could find: "
            "every resample is the data itself, so the test cannot find anything."
        )
    elif mixing and mixing["drifting"]:
        yield _drift(mixing, result["rank"], result["n_resamples"])
    if observed.next_score is not None and threshold is not None:
        allowed = ties.slack(np.array(observed.next_score), observed.epsilon)
        if not ties.reaches(np.array(threshold), observed.next_score, allowed):
            yield (
                f"The list was cut at the best {len(observed.names):,}, and more are significant. "
                "Raise --top to see them."
            )
    if observed.scores is None:
        yield from _odd_values(result, observed.values, values)


def about_scaling(result: dict[str, Any], scale: Scale, values: Floats) -> Iterator[str]:
    """A poor scale costs power, never validity, so it matters only if something went unfound."""
    names = np.array([analysis["name"] for analysis in result["analyses"]], object)
    if len(names) == 1 or len(result["significant"]) == len(names):
        return
    null_scores, spread = scale.scores(values), values.std(axis=0)
    sets_maxima = np.isin(np.arange(len(names)), null_scores.argmax(axis=1))
    unmeasured = sets_maxima & (scale.spread <= TAU * (1 + 1e-9)) & (spread > 10 * TAU)
    if unmeasured.any():
        yield (
            f"The holdout saw no change in {listed(names[unmeasured], 5)}, so a small change there "
            "scores very high and can hide other findings. A larger --holdout helps."
        )
    elif len(names) >= _LARGE_FAMILY * result["holdout"]:
        yield (
            f"Scaling {len(names):,} analyses on {result['holdout']} holdout resamples is noisy, "
            f"which costs power. Try --holdout {5 * result['holdout']}."
        )
    if (faint := (spread > ties.FLOOR) & (spread < TAU / 10)).any():
        yield (
            f"The null's spread for {listed(names[faint], 5)} is far below the {TAU} that is added "
            "to every spread, which can hide an effect there. Scale the statistic up, or use "
            "--normalisation none."
        )


def _drift(mixing: dict[str, Any], rank: int, n_resamples: int) -> str:
    guarantee = "From --start observed no error rate is guaranteed"
    if mixing["start"] == "hub":
        guarantee = (
            f"If the whole null is true, the chance of a false discovery is still at most "
            f"{rank}/{n_resamples + 1}, but the null mean is biased and power may be lost"
        )
    return (
        f"The chains were still drifting after {counted(mixing['sweeps'], 'sweep')}. "
        f"{guarantee}. Try --sweeps {_LONGER * mixing['sweeps']}."
    )


def _odd_values(result: dict[str, Any], observed: Floats, values: Floats) -> Iterator[str]:
    if 0 < np.abs(observed).max() < 1e3 * ties.FLOOR and np.abs(values).max() < 1e3 * ties.FLOOR:
        yield (
            f"Every value is tiny, and differences under {ties.FLOOR:.0e} count as ties. "
            "If they are more than rounding, scale the statistic up."
        )
    users_null = result["provenance"]["spec"]["null"]["name"] == CUSTOM
    if users_null and len(values) > 1 and not np.ptp(values, 0).any():
        yield (
            "Every resample gave the same values. Check that the null really changes the data, "
            "and draws from the `rng` that it is given, not from a generator with a fixed seed."
        )
