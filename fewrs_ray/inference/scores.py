"""Puts the analyses of a family on one scale, on which larger is more surprising."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats

ALTERNATIVES = ("greater", "less", "two-sided")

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


class Normalisation(NamedTuple):
    learns_from: Literal["nothing", "holdout", "moments"]
    fit: Callable[[str, Floats], Scale]
    """From the alternative, and the rows that it learns from."""
    unit: str = ""
    """What a score counts."""
    detail: str = f", with {TAU} added to the spread"
    """Ends the score's definition in a paper."""


NORMALISATIONS = {
    "standard": Normalisation(
        "holdout",
        lambda side, rows: Scale(side, rows.mean(axis=0), rows.std(axis=0) + TAU),
        "standard deviations",
    ),
    "range": Normalisation(
        "holdout",
        lambda side, rows: Scale(side, rows.mean(axis=0), np.ptp(rows, axis=0) + TAU),
        "ranges of the holdout",
    ),
    "known": Normalisation(
        "moments",
        lambda side, rows: Scale(side, rows[0], rows[1] + TAU),
        "known standard deviations",
    ),
    "none": Normalisation("nothing", lambda side, rows: Scale(side), detail=""),
}
ASKABLE = ("auto", *(name for name, way in NORMALISATIONS.items() if way.learns_from != "moments"))
