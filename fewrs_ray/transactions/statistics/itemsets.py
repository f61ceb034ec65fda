"""The statistics of itemsets: how many are frequent, and which stand out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from fewrs_ray.core.declarations import Option, Wording, documented
from fewrs_ray.core.errors import (
    InputError,
    counted,
    quoted,
    require_flag,
    require_whole,
)
from fewrs_ray.core.protocols import Evaluator, NullModel, Statistic

if TYPE_CHECKING:
    from fewrs_ray.transactions.data import Transactions
    from fewrs_ray.transactions.mining.advice import Adviser

_GIVE_A_SUPPORT = (
    "Give either min_support (--min-support), a share of the rows, "
    "or min_count (--min-count), a number of rows."
)
MOST_LISTED = 100_000
Top = Annotated[int, Option("The most results to list.", "K", shapes_resamples=False)]


@dataclass(frozen=True, kw_only=True)
class _ItemsetStatistic(Statistic):
    kind = "transactions"
    recommended_null: ClassVar = {"name": "gmmt"}
    asks_for_null = True

    min_support: Annotated[
        float | None,
        Option("The share of rows that must hold an itemset, such as 0.02.", "FRACTION"),
    ] = None
    min_count: Annotated[int | None, Option("The same as a number of rows.", "N")] = None
    budget: Annotated[
        int,
        Option(
            "The most steps, of about a nanosecond, that mining once may take.",
            "STEPS",
            advanced=True,
            shapes_resamples=False,
        ),
    ] = 30_000_000_000

    def __post_init__(self) -> None:
        if self.min_support is not None and self.min_count is not None:
            raise InputError(_GIVE_A_SUPPORT)
        if self.min_count is not None:
            self._keep_whole("min_count")
        if self.min_support is not None:
            object.__setattr__(self, "min_support", _require_share(self.min_support))
        self._keep_whole("budget", 2**53)

    def _keep_whole(self, option: str, most: int | None = None) -> None:
        object.__setattr__(self, option, require_whole(option, getattr(self, option), 1, most))

    def suggested(self, data: "Transactions", null: NullModel) -> dict[str, int]:
        return self._adviser(data, null).suggested_options()

    def _adviser(self, data: "Transactions", null: NullModel) -> "Adviser":
        from fewrs_ray.transactions.mining.advice import Adviser

        return Adviser(data, null, self.budget, lists=self.searched)

    def _settle(self, data: "Transactions", null: NullModel) -> tuple["Adviser", int]:
        """What mining needs: an adviser, and the least number of rows."""
        adviser = self._adviser(data, null)
        if self.min_support is None and self.min_count is None:
            raise InputError(_GIVE_A_SUPPORT + adviser.suggestion())
        return adviser, self._least_rows(data)

    def _least_rows(self, data: "Transactions") -> int:
        if self.min_count is None:
            # As the decimal that was typed: in floats, 0.07 * 100 exceeds 7.
            return math.ceil(Fraction(str(self.min_support)) * data.n_rows)
        if self.min_count > data.n_rows:
            raise InputError(
                f"min_count (--min-count) is {self.min_count:,}, but the data has only "
                f"{counted(data.n_rows, 'row')}. Lower it."
            )
        return self.min_count

    def _where(self) -> str:
        if self.min_support is None:
            return f"in at least {counted(self.min_count or 0, 'row')}"
        return f"in at least {100 * self.min_support:.10g}% of the rows"


def against_chance(usual: float) -> str:
    decimals = 0 if usual >= 100 else 1 if usual >= 1 else 2
    by_chance = f"{usual:,.{decimals}f}" if usual >= 0.005 else "nearly none"
    return f"against {by_chance} by chance"


def _require_share(value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and not value <= 0 and value <= 1:
        # By way of the text, so that a 32-bit 0.07 stays 0.07.
        return float(Fraction(str(value)))
    raise InputError(
        f"min_support (--min-support) is a share of the rows, above 0 and at most 1, not "
        f"{quoted(value)}. For a number of rows, use min_count (--min-count)."
    )


@documented
@dataclass(frozen=True, kw_only=True)
class FrequentItemsets(_ItemsetStatistic):
    """Whether items go together at all: the number of frequent itemsets, in all or by size.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> count = fr.FrequentItemsets(min_support=0.05)
    >>> fr.run(baskets, null=fr.GMMT(), statistic=count, seed=0).analyses[0]["name"]
    'frequent itemsets'
    """

    name = "itemsets"
    title = "Do items go together at all?"
    command = "itemsets"
    wording = Wording(noun="size")

    by_size: Annotated[
        bool, Option("Test the number of each size, from 1 to 10, in place of the total.")
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_flag("by_size", self.by_size)

    def describe(self) -> str:
        return f"the number of itemsets {'of each size ' if self.by_size else ''}{self._where()}"

    def prepare(self, data: "Transactions", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.transactions.mining.counting import ItemsetCounter

        return ItemsetCounter(*self._settle(data, null), by_size=self.by_size)


@documented
@dataclass(frozen=True, kw_only=True)
class EachItemset(_ItemsetStatistic):
    """Which items go together: the frequent itemsets that occur more often than expected.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> each = fr.EachItemset(min_support=0.02)
    >>> result = fr.run(baskets, null=fr.GMMT(), statistic=each, seed=0)
    >>> [finding["name"] for finding in result.findings]
    ['pasta, basil, tomatoes', 'jam, tea']
    """

    name = "each_itemset"
    title = "Which items go together?"
    command = "itemsets --each"
    searched = True
    wording = Wording(
        noun="itemset",
        value="support",
        score="how far the support lies above its expected value",
        scaling="scaled so that itemsets of all sizes compare",
        verbs=("occurs", "occur"),
        claim="{clearly}more often than the null model gives",
        caveat="An itemset can stand out only because a part of it does.",
    )

    top: Top = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep_whole("top", MOST_LISTED)

    def describe(self) -> str:
        return f"the support of each itemset {self._where()}, against its expected support"

    def prepare(self, data: "Transactions", null: NullModel, alternative: str) -> Evaluator:
        if alternative != "greater":
            raise InputError(
                f"Each itemset cannot be tested with the alternative {quoted(alternative)}: only "
                "frequent itemsets are searched, so those that are too rare would be missed. "
                "Use 'greater'."
            )
        from fewrs_ray.transactions.mining.ranking import ItemsetRanker

        return ItemsetRanker(*self._settle(data, null), self.top)

    def plainly(self, analysis: Mapping[str, Any]) -> str:
        lift = analysis["lift"]
        times = f"{lift:,.{int(lift < 10)}f} times as many"
        if lift < 2:
            times = f"{100 * (lift - 1):.{int(lift < 1.1)}f}% more"
        rows = counted(int(analysis["observed"]), "row")
        return f"in {rows}, {against_chance(analysis['expected'])}: {times}"
