"""A 0/1 matrix held as the items of each row."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, frozen
from fewrs_ray.core.protocols import Dataset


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
