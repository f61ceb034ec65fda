"""Edge lists in text files and worksheets, read a block at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.edge_columns import END_WORDS, customary_ends
from fewrs_ray.graphs.reading.edges import read_edge_sheets
from fewrs_ray.graphs.reading.matrix_files import as_matrix
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, pairs
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.columns import sheet_of_rows, top_of
from fewrs_ray.parsing.delimited import RowStream, stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.headers import Clues, Top
from fewrs_ray.parsing.opening import declared_sheet
from fewrs_ray.parsing.rows import SPACES
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.parsing.trimmings import without_footnotes, without_totals


def read_edge_file(
    file: InputFile, options: Dialect, request: Request, notes: list[str]
) -> Structure:
    if (sheet := declared_sheet(file, options, notes)) is not None:
        return read_edge_sheets(file.name, [sheet], request, notes)
    stream = stream_rows(file, options, notes)
    named = [str(name) for name in (request.source, request.target) if name]
    may_be_matrix = not named and customary_ends(stream.head.row(0)) is None
    if may_be_matrix and (matrix := as_matrix(stream, options.header, request, notes)) is not None:
        return matrix
    top = top_of_edges(stream, options, named, notes)
    comments = " ".join(stream.comments[:5]).lower()
    if re.match(r"%\s*bip\b", comments):
        raise InputError(
            f"{file.name}, line 1: the graph is bipartite and numbers each side from 1, so two "
            "nodes share each number. Give the sides distinct names and remove that line."
        )
    structure = read_edge_sheets(file.name, _sheets(stream, top, notes), request, notes)
    if re.search(r"^%\s*asym\b|\bdirected graph\b", comments):
        structure.directed = True
    elif re.search(r"^%\s*sym\b|\bundirected graph\b", comments):
        structure.directed = False
    structure.may_have_header = top.header is None and options.header is None
    if top.header and options.header is None and customary_ends(top.header) is None and not named:
        notes.append(
            f"Read {listed(top.header, 4)} as the header of the edges. "
            "If that line is an edge, give --no-header."
        )
    return structure


def top_of_edges(stream: RowStream, options: Dialect, named: list[str], notes: list[str]) -> Top:
    if options.header is None and _starts_with_column_numbers(stream, notes):
        options = replace(options, header=True)
    clues = Clues([*END_WORDS, *named], categories=False, ragged=True)
    return top_of(stream, options, clues, notes)


def _starts_with_column_numbers(stream: RowStream, notes: list[str]) -> bool:
    """pandas heads unnamed columns 0,1, which is an edge as well."""
    head, first = stream.head, stream.head.row(0)
    if stream.comments or len(head) < 2 or first not in (["0", "1"], ["0", "1", "2"]):
        return False
    sources, targets = (head.column(index)[1:] for index in (0, 1))
    if _repeats_only_first(sources, targets) or not any(
        cells.matches(end, r"(?s)\d.*").any() for end in (sources, targets)
    ):
        return True
    # Published lists, which have tabs or spaces, very often start with this edge. They go on
    # with the nodes 0, 1 or 2, being sorted or numbered as the nodes first occur.
    second = head.row(1)
    goes_on = second != first and not {"0", "1", "2"}.isdisjoint(second[:2])
    if stream.separator not in (SPACES, "\t") or not goes_on:
        notes.append(
            f"Read the first line, {listed(first)}, as an edge. If it is the header that pandas "
            "writes, give --header; --no-header confirms that it is an edge."
        )
    return False


def _repeats_only_first(sources: pa.Array, targets: pa.Array) -> bool:
    """Whether these edges hold 0,1 and no repeat, either as arcs or whichever way they run."""
    codes = cells.encode(pa.concat_arrays([cells.texts(["0", "1"]), sources, targets]))[0]
    edges = pairs(*codes[2:].reshape(2, -1))
    first = np.array([[0, 1]], np.int32)
    for directed in (True, False):
        keys = edge_keys(edges, directed=directed)
        if np.any(keys == edge_keys(first, directed=directed)):
            return cells.n_distinct(keys) == len(keys) >= ENOUGH_ROWS
    return False


def _sheets(stream: RowStream, top: Top, notes: list[str]) -> Iterator[Sheet]:
    body = stream.head.from_line(top.first_line)
    if cells.n_distinct(body.widths) > 3 and cells.whole_numbers(body.cells) is not None:
        raise InputError(
            f"{stream.name}, line {body.lines[body.widths.argmax()]}: the lines differ in length, "
            "as in adjacency lists or baskets. Give one edge a line."
        )
    is_noted = False
    for rows in stream.blocks(top.first_line):
        if not len(rows):
            continue
        rows = without_footnotes(rows, notes)
        rows = without_totals(rows, notes) if top.header else rows
        if not is_noted and rows.widths.max() > top.width:
            extra = (cells.lengths(rows.column(top.width)) > 0) & (top.width > 1)
            if is_noted := bool(extra.any()):
                notes.append(
                    f"Some edges have more values than others, the first at line "
                    f"{rows.lines[extra.argmax()]}; those were ignored. A name that holds the "
                    "separator needs quotes."
                )
        yield sheet_of_rows(stream.name, top, rows)
