"""What every form of report needs to work out from a result."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from fewrs_ray.core.declarations import Wording
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Statistic
from fewrs_ray.custom import CUSTOM
from fewrs_ray.inference.plans import Plan
from fewrs_ray.report import formats
from fewrs_ray.spec import as_statistic

Analysis = Mapping[str, Any]

_BEST_FEW = 5
_SIDES = {"greater": ["above"], "less": ["below"], "two-sided": ["below", "above"]}


class Reading:
    """A result, with its scores turned back into observed values wherever that can be done."""

    def __init__(self, result: Mapping[str, Any]) -> None:
        self.result = result
        self.provenance: Mapping[str, Any] = result["provenance"]
        self.spec: Mapping[str, Any] = self.provenance["spec"]
        self.analyses: list[Analysis] = result["analyses"]
        self.significant = [analysis for analysis in self.analyses if analysis["significant"]]
        self.searched: bool = self.provenance["searched"]
        self.n_analyses: int = self.provenance.get("n_analyses") or len(self.analyses)
        self.n_significant: int = self.provenance.get("n_significant", len(self.significant))
        self.is_cut = len(self.analyses) < self.n_analyses
        self.single = self.n_analyses == 1 and not self.searched
        self.findings: list[Analysis] = [] if self.single else result.get("findings", [])
        self.plan = Plan(*(result[key] for key in ("method", "alpha", "n_resamples", "rank")))
        self.statistic = _statistic(self.spec["statistic"])
        self.words = (
            self.statistic.worded(self.provenance["descriptions"]) if self.statistic else Wording()
        )
        self.noun = self.words.noun
        self.nouns = self.words.nouns or (
            "analyses" if self.noun == "analysis" else f"{self.noun}s"
        )

        sign = -1 if result["alternative"] == "less" else 1
        self.on_observed_scale = (
            result["normalisation"] == "none"
            and result["alternative"] != "two-sided"
            and bool(self.analyses)
            and all(sign * row["score"] == row["observed"] for row in self.analyses)
        )
        self._values_of_scores: dict[float, float] = {}
        if (values := self.provenance.get("null_values")) and result["alternative"] != "two-sided":
            # The pooled scores of a lone analysis are in the order of its values.
            self._values_of_scores = dict(zip(result["null_maxima"], values, strict=True))
            self._values_of_scores[self.best["score"]] = self.best["observed"]
            self.on_observed_scale = True
        self.low_is_surprising = self.on_observed_scale and sign < 0
        self.maxima = [self.shown(score) for score in result["null_maxima"]]
        self.threshold = None if result["threshold"] is None else self.shown(result["threshold"])

    @cached_property
    def cutoffs(self) -> dict[str, float]:
        """A lone normalised analysis is significant "below" or "above" these values of its own."""
        scale, threshold = self.provenance.get("scale"), self.result["threshold"]
        if not self.single or self.on_observed_scale or not scale or threshold is None:
            return {}
        centre, reach = scale["centre"], threshold * scale["spread"]
        sides = {"below": centre - reach, "above": centre + reach}
        return {side: sides[side] for side in _SIDES[self.result["alternative"]]}

    def shown(self, score: float) -> float:
        return self._values_of_scores.get(score, 0.0 - score if self.low_is_surprising else score)

    def direction_of(self, analysis: Analysis) -> str | None:
        """Which way it goes, in the statistic's own words."""
        sides = {"greater": "higher", "less": "lower"}
        side = analysis.get("direction") or sides.get(self.result["alternative"])
        return dict(zip(sides.values(), self.words.directions, strict=True)).get(side or "")

    def count(self, number: int) -> str:
        return f"{number:,} {self.noun if number == 1 else self.nouns}"

    @property
    def list_may_be_cut(self) -> bool:
        """Whether a search may have found more that are significant than it listed."""
        top = self.spec["statistic"].get("top")
        return self.searched and len(self.significant) == top

    @property
    def has_tie(self) -> bool:
        threshold = self.result["threshold"]
        return threshold is not None and any(
            math.isclose(row["score"], threshold, rel_tol=formats.ROUNDING)
            for row in self.analyses
            if not row["significant"]
        )

    @cached_property
    def best(self) -> Analysis:
        return max(self.analyses, key=lambda analysis: analysis["score"])

    @cached_property
    def digits(self) -> int:
        """Enough to show on which side of the threshold the nearest analysis lies."""
        threshold = self.threshold
        if threshold is None or not self.analyses:
            return formats.DIGITS
        gaps = {
            one: abs(one - threshold) for one in (self.shown(row["score"]) for row in self.analyses)
        }
        return formats.digits_to_tell_apart(min(gaps, key=gaps.__getitem__), threshold)

    def number(self, value: float) -> str:
        return formats.number(value, self.digits)

    def worth_showing(self, limit: int) -> list[Analysis]:
        """A small fixed family whole and in its own order; otherwise the best, best first."""
        if self.searched:
            return (self.significant or self.analyses[:_BEST_FEW])[:limit]
        if len(self.analyses) <= limit:
            return self.analyses
        return sorted(self.analyses, key=lambda analysis: -analysis["score"])[:limit]


def _statistic(description: Mapping[str, Any]) -> Statistic | None:
    """None for a user's function, or a plug-in that is not installed where the report is made."""
    if CUSTOM in description["name"].split(","):
        return None
    with suppress(InputError):
        return as_statistic(description)
    return None
