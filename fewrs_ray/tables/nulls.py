"""The null model for tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.protocols import ExactSampler, NullModel

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table


@dataclass(frozen=True, kw_only=True)
class Permutation(NullModel):
    """Shuffles the target, so that it is independent of the columns."""

    name: ClassVar[str] = "permutation"
    title: ClassVar[str] = "Shuffle the outcome"
    kind: ClassVar[str] = "table"

    def describe(self) -> str:
        return "every column and the number of positives"

    def prepare(self, data: "Table") -> ExactSampler:
        return _TargetShuffler(data)


class _TargetShuffler(ExactSampler):
    def __init__(self, table: "Table") -> None:
        self.table = table
        self.task_bytes = table.target.nbytes

    def draw(self, rng: np.random.Generator) -> "Table":
        return self.table.with_target(rng.permutation(self.table.target))
