"""Fitting a stream of rows into columns, below their header."""

from dataclasses import replace

import numpy as np

from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.headers import MOST_COLUMNS, Clues, Top, find_top
from fewrs_ray.parsing.rows import Rows, Splitter
from fewrs_ray.parsing.separators import NAMES
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.trimmings import without_footnotes, without_totals


def top_of(stream: RowStream, options: Dialect, clues: Clues, notes: list[str]) -> Top:
    head = stream.head
    if head.widths.max() > MOST_COLUMNS:
        raise InputError(
            f"{stream.name}, line {head.lines[head.widths.argmax()]}: there are more "
            f"than {MOST_COLUMNS:,} columns. Check that the file has one record a line."
        )
    # Even under --header the header is looked for, since titles may stand above it.
    own_notes: list[str] = []
    top = find_top(head, False if options.header is False else None, clues, own_notes)
    if top.header is None and options.header is not False:
        top = replace(top, header=_header_in_comment(stream, top.width, clues))
    if top.header is None and options.header:
        return find_top(head, True, clues, notes)
    notes += own_notes
    return top


def _header_in_comment(stream: RowStream, width: int, clues: Clues) -> list[str] | None:
    """NumPy and SNAP write the header as the last comment."""
    if not stream.comments or not stream.separator:
        return None
    comment = stream.comments[-1].lstrip("#%/ ")
    rows = Splitter(stream.separator).split(f"{comment}\n".encode(), 1)[0]
    names = rows.row(0) if len(rows) else []
    is_known = not set(map(cells.plain, names)).isdisjoint(map(cells.plain, clues.words))
    return names if len(names) == width and is_known and not any(map(str.isdigit, names)) else None


def sheet_of_rows(name: str, top: Top, rows: Rows) -> Sheet:
    return Sheet(name, top.header, top.width, len(rows), rows.column, rows.lines)


def whole_sheet(stream: RowStream, top: Top, rows: Rows, notes: list[str]) -> Sheet:
    """Refuses a row that does not fit the columns."""
    rows = without_totals(without_footnotes(rows, notes), notes)
    rows = _without_headers(rows, top.header, notes)
    if not len(rows):
        raise InputError(
            f"{stream.name} has a header and no rows. If that line is data, give --no-header."
        )
    is_filled = cells.lengths(rows.cells) > 0
    positions = np.arange(len(is_filled)) - np.repeat(rows.offsets[:-1], rows.widths)
    used = np.zeros(max(top.width, int(rows.widths.max())), bool)
    used[positions[is_filled]] = True
    width = top.width
    while width > 1 and not used[width - 1] and not (top.header and top.header[width - 1]):
        width -= 1
    misfits = (rows.widths < width) | (rows.count(is_filled & (positions >= width)) > 0)
    if misfits.any():
        row = int(misfits.argmax())
        split = f" when split at each {NAMES.get(stream.separator or '', 'separator')}"
        raise InputError(
            f"{stream.name}, line {rows.lines[row]}: {counted(int(rows.widths[row]), 'value')} "
            f"for {counted(width, 'column')}{split if stream.separator else ''}. Mend the line, "
            "put quotes round a value that holds the separator, or give --separator."
        )
    header = top.header[:width] if top.header else None
    sheet = sheet_of_rows(stream.name, Top(header, width, top.first_line), rows)
    return replace(sheet, separator=stream.separator)


def _without_headers(rows: Rows, header: list[str] | None, notes: list[str]) -> Rows:
    """Files that were joined end to end repeat their header."""
    if not header or len(header) < 2 or not len(rows) or any(map(str.isdigit, header)):
        return rows
    is_header = np.ones(len(rows), bool)
    for index, name in enumerate(header):
        is_header &= cells.positions_in(rows.column(index), cells.texts([name])) == 0
        if not is_header.any():
            return rows
    notes.append(f"Skipped {counted(int(is_header.sum()), 'repeat')} of the header among the rows.")
    return rows.where(~is_header)
