"""Puts the analyses of a family on one scale, on which larger is more surprising."""

from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Floats

ALTERNATIVES = ("greater", "less", "two-sided")
NORMALISATIONS = ("auto", "standard", "range", "none")

TAU = 0.01
"""Added to every spread, so that an analysis that never varies still has a score."""


@dataclass(frozen=True)
class Scale:
    alternative: str
    centre: Floats | float = 0.0
    spread: Floats | float = 1.0

    def scores(self, values: Floats) -> Floats:
        scores = (values - self.centre) / self.spread
        if self.alternative == "greater":
            return scores
        return 0.0 - scores if self.alternative == "less" else np.abs(scores)


def settle_normalisation(asked: str, n_analyses: int, alternative: str) -> str:
    """One analysis needs no scale, but two sides need a centre to be measured from."""
    if asked != "auto":
        return asked
    return "standard" if n_analyses > 1 or alternative == "two-sided" else "none"


def scale_from_holdout(alternative: str, normalisation: str, holdout: Floats) -> Scale:
    spread = holdout.std(axis=0) if normalisation == "standard" else np.ptp(holdout, axis=0)
    return Scale(alternative, holdout.mean(axis=0), spread + TAU)
