"""Tables held in memory. They are known by their methods, so no library is imported for them."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet


def is_frame(source: object) -> bool:
    """Whether the object has named columns."""
    if isinstance(source, np.ndarray):
        return source.dtype.names is not None
    return isinstance(source, pa.Table | pa.RecordBatch) or (
        hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns")
    )


def is_pandas(source: object) -> bool:
    return hasattr(source, "iloc")


def is_sparse(source: object) -> bool:
    return hasattr(source, "tocoo")


def is_collection(source: object) -> bool:
    return isinstance(source, Iterable) and not isinstance(source, str | bytes)


def is_rows(source: object) -> bool:
    """Whether the object can be gone through, as a list can, and is no open file."""
    is_scalar = isinstance(source, np.ndarray) and source.ndim == 0
    return is_collection(source) and not hasattr(source, "read") and not is_scalar


def called(source: object) -> str:
    return f"The {type(source).__name__}"


def index_names(source: Any) -> list[Any]:
    """The named levels of a pandas index, but for those that are columns too."""
    if not is_pandas(source):
        return []
    columns = getattr(source, "columns", ())
    return [name for name in source.index.names if name is not None and name not in columns]


def sheet_of_object(source: Any, *, with_index: bool = False) -> Sheet:
    """With `with_index`, a named pandas index follows the columns, which keep their numbers."""
    name = called(source)
    header, columns = _columns_of(source, name, with_index)
    arrays = [column_of(column) for column in columns]
    if len({len(array) for array in arrays}) > 1:
        raise InputError(f"{name}: the columns differ in length. Give each one value a row.")
    if not arrays or not len(arrays[0]):
        raise InputError(f"{name} is empty: it holds no data.")
    return Sheet.of(name, header and [str(title).strip() for title in header], arrays)


def _columns_of(source: Any, name: str, with_index: bool) -> tuple[list[Any] | None, list[Any]]:
    if is_pandas(source) and hasattr(source, "columns"):
        columns = [source.iloc[:, i] for i in range(source.shape[1])]
        levels = index_names(source) if with_index else []
        return [*source.columns, *levels], [*columns, *map(source.index.get_level_values, levels)]
    if isinstance(source, np.ndarray) and source.dtype.names:
        return list(source.dtype.names), [source[field] for field in source.dtype.names]
    if is_frame(source):
        table = source.to_arrow() if hasattr(source, "to_arrow") else pa.table(source)
        return table.column_names, table.columns
    if isinstance(source, Mapping) and all(map(is_collection, source.values())):
        return list(source), list(source.values())
    if is_sparse(source):
        source = source.toarray()
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return None, list(np.asarray(source).T)
    rows: list[Any] = list(source) if is_rows(source) else [None]
    if not all(map(is_collection, rows)):
        raise InputError(
            f"{name} cannot be read. Give a path, a DataFrame, an Arrow table, "
            "a two-dimensional array, a dict of columns or a list of rows."
        )
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        return keys, [[row.get(key) for row in rows] for key in keys]
    rows = [list(row) for row in rows]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name}, row {number}: it has {len(row)} values where the first has "
                f"{len(rows[0])}. Make the rows equally long."
            )
    return None, list(zip(*rows, strict=True))


def column_of(values: Any) -> pa.Array:
    """One Arrow array. Values of mixed types become text."""
    if hasattr(values, "sparse"):
        values = values.sparse.to_dense()
    if hasattr(values, "to_arrow"):
        values = values.to_arrow()
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "biuf":
        content = np.asarray(values, values.dtype.newbyteorder("="))
        masked = "numpy.ma" in sys.modules and np.ma.is_masked(values)
        values = cells.to_arrow(content, ~np.ma.getmaskarray(values) if masked else None)
    if not isinstance(values, pa.Array | pa.ChunkedArray):
        values = values if hasattr(values, "dtype") else list(values)
        try:
            values = pa.array(values, from_pandas=True)
        except (pa.ArrowException, TypeError, ValueError, OverflowError):
            return cells.texts(map(text_of, values))
    if cells.is_text(values.type):
        values = values.cast(cells.TEXT)
    elif pa.types.is_float16(values.type):
        values = values.cast(pa.float32())
    elif pa.types.is_binary(values.type):
        values = values.cast(pa.large_binary())
    elif pa.types.is_list(values.type) and values.nbytes >= 2**31:
        kind = values.type.value_type
        values = values.cast(pa.large_list(cells.TEXT if cells.is_text(kind) else kind))
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def text_of(value: object) -> str:
    """A value as a name. What is missing is empty, and a whole number has no point."""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value) if value.is_integer() else value)
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)
