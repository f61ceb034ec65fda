"""The statistic for tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.declarations import Option, Wording
from fewrs_ray.core.errors import require_flag, require_whole
from fewrs_ray.core.protocols import Evaluator, NullModel, Statistic

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table


@dataclass(frozen=True, kw_only=True)
class Subgroups(Statistic):
    """Searches every conjunction of conditions for rows with unusually many positives."""

    name = "subgroups"
    kind = "table"
    title = "Which combinations of conditions go with the outcome?"
    command = "subgroups"
    searched = True
    recommended_null: ClassVar = {"name": "permutation"}
    wording = Wording(
        noun="subgroup",
        value="quality",
        definition="a subgroup's share of the rows, times its rate minus the overall rate",
        verbs=("has", "have"),
        claim="a {clearly}{direction} rate of {target} than the null model gives",
        caveat="Subgroups overlap, so one effect can show in many of them.",
        shares=("rate", "overall_rate"),
    )

    depth: Annotated[int, Option("The most conditions in a subgroup.", "Z")] = 2
    cuts: Annotated[
        int, Option("The number of quantiles at which numbers and times are cut.", "N")
    ] = 4
    top: Annotated[int, Option("The most results to list.", "K", shapes_resamples=False)] = 100
    all_variants: Annotated[
        bool,
        Option(
            "List every description of the same rows, not only the shortest.",
            shapes_resamples=False,
        ),
    ] = False

    def __post_init__(self) -> None:
        for option, most in (("depth", 32), ("cuts", 1_000), ("top", 1_000_000)):
            object.__setattr__(self, option, require_whole(option, getattr(self, option), 1, most))
        require_flag("all_variants", self.all_variants)

    def describe(self) -> str:
        conditions = "one condition" if self.depth == 1 else f"up to {self.depth} conditions"
        return f"the quality of subgroups of {conditions}"

    def prepare(self, data: "Table", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.tables.evaluator import SubgroupEvaluator

        return SubgroupEvaluator(
            data,
            depth=self.depth,
            cuts=self.cuts,
            top=self.top,
            all_variants=self.all_variants,
            alternative=alternative,
        )

    def baselines(
        self, facts: Mapping[str, Any], maxima: Floats, alpha: float, alternative: str
    ) -> dict[str, float]:
        """The conditional bound of FSR (Pellegrina and Vandin), which is one-sided.

        A two-sided search spends half of alpha on each side and takes the higher bound.
        """
        rate, rows, widest = facts["overall_rate"], facts["rows"], facts["widest_condition"]
        rates = {"greater": [rate], "less": [1 - rate], "two-sided": [rate, 1 - rate]}[alternative]
        log_odds = math.log(4 * len(rates) / alpha)
        of_mean = math.sqrt(min(0.5, 2 * widest) * log_odds / (len(maxima) * rows))
        variance = max((1 - mu) * min(mu, widest) for mu in rates)
        return {"fsr": float(maxima.mean()) + of_mean + math.sqrt(2 * log_odds * variance / rows)}
