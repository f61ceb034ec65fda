"""What every form of report needs to work out from a result."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Wording
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Statistic
from fewrs_ray.custom import CUSTOM
from fewrs_ray.report import formats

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
        self.single = len(self.analyses) == 1 and not self.searched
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
        return 0.0 - score if self.low_is_surprising else score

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
        threshold = self.result["threshold"]
        if threshold is None or not self.analyses:
            return formats.DIGITS
        gaps = {row["score"]: abs(row["score"] - threshold) for row in self.analyses}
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
    with suppress(InputError):
        if description["name"] != CUSTOM:
            return cast(Statistic, catalogue.build("statistic", description))
    return None
