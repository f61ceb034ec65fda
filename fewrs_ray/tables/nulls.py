"""The null model for tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from fewrs_ray.core.protocols import ExactSampler, NullModel
from fewrs_ray.core.strata import Shuffler

if TYPE_CHECKING:
    from fewrs_ray.tables.data import Table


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
        return Shuffler(data.target, data.strata, data.with_target, ("outcome", "row"))
