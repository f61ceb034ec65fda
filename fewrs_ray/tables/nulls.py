"""The null model for tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.protocols import ExactSampler, NullModel

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table

_NANOSECONDS_A_ROW = 12


@dataclass(frozen=True, kw_only=True)
class Permutation(NullModel):
    """Shuffles the target, within strata if there are any, so that no column bears on it."""

    name: ClassVar[str] = "permutation"
    title: ClassVar[str] = "Shuffle the outcome"
    kind: ClassVar[str] = "table"

    def describe(self) -> str:
        return "every column and how often each outcome occurs"

    def prepare(self, data: "Table") -> ExactSampler:
        return _TargetShuffler(data) if data.strata is None else _StrataShuffler(data)


class _TargetShuffler(ExactSampler):
    def __init__(self, table: "Table") -> None:
        self.table = table
        self.task_bytes = table.target.nbytes
        self.nanoseconds = _NANOSECONDS_A_ROW * len(table.target)

    def draw(self, rng: np.random.Generator) -> "Table":
        return self.table.with_target(rng.permutation(self.table.target))


class _StrataShuffler(ExactSampler):
    def __init__(self, table: "Table") -> None:
        assert table.strata is not None
        self.table, n_rows = table, len(table.target)
        # NumPy sorts 16-bit keys by radix, in linear time.
        self.strata = table.strata.astype(np.min_scalar_type(table.strata.max()))
        self.by_stratum = np.argsort(self.strata, kind="stable")
        self.scratch_bytes = 24 * n_rows
        self.task_bytes = table.target.nbytes + self.scratch_bytes
        self.nanoseconds = (2 if self.strata.itemsize <= 2 else 8) * _NANOSECONDS_A_ROW * n_rows
        self.notes = self._notes()

    def draw(self, rng: np.random.Generator) -> "Table":
        """A uniform order of all rows holds an independent uniform order of each stratum."""
        shuffled = rng.permutation(len(self.strata))
        shuffled = shuffled[np.argsort(self.strata[shuffled], kind="stable")]
        target = np.empty_like(self.table.target)
        target[self.by_stratum] = self.table.target[shuffled]
        return self.table.with_target(target)

    def _notes(self) -> tuple[str, ...]:
        strata, target, within = self.strata, self.table.target, self.table.within
        sizes = np.bincount(strata)
        one_of_each = target[self.by_stratum[np.cumsum(sizes) - 1]]
        varies = np.bincount(strata, target != one_of_each[strata]) > 0
        movable = int(sizes[varies].sum())
        advice = "Give --within a column with fewer values, so that its strata are larger."
        if not movable:
            return (
                f"Nothing can move: no two rows of the same {within} differ in their outcome. "
                f"Every resample is the data itself, so the test cannot find anything. {advice}",
            )
        if 2 * movable < len(target):
            return (
                f"Only {movable:,} of {len(target):,} rows can move: the others have the same "
                f"outcome as every row of their {within}, and add nothing to the test. {advice}",
            )
        return ()
