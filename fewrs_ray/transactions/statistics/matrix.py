"""The statistics of a matrix such as species by sites: its pairs, checkerboards and nesting."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from fewrs_ray.core.declarations import Need, Option, Wording, documented
from fewrs_ray.core.errors import counted, require_whole
from fewrs_ray.core.protocols import MOST_POWER, Evaluator, NullModel, Statistic
from fewrs_ray.transactions.statistics.itemsets import MOST_LISTED, Top, against_chance
from fewrs_ray.transactions.traits import KNOWN_ITEMS, SUPPORTS, TWO_ITEMS

if TYPE_CHECKING:
    from fewrs_ray.transactions.data import Transactions


class _MatrixStatistic(Statistic):
    kind = "transactions"
    needs = (KNOWN_ITEMS, TWO_ITEMS)
    recommended_null: ClassVar = {"name": "gmmt"}
    defaults = MOST_POWER


@documented
@dataclass(frozen=True, kw_only=True)
class Pairs(_MatrixStatistic):
    """Which two items occur together too often or too seldom: the rows that each pair shares.

    Notes
    -----
    Rarer items than `min_count` are in no pair, but stay in the null, since they make up each
    row's length. More than a million pairs are refused.

    Examples
    --------
    >>> survey = fr.read_transactions("examples/plants.csv", within="soil")
    >>> fr.run(survey, statistic=fr.Pairs(), seed=0).significant
    ['bracken, heather']
    """

    name = "pairs"
    title = "Which two items occur together too often, or too seldom?"
    picture = "heat map"
    needs_of_null = (
        Need(f"a null that keeps {SUPPORTS}", lambda kept: SUPPORTS in kept, "Give --null gmmt."),
    )
    wording = Wording(
        noun="pair",
        value="together",
        verbs=("occurs", "occur"),
        claim="together {clearly}{direction} often than the null model gives",
        directions=("more", "less"),
    )

    min_count: Annotated[
        int, Option("Pair only the items that occur at least this many times.", "N")
    ] = 1
    top: Top = 100

    def __post_init__(self) -> None:
        object.__setattr__(self, "min_count", require_whole("min_count", self.min_count, 1))
        object.__setattr__(self, "top", require_whole("top", self.top, 1, MOST_LISTED))

    def describe(self) -> str:
        which = f" that each occur {self.min_count:,} times or more" if self.min_count > 1 else ""
        return f"how often every two items{which} are found together"

    def prepare(self, data: "Transactions", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.transactions.overlaps.pairs import PairCounter

        return PairCounter(data, self.min_count)

    def suggested(self, data: "Transactions", null: NullModel) -> dict[str, int]:
        from fewrs_ray.transactions.overlaps.pairs import least_count_that_fits

        least = least_count_that_fits(data.supports)
        return {"min_count": least} if least > self.min_count else {}

    def plainly(self, analysis: Mapping[str, Any]) -> str:
        shared, usual = int(analysis["observed"]), analysis["null_mean"]
        way = "often" if shared > usual else "seldom"
        return f"too {way}: together {counted(shared, 'time')}, {against_chance(usual)}"


@dataclass(frozen=True, kw_only=True)
class CScore(_MatrixStatistic):
    """Whether items avoid each other: the mean number of checkerboards in a pair of items.

    Notes
    -----
    Two items that are in a and b rows, and share s, have (a - s)(b - s) checkerboards. Items that
    never occur are left out.

    Examples
    --------
    >>> survey = fr.read_transactions("examples/plants.csv", within="soil")
    >>> result = fr.run(survey, statistic=fr.CScore(), seed=0)
    >>> round(result.analyses[0]["observed"], 1)
    783.2
    """

    name = "c_score"
    title = "Do items avoid each other, over the whole matrix?"

    def describe(self) -> str:
        return "the C-score, which is high when items avoid each other"

    def prepare(self, data: "Transactions", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.transactions.overlaps.checkerboards import CheckerboardCounter

        return CheckerboardCounter(data, self.name)


@dataclass(frozen=True, kw_only=True)
class NODF(_MatrixStatistic):
    """Whether poor rows hold subsets of what rich rows hold: nestedness, from 0 to 100.

    Notes
    -----
    The mean runs over pairs of rows and pairs of items together. A pair scores the share of the
    smaller one that lies within the larger, or 0 if their totals are equal or one is empty. Items
    that never occur are left out, and empty rows stay.

    Examples
    --------
    >>> nested = fr.read_transactions([{"a", "b", "c"}, {"a", "b"}, {"a"}])
    >>> fr.run(nested, statistic=fr.NODF(), seed=0).analyses[0]["observed"]
    100.0
    """

    name = "nodf"
    title = "Is the matrix nested, with poor sites holding subsets of rich ones?"

    def describe(self) -> str:
        return "NODF, from 0 to 100, which is high when poor sites hold subsets of rich ones"

    def prepare(self, data: "Transactions", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.transactions.overlaps.nesting import NestingMeter

        return NestingMeter(data, self.name)
