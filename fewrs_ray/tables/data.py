"""Columns that describe rows, and a target: yes or no, or a number."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray, Floats, Int32s, frozen
from fewrs_ray.core.columns import require_codes, strings, write_csv
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.parsing.cells import as_text

_COLUMN_TYPES = (pa.string(), pa.float64(), pa.timestamp("s"), pa.duration("us"))
_WIDEST_SCALE = 1e100


@dataclass(frozen=True, repr=False, eq=False)
class Table(Dataset):
    """Made by `read_table`. A statistic receives each resample as one of these.

    Examples
    --------
    >>> table = fr.read_table("examples/customers.csv", target="churned")
    >>> table.target_rule, table.columns.column_names
    ('churned = yes', ['plan', 'region', 'support_calls', 'age'])
    """

    kind: ClassVar[str] = "table"

    columns: pa.Table
    """Each is string, float64 (finite), timestamp[s] or duration[us]; a missing value is null."""
    target: AnyArray
    """Booleans or, if `numeric`, finite floats."""
    target_rule: str
    """What makes a row positive, such as `Survived = 1`, or the name of a numeric target."""
    notes: tuple[str, ...] = ()
    numeric: bool = False
    strata: Int32s | None = None
    """Each row's stratum, numbered from 0 with none left empty."""
    within: str = "stratum"
    """The name of the column that gave the strata."""

    def __post_init__(self) -> None:
        kind: Any = np.float64 if self.numeric else np.bool_
        object.__setattr__(self, "target", frozen(self.target, kind))
        if self.strata is not None:
            object.__setattr__(self, "strata", frozen(self.strata, np.int32))

    def with_target(self, target: AnyArray) -> Self:
        return dataclasses.replace(self, target=target)

    def summary(self) -> dict[str, int]:
        counts = {"rows": len(self.target), "columns": self.columns.num_columns}
        if not self.numeric:
            counts["positives"] = int(np.count_nonzero(self.target))
        if self.strata is not None:
            counts["strata"] = int(self.strata.max()) + 1
        return counts

    def descriptions(self) -> dict[str, str]:
        phrases = {"outcome" if self.numeric else "target": self.target_rule}
        if self.strata is not None:
            phrases["strata"] = f"rows are compared only with those of the same {self.within}"
        return phrases

    def to_arrays(self) -> dict[str, Any]:
        arrays = {
            "names": strings(self.columns.column_names),
            "target": self.target,
            "target_rule": strings([self.target_rule]),
        }
        for index, column in enumerate(self.columns.columns):
            arrays[f"column_{index}"] = column.combine_chunks()
        if self.strata is not None:
            arrays |= {"strata": self.strata, "within": strings([self.within])}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names, rules = strings(arrays["names"]).to_pylist(), strings(arrays["target_rule"])
        if not names or len(set(names)) != len(names) or len(rules) != 1:
            raise ValueError("the columns are not properly named")
        if arrays["target"].type not in (pa.bool_(), pa.float64()) or arrays["target"].null_count:
            raise ValueError("the target is not yes or no, or a number, in every row")
        target = arrays["target"].to_numpy(zero_copy_only=False)
        if np.all(target == target[:1]):
            raise ValueError("the target has only one value")
        if (numeric := target.dtype != np.bool_) and not has_usable_scale(target):
            raise ValueError("the target's numbers are out of range")
        columns = [arrays.get(f"column_{index}") for index in range(len(names))]
        for column in columns:
            if column is None or column.type not in _COLUMN_TYPES or len(column) != len(target):
                raise ValueError("a column does not hold text, numbers or times for every row")
            if column.type == pa.float64() and not np.isfinite(column.drop_null().to_numpy()).all():
                raise ValueError("a column holds a number that is not finite")
        table = cls(pa.table(columns, names=names), target, rules[0].as_py(), notes, numeric)
        if "strata" not in arrays:
            return table
        strata = require_codes(arrays["strata"], len(target))
        if len(strata) != len(target) or not np.bincount(strata).all():
            raise ValueError("the strata do not divide the rows")
        (within,) = strings(arrays["within"]).to_pylist()
        return dataclasses.replace(table, strata=strata, within=within)

    def write_text(self, stem: str) -> list[str]:
        """Any strata come last but one, by number, and the target last. Yes is 1 and no is 0."""
        columns = dict(zip(self.columns.column_names, self.columns.columns, strict=True))
        spans = (name for name, column in columns.items() if pa.types.is_duration(column.type))
        columns |= {name: as_text(columns[name].combine_chunks()) for name in spans}
        added = {} if self.strata is None else {"strata": self.strata}
        added["target"] = self.target if self.numeric else self.target.astype(np.int8)
        for name, values in added.items():
            while name in columns:
                name += "_"
            columns[name] = values
        return [write_csv(f"{stem}.csv", columns)]


def has_usable_scale(numbers: Floats) -> bool:
    """Whether their sums and squares can neither overflow nor vanish."""
    return bool(1 / _WIDEST_SCALE <= np.abs(numbers).max() <= _WIDEST_SCALE)
