"""Puts the analyses of a family on one scale, on which larger is more surprising."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.inference import ties
from fewrs_ray.inference.pooling import Pool

ALTERNATIVES = ("greater", "less", "two-sided")

TAU = 0.01
"""Added to every spread, so that an analysis that never varies still has a score."""


@dataclass(frozen=True)
class Scale:
    alternative: str
    centre: Floats | float = 0.0
    spread: Floats | float = 1.0

    def scores(self, values: Floats) -> Floats:
        scores = self._standardised(values)
        if self.alternative == "greater":
            return scores
        return 0.0 - scores if self.alternative == "less" else np.abs(scores)

    def slack(self, values: Floats, epsilon: float) -> Floats:
        """How far below the score of each value another may lie and still be its equal."""
        slack = ties.slack(values, epsilon)
        if np.ndim(self.centre):
            # A mirror image, or another analysis, ties only up to the rounding of the centre.
            slack = slack + ties.slack(np.asarray(self.centre), epsilon)
        return slack / self.spread

    def _standardised(self, values: Floats) -> Floats:
        return (values - self.centre) / self.spread


@dataclass(frozen=True, kw_only=True)
class _PooledScale(Scale):
    pool: Pool

    def slack(self, values: Floats, epsilon: float) -> Floats:
        return self.pool.slack(values)

    def _standardised(self, values: Floats) -> Floats:
        return self.pool.scores(values)


def settle_normalisation(asked: str, n_analyses: int, alternative: str) -> str:
    """One analysis needs no scale, but two sides need a centre to be measured from."""
    if asked != "auto":
        return asked
    return "standard" if n_analyses > 1 or alternative == "two-sided" else "none"


class Evidence(NamedTuple):
    """The rows of values that a scale is learned from, and how fine those values are."""

    rows: Sequence[Floats]
    steps: Floats | None = None
    epsilon: float = sys.float_info.epsilon


class Normalisation(NamedTuple):
    learns_from: Literal["nothing", "holdout", "moments", "pool"]
    fit: Callable[[str, Evidence], Scale]
    """It is also given the alternative."""
    unit: str = ""
    """What a score counts."""
    detail: str = f", with {TAU} added to the spread"
    """Ends the score's definition in a paper."""


def _by_holdout(spread: Callable[..., Floats]) -> Callable[[str, Evidence], Scale]:
    return lambda side, seen: Scale(side, np.mean(seen.rows, 0), spread(seen.rows, 0) + TAU)


NORMALISATIONS = {
    "pooled": Normalisation(
        "pool",
        lambda side, seen: _PooledScale(side, pool=Pool(*seen)),
        "standard deviations",
        detail="",
    ),
    "standard": Normalisation("holdout", _by_holdout(np.std), "standard deviations"),
    "range": Normalisation("holdout", _by_holdout(np.ptp), "ranges of the holdout"),
    "known": Normalisation(
        "moments",
        lambda side, seen: Scale(side, seen.rows[0], seen.rows[1] + TAU),
        "known standard deviations",
    ),
    "none": Normalisation("nothing", lambda side, seen: Scale(side), detail=""),
}
ASKABLE = ("auto", *(name for name, way in NORMALISATIONS.items() if way.learns_from != "moments"))
