"""Which analyses a result lists, and what it says of each."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from fewrs_ray.core.arrays import Floats, Ints, pieces
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.records import Analysis
from fewrs_ray.inference import ties
from fewrs_ray.inference.decisions import Decision
from fewrs_ray.options import Options

_MOST_FINDINGS = 10


def analyses(
    observed: Observed,
    scores: Floats,
    decision: Decision,
    rows: Sequence[Floats],
    options: Options,
    most_listed: Mapping[str, int],
) -> list[Analysis]:
    chosen = _chosen(observed, scores, most_listed)
    values, unknown = observed.values[chosen], [None] * len(chosen)
    columns: dict[str, Sequence[Any]] = {
        "name": [observed.names[one] for one in chosen],
        "observed": values.tolist(),
        "score": scores[chosen].tolist(),
        "null_mean": unknown,
        "null_std": unknown,
        "p_adjusted": decision.p_adjusted[chosen].tolist(),
        "significant": decision.significant[chosen].tolist(),
    }
    if observed.scores is None:
        mean, std = moments(rows, chosen)
        rounding = ties.slack(mean, observed.epsilon)
        if options.is_pooled:  # Other results keep the digits that they were released with.
            std[std <= rounding] = 0
        z = (values - mean) / np.where(std > rounding, std, np.nan)
        columns |= {"null_mean": mean.tolist(), "null_std": std.tolist()}
        columns["z"] = [one if np.isfinite(one) else None for one in z.tolist()]
        if options.alternative == "two-sided":
            sides = np.sign(values - mean) * (np.abs(values - mean) > rounding)
            columns["direction"] = [{1: "higher", -1: "lower"}.get(side) for side in sides]
    columns |= {key: [cells[one] for one in chosen] for key, cells in observed.details.items()}
    entries = zip(*columns.values(), strict=True)
    return [cast(Analysis, dict(zip(columns, entry, strict=True))) for entry in entries]


def findings(picked: list[Analysis], listed: list[Analysis]) -> list[Analysis]:
    """Those that a search picked as distinct, or else the best. Any subset keeps the guarantee."""
    best = sorted((one for one in listed if one["significant"]), key=lambda one: -one["score"])
    by_direction = sorted(best[:_MOST_FINDINGS], key=lambda one: one.get("direction") == "lower")
    return [one for one in picked if one["significant"]] or [one.copy() for one in by_direction]


def moments(rows: Sequence[Floats], columns: Ints) -> tuple[Floats, Floats]:
    """The null mean and deviation of these analyses."""
    mean, std = np.empty((2, len(columns)))
    for part in pieces(len(columns), len(rows)):
        block = np.array([row[columns[part]] for row in rows], float)
        mean[part], std[part] = block.mean(axis=0), block.std(axis=0)
    return mean, std


def _chosen(observed: Observed, scores: Floats, most_listed: Mapping[str, int]) -> Ints:
    """All in their own order, but of a statistic that has too many, the best first."""
    chosen = np.arange(len(scores))
    if observed.scores is not None:
        return chosen[: min(most_listed.values(), default=None)]
    for name, most in most_listed.items():
        owners = np.array(observed.details.get("statistic", name))
        is_own = np.broadcast_to(owners == name, len(scores))[chosen]
        if len(own := chosen[is_own]) > most:
            chosen = np.r_[chosen[~is_own], own[np.argsort(-scores[own], kind="stable")[:most]]]
    return chosen
