"""The null model for tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.protocols import ExactSampler, NullModel
from fewrs_ray.core.strata import SHUFFLING_BYTES, count_movable, shuffle_within

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table

_NANOSECONDS_A_ROW, _NANOSECONDS_WITHIN = 15, 40


@dataclass(frozen=True, kw_only=True)
class Permutation(NullModel):
    """Shuffles the target, within strata if there are any, so that no column bears on it.

    Examples
    --------
    >>> table = fr.read_table("examples/customers.csv", target="churned", within="plan")
    >>> result = fr.run(table, null=fr.Permutation(), statistic=fr.Subgroups(), seed=0)
    >>> result.significant[0]
    'support_calls >= 3'
    """

    name: ClassVar[str] = "permutation"
    title: ClassVar[str] = "Shuffle the outcome"
    kind: ClassVar[str] = "table"

    def describe(self) -> str:
        return "every column and how often each outcome occurs"

    def prepare(self, data: "Table") -> ExactSampler:
        return _TargetShuffler(data)


class _TargetShuffler(ExactSampler):
    def __init__(self, table: "Table") -> None:
        self.table, self.notes = table, tuple(_cautions(table))
        n_rows, has_strata = len(table.target), table.strata is not None
        self.scratch_bytes = has_strata * SHUFFLING_BYTES * n_rows
        self.task_bytes = table.target.nbytes + self.scratch_bytes
        self.nanoseconds = n_rows * (_NANOSECONDS_WITHIN if has_strata else _NANOSECONDS_A_ROW)

    def draw(self, rng: np.random.Generator) -> "Table":
        target, strata = self.table.target.copy(), self.table.strata
        if strata is None:
            rng.shuffle(target)
        else:
            shuffle_within(target, strata, rng)
        return self.table.with_target(target)


def _cautions(table: "Table") -> Iterator[str]:
    if table.strata is None:
        return
    movable, n_rows = count_movable(table.target, table.strata), len(table.target)
    remedy = "Give --within a column with larger groups, or leave it out."
    if not movable:
        yield (
            "Nothing can move, since no stratum holds two different outcomes: every resample is "
            f"the data itself, so the test cannot find anything. {remedy}"
        )
    elif 2 * movable < n_rows:
        yield (
            f"Only {movable:,} of the {n_rows:,} rows lie in a stratum that holds different "
            f"outcomes. The others cannot move, and add nothing to the test. {remedy}"
        )
