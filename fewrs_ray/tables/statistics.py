"""The statistic for tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.declarations import Option, Wording, documented
from fewrs_ray.core.errors import InputError, quoted, require_flag, require_whole
from fewrs_ray.core.protocols import Evaluator, NullModel, Statistic
from fewrs_ray.tables.wording import in_plain_terms, wording_of

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table


@documented
@dataclass(frozen=True, kw_only=True)
class Subgroups(Statistic):
    """Searches every conjunction of conditions for rows whose outcome is unusual.

    Examples
    --------
    >>> table = fr.read_table("examples/customers.csv", target="churned")
    >>> result = fr.run(table, statistic=fr.Subgroups(depth=3), seed=0)
    >>> [finding["name"] for finding in result.findings]
    ['plan = monthly and support_calls >= 3']
    """

    name = "subgroups"
    kind = "table"
    title = "Which combinations of conditions go with the outcome?"
    command = "subgroups"
    searched = True
    recommended_null: ClassVar = {"name": "permutation"}
    wording = wording_of({}, 1)

    depth: Annotated[int, Option("The most conditions in a subgroup.", "Z")] = 2
    cuts: Annotated[
        int, Option("The number of quantiles at which numbers and times are cut.", "N")
    ] = 4
    size_power: Annotated[
        float,
        Option(
            "How much a subgroup's size counts, from 0 to 1. At 1 large subgroups win, and at 0.5 "
            "small strong ones can.",
            "A",
        ),
    ] = 1.0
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
        power: Any = self.size_power
        if not isinstance(power, Real) or isinstance(power, bool) or not 0 <= float(power) <= 1:
            raise InputError(f"size_power must be a number from 0 to 1, not {quoted(power)}.")
        object.__setattr__(self, "size_power", float(power))

    def describe(self) -> str:
        conditions = "one condition" if self.depth == 1 else f"up to {self.depth} conditions"
        return f"the quality of subgroups of {conditions}"

    def worded(self, descriptions: Mapping[str, str]) -> Wording:
        return wording_of(descriptions, self.size_power)

    def plainly(self, analysis: Mapping[str, Any]) -> str:
        return in_plain_terms(analysis)

    def prepare(self, data: "Table", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.tables.evaluator import SubgroupEvaluator

        return SubgroupEvaluator(
            data,
            depth=self.depth,
            cuts=self.cuts,
            size_power=self.size_power,
            top=self.top,
            all_variants=self.all_variants,
            alternative=alternative,
        )

    def baselines(
        self, facts: Mapping[str, Any], maxima: Floats, alpha: float, alternative: str
    ) -> dict[str, float]:
        """The conditional bound of FSR (Pellegrina and Vandin), which is one-sided.

        A two-sided search spends half of alpha on each side and takes the higher bound. It is
        proved only for a yes/no target with no strata and a size power of 1.
        """
        if "widest_condition" not in facts:
            return {}
        rate, rows, widest = facts["overall_rate"], facts["rows"], facts["widest_condition"]
        rates = {"greater": [rate], "less": [1 - rate], "two-sided": [rate, 1 - rate]}[alternative]
        log_odds = math.log(4 * len(rates) / alpha)
        of_mean = math.sqrt(min(0.5, 2 * widest) * log_odds / (len(maxima) * rows))
        variance = max((1 - mu) * min(mu, widest) for mu in rates)
        return {"fsr": float(maxima.mean()) + of_mean + math.sqrt(2 * log_odds * variance / rows)}
