"""Parquet files, whose size is counted before and while they are decoded."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.limits import current_limits, require_size
from fewrs_ray.parsing.objects import column_of
from fewrs_ray.parsing.sheets import Sheet

_BYTES_A_VALUE = 4
_MOST_BATCH_ROWS = 1 << 16


def read_parquet(file: InputFile) -> Sheet:
    try:
        return _Reader(file).sheet()
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(
            f"{file.name} is a damaged Parquet file. Save or download it again."
        ) from None


class _Reader:
    """One long text may be stored once and used in every row, so texts are counted as they come."""

    def __init__(self, file: InputFile) -> None:
        self._name, stream = file.name, file.seekable()
        self._metadata = metadata = parquet.read_metadata(stream)
        if not metadata.num_rows or not metadata.num_columns:
            raise empty_file(file.name)
        _load_pandas_types(file.name, metadata.schema.to_arrow_schema())
        self._groups, self._leaves = range(metadata.num_row_groups), list(metadata.schema)
        self._texts = {
            i for i, leaf in enumerate(self._leaves) if leaf.physical_type == "BYTE_ARRAY"
        }
        self._plain = parquet.ParquetFile(stream, metadata=metadata).reader
        # With Arrow's extensions, JSON would not be read as a dictionary.
        self._coded = parquet.ParquetFile(
            stream, metadata=metadata, read_dictionary=self._texts, arrow_extensions_enabled=False
        ).reader
        self._text_size = 0

    def sheet(self) -> Sheet:
        sizes = (
            max(chunk.total_uncompressed_size, max(_BYTES_A_VALUE, leaf.length) * chunk.num_values)
            for index, leaf in enumerate(self._leaves)
            for chunk in self._chunks(index)
        )
        require_size(self._name, sum(sizes))
        schema, leaves = self._plain.schema_arrow, iter(range(len(self._leaves)))
        columns = [self._column(k, list(islice(leaves, _n_leaves(k)))) for k in schema.types]
        return Sheet.of(self._name, schema.names, columns)

    def _chunks(self, leaf: int) -> list[Any]:
        return [self._metadata.row_group(group).column(leaf) for group in self._groups]

    def _column(self, kind: pa.DataType, leaves: list[int]) -> pa.Array:
        if self._texts.isdisjoint(leaves):
            return column_of(self._plain.read_all(leaves, use_threads=False).column(0))
        pieces = []
        for piece in self._pieces(leaves):
            piece.validate(full=True)
            self._text_size += _text_bytes(piece)
            require_size(self._name, self._text_size)
            pieces.append(piece)
        if cells.is_text(getattr(kind, "storage_type", kind)):
            pieces = [_as_long_text(piece) for piece in pieces]
        return column_of(pa.chunked_array(pieces))

    def _pieces(self, leaves: list[int]) -> Iterator[pa.Array]:
        """As dictionaries, which do not swell, or else so few rows at a time that they fit."""
        chunks = [chunk for leaf in leaves if leaf in self._texts for chunk in self._chunks(leaf)]
        if any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings):
            longest = max(chunk.total_uncompressed_size for chunk in chunks)
            n_rows = min(current_limits().unpacked_bytes // max(longest, 1) + 1, _MOST_BATCH_ROWS)
            batches = self._plain.iter_batches(n_rows, self._groups, leaves, use_threads=False)
            yield from (batch.column(0) for batch in batches)
        else:
            # Within a list or a struct, Arrow cannot join the dictionaries of several groups.
            for group in self._groups:
                table = self._coded.read_row_group(group, leaves, use_threads=False)
                yield from table.column(0).chunks


def _load_pandas_types(name: str, schema: pa.Schema) -> None:
    """Without pandas, its periods are bare counts and its intervals pairs of numbers."""
    kinds = [(field.metadata or {}).get(b"ARROW:extension:name", b"") for field in schema]
    if any(kind.startswith(b"pandas.") for kind in kinds):
        try:
            import pandas as pd
        except ImportError:
            raise InputError(
                f"{name} holds pandas' periods or intervals. Install pandas, or save them as text."
            ) from None
        pa.array(pd.interval_range(0, 1))  # which makes both known to Arrow


def _n_leaves(kind: pa.DataType) -> int:
    kind = getattr(kind, "storage_type", kind)
    return sum(_n_leaves(kind.field(index).type) for index in range(kind.num_fields)) or 1


def _as_long_text(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return column.dictionary.cast(cells.TEXT).take(column.indices)
    return column.cast(cells.TEXT)


def _text_bytes(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type) and not pa.types.is_primitive(column.type.value_type):
        return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
    if isinstance(column, pa.ExtensionArray):
        return _text_bytes(column.storage)
    if pa.types.is_struct(column.type):
        return sum(map(_text_bytes, column.flatten()))
    return _text_bytes(column.values) if pa.types.is_nested(column.type) else int(column.nbytes)
