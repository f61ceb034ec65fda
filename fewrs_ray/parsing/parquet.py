"""Parquet files, whose size when decoded is checked before they are decoded."""

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.limits import require_size
from fewrs_ray.parsing.objects import column_of
from fewrs_ray.parsing.sheets import Sheet

_BYTES_A_VALUE = 4


def read_parquet(file: InputFile) -> Sheet:
    try:
        table = _read(file)
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(
            f"{file.name} is a damaged Parquet file. Save or download it again."
        ) from None
    if not table.num_rows or not table.num_columns:
        raise empty_file(file.name)
    return Sheet.of(file.name, table.column_names, [column_of(column) for column in table.columns])


def _read(file: InputFile) -> pa.Table:
    stream = file.seekable()
    metadata = parquet.read_metadata(stream)
    chunks = [
        metadata.row_group(group).column(column)
        for group in range(metadata.num_row_groups)
        for column in range(metadata.num_columns)
    ]
    size = sum(
        max(chunk.total_uncompressed_size, _BYTES_A_VALUE * chunk.num_values) for chunk in chunks
    )
    require_size(file.name, size)
    # One long text that is stored once and used in every row would escape that count.
    stored_once = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    reader = parquet.ParquetFile(stream, metadata=metadata, read_dictionary=stored_once)
    table = reader.read(use_threads=False)
    table.validate(full=True)
    require_size(file.name, sum(_text_bytes(c) for column in table.columns for c in column.chunks))
    declared = parquet.ParquetFile(stream, metadata=metadata).schema_arrow
    columns = [
        column.cast(cells.TEXT) if cells.is_text(field.type) else column
        for column, field in zip(table.columns, declared, strict=True)
    ]
    return pa.Table.from_arrays(columns, names=table.column_names)


def _text_bytes(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type):
        return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
    if pa.types.is_struct(column.type):
        return sum(map(_text_bytes, column.flatten()))
    return _text_bytes(column.values) if pa.types.is_nested(column.type) else 0
