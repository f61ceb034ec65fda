"""The null models for transactions."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from fewrs_ray.core.protocols import ChainSampler, ExactSampler, NullModel
from fewrs_ray.transactions.traits import JOINT_MARGINS, LENGTHS, NO_STRATA, SUPPORTS

if TYPE_CHECKING:
    from fewrs_ray.transactions.data import Transactions


@dataclass(frozen=True, kw_only=True)
class GMMT(NullModel):
    """Uniform over the 0/1 matrices with the same row and column sums, within each stratum.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> (drawn,) = fr.resamples(baskets, null=fr.GMMT(), n_resamples=1, seed=0)
    >>> drawn.offsets.tolist() == baskets.offsets.tolist()
    True
    """

    name: ClassVar[str] = "gmmt"
    title: ClassVar[str] = "Shuffle the items, keeping both margins"
    kind: ClassVar[str] = "transactions"

    def describe(self) -> str:
        return f"{LENGTHS} and {SUPPORTS}"

    def preserved(self) -> frozenset[str]:
        return frozenset({LENGTHS, SUPPORTS})

    def prepare(self, data: "Transactions") -> ChainSampler:
        from fewrs_ray.transactions.sampling.gmmt import MatrixSampler

        return MatrixSampler(data)


@dataclass(frozen=True, kw_only=True)
class Alice(NullModel):
    """Uniform over the bags of rows that also keep how lengths and supports go together.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> (drawn,) = fr.resamples(baskets, null=fr.Alice(), n_resamples=1, seed=0)
    >>> drawn.supports.tolist() == baskets.supports.tolist()
    True
    """

    name: ClassVar[str] = "alice"
    title: ClassVar[str] = "Shuffle the items, keeping how the margins go together"
    kind: ClassVar[str] = "transactions"
    needs = (NO_STRATA,)

    def describe(self) -> str:
        return f"row lengths, item supports, and {JOINT_MARGINS}"

    def preserved(self) -> frozenset[str]:
        return frozenset({LENGTHS, SUPPORTS, JOINT_MARGINS})

    def prepare(self, data: "Transactions") -> ChainSampler:
        from fewrs_ray.transactions.sampling.alice import BagSampler

        return BagSampler(data)


@dataclass(frozen=True, kw_only=True)
class Independent(NullModel):
    """Puts each item in as many rows as before, chosen at random.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> (drawn,) = fr.resamples(baskets, null=fr.Independent(), n_resamples=1, seed=0)
    >>> drawn.supports.tolist() == baskets.supports.tolist()
    True
    """

    name: ClassVar[str] = "independent"
    title: ClassVar[str] = "Scatter each item over the rows by itself"
    kind: ClassVar[str] = "transactions"
    needs = (NO_STRATA,)

    def describe(self) -> str:
        return SUPPORTS

    def preserved(self) -> frozenset[str]:
        return frozenset({SUPPORTS})

    def prepare(self, data: "Transactions") -> ExactSampler:
        from fewrs_ray.transactions.sampling.independent import ColumnShuffler

        return ColumnShuffler(data)
