"""Small conversions between Arrow columns and NumPy arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s


def strings(values: Sequence[str] | pa.Array) -> pa.Array:
    """An Arrow array of text with nothing missing."""
    array = values if isinstance(values, pa.Array) else pa.array(values, pa.string())
    if array.type != pa.string() or array.null_count:
        raise ValueError("a column of names does not hold text")
    return array


def require_codes(column: pa.Array, size: int, least: int = 0) -> Int32s:
    """Kernels index by these numbers unchecked, so those from a file are checked here."""
    if column.type != pa.int32() or column.null_count:
        raise ValueError("a column of codes does not hold 32-bit numbers")
    codes: Int32s = column.to_numpy()
    if len(codes) and not (least <= np.min(codes) and np.max(codes) < size):
        raise ValueError("a code is out of range")
    return codes


def write_csv(path: str, columns: Mapping[str, Any]) -> str:
    from pyarrow import csv

    csv.write_csv(pa.table(columns), path)
    return path
