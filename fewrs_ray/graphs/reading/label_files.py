"""The nodes' labels, from a file."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.graphs.reading.label_columns import (
    LABEL_WORDS,
    NODE_WORDS,
    LabelColumns,
    Labels,
    labels_of_sheet,
)
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.columns import sheet_of_rows, top_of, whole_sheet
from fewrs_ray.parsing.delimited import RowStream, stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import open_file
from fewrs_ray.parsing.headers import Clues, Top
from fewrs_ray.parsing.opening import declared_sheet
from fewrs_ray.parsing.rows import SPACES, Rows
from fewrs_ray.parsing.sheets import Sheet

_NO_SEPARATOR = "\x1f"


def read_label_file(
    path: Any, graph: Structure, columns: LabelColumns, options: Dialect, notes: list[str]
) -> Labels:
    own_notes: list[str] = []
    sheet = _read_sheet(path, graph, columns, options, own_notes)
    labels = labels_of_sheet(sheet, graph, columns, notes)
    notes += [f"In the labels: {note[0].lower()}{note[1:]}" for note in own_notes]
    return labels


def _read_sheet(
    path: Any, graph: Structure, columns: LabelColumns, options: Dialect, notes: list[str]
) -> Sheet:
    with open_file(path) as file:
        if file.format == "pajek":
            from fewrs_ray.graphs.reading.pajek import read_partition

            return read_partition(file, options.encoding, notes)
        if (sheet := declared_sheet(file, options, notes)) is not None:
            return sheet
        if options.separator and options.separator.encode() not in file.head:
            options = replace(options, separator=None)  # it was meant for the edges
        stream = stream_rows(file, options, notes)
        if stream.separator == SPACES and not _mentions_nodes(stream.head, graph):
            with open_file(path) as again:
                lines = stream_rows(again, replace(options, separator=_NO_SEPARATOR), [])
                return sheet_of_rows(file.name, Top(None, 1, 1), Rows.join(lines.blocks()))
        words = [*NODE_WORDS, *LABEL_WORDS, *(str(name or "") for name in astuple(columns))]
        clues = Clues(words, categories=False, ragged=stream.separator == SPACES)
        top = top_of(stream, options, clues, notes)
        rows = Rows.join(stream.blocks(top.first_line))
    if options.header is None:
        top, rows = _settle_header(top, rows, stream.head, graph, columns.label, notes)
    if not len(rows):
        raise InputError(f"{file.name} has a header and no labels. Check that it was saved.")
    return _as_columns(stream, top, rows, columns.label or columns.within, notes)


def _as_columns(
    stream: RowStream, top: Top, rows: Rows, column: str | None, notes: list[str]
) -> Sheet:
    is_spaced = stream.separator == SPACES
    if is_spaced and _has_spaced_labels(stream.name, top, rows, column):
        rest = rows.without_column(0)
        words = pa.LargeListArray.from_arrays(cells.to_arrow(rest.offsets), rest.cells)
        labels = pc.binary_join(words, cells.texts([" "])[0])
        notes.append("Everything after a node's name was read as its label.")
        return replace(
            Sheet.of(stream.name, top.header, [rows.column(0), labels]), lines=rows.lines
        )
    if rows.widths.max() <= top.width or (is_spaced and top.width > 1):
        return sheet_of_rows(stream.name, top, rows)  # a line that stops short has no label
    return whole_sheet(stream, top, rows, notes)


def _mentions_nodes(rows: Rows, graph: Structure) -> bool:
    """Whether split lines hold nodes at all, or are labels with spaces in them."""
    if rows.widths.max() == 1 or cells.whole_numbers(graph.nodes[:1000]) is None:
        return True
    return bool(np.mean(cells.matches(rows.column(0), r"[\d.e+]+")) >= 0.5) or (
        rows.widths.min() == rows.widths.max() and cells.are_distinct(rows.column(0))
    )


def _settle_header(
    top: Top, rows: Rows, head: Rows, graph: Structure, column: str | None, notes: list[str]
) -> tuple[Top, Rows]:
    """The graph has the last word: a header names no node, and its label is not used again."""
    if top.header is not None:
        if top.width > 1 and not _is_customary(top.header) and _is_node(top.header[0], graph):
            line = head.lines[head.lines < top.first_line][-1]
            return Top(None, top.width, line), Rows.join([Rows.of([top.header], [line]), rows])
        return top, rows
    if not _is_header(rows, top.width, graph, column):
        return top, rows
    below = rows.after(1)
    if not all(rows.row(0)[1:]) and _is_header(below, top.width, graph, column):
        notes.append(f"Skipped line {rows.lines[0]}, above the header, as a title.")
        rows, below = below, below.after(1)
    first = rows.row(0)
    if not _is_customary(first) and column not in first:
        notes.append(
            f"Read {listed(first, 4)} as the header. If it is not, give --no-label-header."
        )
    return Top(first, top.width, below.lines[0]), below


def _is_header(rows: Rows, width: int, graph: Structure, column: str | None) -> bool:
    if len(rows) < 2 or rows.widths[0] != width:
        return False
    names = [cell for cell in rows.row(0) if cell]
    recurs = cells.positions_in(rows.cells[width:], cells.texts(names)).max() >= 0
    if recurs or any(map(str.isdigit, names)):
        return False
    if width == 1:
        return len(rows) == len(graph.nodes) + 1 or column in names
    return not any(_is_node(name, graph) for name in names)


def _is_customary(header: list[str]) -> bool:
    return sum(cells.plain(name) in NODE_WORDS + LABEL_WORDS for name in header) >= 2


def _is_node(name: str, graph: Structure) -> bool:
    return bool(np.any(cells.positions_in(graph.nodes, cells.texts([name])) == 0))


def _has_spaced_labels(name: str, top: Top, rows: Rows, column: str | None) -> bool:
    """Whether `7 New York` gives one label, or a label and something else."""
    if rows.widths.max() <= 2 or (top.header is not None and top.width != 2):
        return False
    if top.header is not None:
        return True
    if column is not None:
        return False
    if rows.widths.min() < rows.widths.max():
        if cells.whole_numbers(rows.cells) is not None:
            raise InputError(
                f"{name}, line {rows.lines[rows.widths.argmax()]}: the lines differ in length, as "
                "in a list of communities. Give a node and one label a line."
            )
        return True
    first, second = (cells.encode(rows.column(index))[0].astype(np.int64) for index in (1, 2))
    n_first, n_both = first.max() + 1, cells.n_distinct(first << 32 | second)
    is_number = cells.matches(rows.column(2), r"[-+.,\deE]+").all()
    if n_first == 1 or (n_both == n_first and not is_number):
        return True
    if is_number or n_both > len(rows) / 2:
        return False
    raise InputError(
        f"{name}, line {rows.lines[0]}: the label may be {quoted(rows.row(0)[1])} or "
        f"{quoted(' '.join(rows.row(0)[1:]))}. Give --label-column 2 for the first, or put "
        "labels that hold spaces in quotes."
    )
