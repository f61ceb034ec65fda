"""Columns that describe rows, and a yes/no target."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags, frozen
from fewrs_ray.core.columns import strings, write_csv
from fewrs_ray.core.protocols import Dataset

_COLUMN_TYPES = (pa.string(), pa.float64(), pa.timestamp("s"))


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

    def with_target(self, target: Flags) -> Self:
        return dataclasses.replace(self, target=target)

    def summary(self) -> dict[str, int]:
        return {
            "rows": len(self.target),
            "columns": self.columns.num_columns,
            "positives": int(np.count_nonzero(self.target)),
        }

    def descriptions(self) -> dict[str, str]:
        return {"target": self.target_rule}

    def to_arrays(self) -> dict[str, Any]:
        return {
            "names": strings(self.columns.column_names),
            "target": self.target,
            "target_rule": strings([self.target_rule]),
            **{
                f"column_{index}": column.combine_chunks()
                for index, column in enumerate(self.columns.columns)
            },
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names, rules = strings(arrays["names"]).to_pylist(), strings(arrays["target_rule"])
        if not names or len(set(names)) != len(names) or len(rules) != 1:
            raise ValueError("the columns are not properly named")
        if arrays["target"].type != pa.bool_() or arrays["target"].null_count:
            raise ValueError("the target is not yes or no in every row")
        target = arrays["target"].to_numpy(zero_copy_only=False)
        if not 0 < np.count_nonzero(target) < len(target):
            raise ValueError("the target has only one value")
        columns = [arrays.get(f"column_{index}") for index in range(len(names))]
        for column in columns:
            if column is None or column.type not in _COLUMN_TYPES or len(column) != len(target):
                raise ValueError("a column does not hold text, numbers or times for every row")
            if column.type == pa.float64() and not np.isfinite(column.drop_null().to_numpy()).all():
                raise ValueError("a column holds a number that is not finite")
        return cls(pa.table(columns, names=names), target, rules[0].as_py(), notes)

    def write_text(self, stem: str) -> list[str]:
        """The target comes last, as 1 or 0, in a column named `target`."""
        columns = dict(zip(self.columns.column_names, self.columns.columns, strict=True))
        name = "target"
        while name in columns:
            name += "_"
        return [write_csv(f"{stem}.csv", {**columns, name: self.target.astype(np.int8)})]
