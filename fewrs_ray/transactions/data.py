"""A 0/1 matrix held as the items of each row."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s, Ints, frozen, tally
from fewrs_ray.core.columns import require_codes, strings, write_csv
from fewrs_ray.core.protocols import Dataset

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_ONES = 2**31 - 1

SMALL_BYTES = 1 << 16
"""What a task declares for the memory that does not grow with the data."""


@dataclass(frozen=True, repr=False, eq=False)
class Transactions(Dataset):
    """Made by `read_transactions`. A statistic receives each resample as one of these."""

    kind: ClassVar[str] = "transactions"

    offsets: Ints
    """Row r holds `items[offsets[r]:offsets[r + 1]]`, in no set order and with no repeat."""
    items: Int32s
    """Positions in `item_names`."""
    item_names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "offsets", frozen(self.offsets, np.int64))
        object.__setattr__(self, "items", frozen(self.items, np.int32))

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
        return {"rows": self.n_rows, "items": len(self.item_names), "ones": len(self.items)}

    def to_arrays(self) -> dict[str, Any]:
        return {
            "offsets": self.offsets,
            "items": self.items,
            "item_names": strings(self.item_names),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names = tuple(strings(arrays["item_names"]).to_pylist())
        items = require_codes(arrays["items"], len(names))
        if arrays["offsets"].type != pa.int64() or arrays["offsets"].null_count:
            raise ValueError("the row offsets are not 64-bit numbers")
        data = cls(arrays["offsets"].to_numpy(), items, names, notes)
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
        return [write_csv(f"{stem}.csv", {"transaction": rows, "item": names})]
