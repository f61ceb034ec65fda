"""A text file or a worksheet as a stream of rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.comments import Comments, without_marked_lines
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.rows import Rows, Splitter
from fewrs_ray.parsing.separators import (
    given_separator,
    has_single_quotes,
    is_ragged,
    separator_of_columns,
    separator_of_lists,
)
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.trimmings import without_sql_frame

_SAMPLE_BYTES = 1 << 15
_SAMPLE_LINES = 40
_SHEET_SAMPLE_ROWS = 1000


@dataclass
class RowStream:
    name: str
    head: Rows
    rest: Iterator[Rows]
    separator: str | None = None
    decoder: Decoder | None = None
    comments: list[str] = field(default_factory=list)
    """Those above the first row."""
    holds_lists: bool = False
    is_file: bool = True

    def blocks(self, first_line: int = 0) -> Iterator[Rows]:
        yield self.head.from_line(first_line)
        yield from self.rest

    def gather(self) -> Rows:
        """Every row. The stream can still be read afterwards."""
        if rest := list(self.rest):
            self.head = Rows.join([self.head, *rest])
        return self.head


def stream_of_sheet(sheet: Sheet) -> RowStream:
    """The header, if any, and the cells as text. All but the first rows are made on demand."""

    def rows(start: int, stop: int) -> Rows:
        columns = [cells.as_text(sheet.column(i)[start:stop]) for i in range(sheet.width)]
        order = np.arange(sheet.width * (stop - start)).reshape(sheet.width, -1).T.ravel()
        content = cells.take(pa.concat_arrays(columns), order)
        return Rows(content, sheet.width * np.arange(stop - start + 1), np.arange(start, stop) + 1)

    split = min(sheet.n_rows, _SHEET_SAMPLE_ROWS)
    head = (
        Rows.join([Rows.of([sheet.header], [0]), rows(0, split)])
        if sheet.header
        else rows(0, split)
    )
    rest = (rows(start, sheet.n_rows) for start in [split] if start < sheet.n_rows)
    return RowStream(sheet.name, head, rest, is_file=False)


def stream_rows(
    file: InputFile, options: Dialect, notes: list[str], *, lists: bool | None = False
) -> RowStream:
    """With `lists`, rows are expected to differ in length. None leaves that to the content."""
    if file.format == "excel":
        from fewrs_ray.parsing.excel import read_worksheet

        rows = read_worksheet(file, options.sheet, options.sheet_flag, notes)
        stream = RowStream(file.name, rows.from_line(options.skip_lines + 1), iter(()))
    else:
        stream = _stream_text(file, options, notes, lists)
    while not len(stream.head):
        if (block := next(stream.rest, None)) is None:
            raise _nothing_below(file, options) if options.skip_lines else empty_file(file.name)
        stream.head = block
    return stream


def _stream_text(
    file: InputFile, options: Dialect, notes: list[str], lists: bool | None
) -> RowStream:
    decoder = Decoder(file, options.encoding, notes)
    blocks = without_sql_frame(_from_line(decoder.blocks(), options.skip_lines + 1), notes)
    line, first = next(blocks, (1, b""))
    while first.count(b"\n") < _SAMPLE_LINES and (more := next(blocks, None)):
        first += more[1]
    separator = given_separator(options.separator) if options.separator else None
    if declared := re.match(rb'"?sep=([ -!#-~\t])"?[,;\t]*\n', first):
        separator, first = separator or declared[1].decode(), first[declared.end() - 1 :]
    sample = _sample(without_marked_lines(first)) or _sample(first)
    if lists is None:
        lists = is_ragged(sample, separator or separator_of_columns(sample))
    if separator is None:
        separator = separator_of_lists(sample, notes) if lists else separator_of_columns(sample)
    comments = Comments(separator, sample, lists, notes)
    splitter = Splitter(separator, singles=has_single_quotes(sample, separator))
    rows = splitter.blocks(file.name, comments.strip(chain([(line, first)], blocks)))
    return RowStream(file.name, next(rows), rows, separator, decoder, comments.leading, lists)


def _from_line(blocks: Iterator[tuple[int, bytes]], wanted: int) -> Iterator[tuple[int, bytes]]:
    for line, block in blocks:
        if line >= wanted:
            yield line, block
        elif line + block.count(b"\n") > wanted:
            yield wanted, block.split(b"\n", wanted - line)[-1]


def _nothing_below(file: InputFile, options: Dialect) -> InputError:
    return InputError(
        f"{file.name} holds no data below line {options.skip_lines:,}. Lower --skip-lines."
    )


def _sample(block: bytes) -> bytes:
    block = block.lstrip(b"\n")
    end = block.find(b"\n", _SAMPLE_BYTES) + 1 or len(block)
    for _ in range(_SAMPLE_LINES - block.count(b"\n", 0, end)):
        end = block.find(b"\n", end) + 1 or len(block)
    return block[:end]
