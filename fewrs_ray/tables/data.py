"""Columns that describe rows, and a yes/no target."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags, frozen
from fewrs_ray.core.protocols import Dataset


@dataclass(frozen=True, repr=False, eq=False)
class Table(Dataset):
    """Made by `read_table`. A statistic receives each resample as one of these."""

    kind: ClassVar[str] = "table"

    columns: pa.Table
    """Each is string, float64 (finite) or timestamp[s]; a missing value is null."""
    target: Flags
    target_rule: str
    """What makes a row positive, in words: `Survived = 1`, `column 9 >= 9`."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", frozen(self.target, np.bool_))
