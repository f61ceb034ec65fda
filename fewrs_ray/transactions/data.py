"""A 0/1 matrix held as the items of each row."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s, Ints, frozen, tally
from fewrs_ray.core.columns import require_codes, strings, write_csv
from fewrs_ray.core.errors import listed
from fewrs_ray.core.protocols import Dataset

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_ONES = 2**31 - 1

SMALL_BYTES = 1 << 16
"""What a task declares for the memory that does not grow with the data."""

READ_AS_MATRIX = {
    line: f"Read with a {line} for each item, in which any quantity above 0 counts once."
    for line in ("column", "row")
}
"""The notes that record which way round a matrix was read."""


@dataclass(frozen=True, repr=False, eq=False)
class Transactions(Dataset):
    """Made by `read_transactions`. A statistic receives each resample as one of these.

    Parameters
    ----------
    offsets, items
        Row r holds `items[offsets[r]:offsets[r + 1]]`, in no set order and with no repeat.
    item_names
        The name of each item, in the order of the numbers in `items`.
    notes
        What the reader had to say, which reports pass on.
    strata
        A number below `n_rows` for each row. Items move only between rows with the same one.

    Examples
    --------
    >>> baskets = fr.read_transactions("examples/baskets.csv")
    >>> baskets.to_sparse().shape
    (1000, 12)
    """

    kind: ClassVar[str] = "transactions"

    offsets: Ints
    items: Int32s
    item_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    strata: Int32s | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "offsets", frozen(self.offsets, np.int64))
        object.__setattr__(self, "items", frozen(self.items, np.int32))
        if self.strata is not None:
            object.__setattr__(self, "strata", frozen(self.strata, np.int32))

    @property
    def n_rows(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def supports(self) -> Ints:
        """The number of rows that hold each item."""
        return frozen(tally(self.items, len(self.item_names)), np.int64)

    def to_sparse(self) -> "csr_array":
        """The matrix of rows by items."""
        from scipy.sparse import csr_array

        content = np.ones(len(self.items), np.int64), self.items.copy(), self.offsets.copy()
        matrix = csr_array(content, shape=(self.n_rows, len(self.item_names)))
        matrix.sort_indices()
        return matrix

    def with_rows(self, offsets: Ints, items: Int32s) -> Self:
        return dataclasses.replace(self, offsets=offsets, items=items)

    def summary(self) -> dict[str, int]:
        counts = {"rows": self.n_rows, "items": len(self.item_names), "ones": len(self.items)}
        return counts | ({} if self.strata is None else {"strata": len(np.unique(self.strata))})

    def descriptions(self) -> dict[str, str]:
        by_support = (self.item_names[item] for item in np.argsort(-self.supports, stable=True))
        lines = [f"the {line}s: " for line, note in READ_AS_MATRIX.items() if note in self.notes]
        phrases = {"items": "".join(lines) + listed(by_support, 3)}
        if self.strata is not None:
            phrases["strata"] = "items move only between transactions of one stratum"
        return phrases

    def to_arrays(self) -> dict[str, Any]:
        return {
            "offsets": self.offsets,
            "items": self.items,
            "item_names": strings(self.item_names),
        } | ({} if self.strata is None else {"strata": self.strata})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names = tuple(strings(arrays["item_names"]).to_pylist())
        items = require_codes(arrays["items"], len(names))
        if arrays["offsets"].type != pa.int64() or arrays["offsets"].null_count:
            raise ValueError("the row offsets are not 64-bit numbers")
        offsets = arrays["offsets"].to_numpy()
        strata = require_codes(arrays["strata"], len(offsets) - 1) if "strata" in arrays else None
        data = cls(offsets, items, names, notes, strata)
        if not 0 < len(items) <= MOST_ONES or len(set(names)) < len(names):
            raise ValueError("there are no items, or two have one name")
        data.require_sound()
        return data

    def require_sound(self) -> None:
        """Raise ValueError unless the arrays make a 0/1 matrix: kernels take that on trust."""
        offsets, items, n_items = self.offsets, self.items, len(self.item_names)
        if offsets.ndim != 1 or items.ndim != 1 or self.n_rows < 1:
            raise ValueError("there are no rows")
        if offsets[0] != 0 or offsets[-1] != len(items) or np.any(offsets[1:] < offsets[:-1]):
            raise ValueError("the rows and items do not match")
        if len(items) and not (items.min() >= 0 and items.max() < n_items):
            raise ValueError("an item is out of range")
        if self.strata is not None and self.strata.shape != (self.n_rows,):
            raise ValueError("the rows and strata do not match")
        cells = np.repeat(np.arange(self.n_rows) * n_items, np.diff(offsets))
        cells += items
        cells.sort()
        if np.any(cells[1:] == cells[:-1]):
            raise ValueError("a row holds an item twice")

    def write_text(self, stem: str) -> list[str]:
        """In long form, which no names can make ambiguous. An empty row has one empty item."""
        sizes = np.diff(self.offsets)
        rows = np.repeat(np.arange(1, self.n_rows + 1), np.maximum(sizes, 1))
        items = np.insert(self.items, self.offsets[:-1][sizes == 0], len(self.item_names))
        names = strings([*self.item_names, ""]).take(items)
        strata = {} if self.strata is None else {"strata": self.strata[rows - 1]}
        return [write_csv(f"{stem}.csv", {"transaction": rows, "item": names} | strata)]


def rows_by_length(data: Transactions) -> Int32s:
    """Those that are not empty. In this order a processor predicts the loops over their items."""
    lengths = np.diff(data.offsets)
    return frozen(np.argsort(lengths, kind="stable")[np.sum(lengths == 0) :], np.int32)


def name_in_set(item: str) -> str:
    """Quotes keep an item with a comma in its name from reading as two."""
    return json.dumps(item, ensure_ascii=False) if "," in item or '"' in item else item
