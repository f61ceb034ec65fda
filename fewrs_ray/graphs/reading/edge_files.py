"""Edge lists in text files and worksheets, read a block at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.column_names import END_WORDS, customary_ends, series_of
from fewrs_ray.graphs.reading.edges import read_edge_sheets, read_graph_sheet
from fewrs_ray.graphs.reading.layouts import read_other_layout
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, pairs
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.columns import sheet_of_rows, top_of
from fewrs_ray.parsing.delimited import RowStream, stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.headers import Clues, Top
from fewrs_ray.parsing.opening import declared_sheet
from fewrs_ray.parsing.rows import SPACES, Rows
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.parsing.trimmings import without_footnotes, without_totals


def read_edge_file(
    file: InputFile, options: Dialect, request: Request, notes: list[str]
) -> Structure:
    if (sheet := declared_sheet(file, options, notes)) is not None:
        return read_graph_sheet(sheet, request, notes)
    stream = stream_rows(file, options, notes)
    comments = " ".join(stream.comments[:5]).lower()
    if re.match(r"%\s*bip\b", comments):
        raise InputError(
            f"{file.name}, line 1: the graph is bipartite and numbers each side from 1, so two "
            "nodes share each number. Give the sides distinct names and remove that line."
        )
    if other := read_other_layout(stream, options.header, request, notes):
        return other
    named = request.columns
    top = top_of_edges(stream, options, named, notes)
    structure = read_edge_sheets(file.name, _sheets(stream, top, notes), request, notes)
    if re.search(r"^%\s*asym\b|\bdirected graph\b", comments):
        structure.directed = True
    elif re.search(r"^%\s*sym\b|\bundirected graph\b", comments):
        structure.directed = False
    if top.header is None and request.layout is None:
        _refuse_sizes(structure, stream.head.from_line(top.first_line))
    structure.may_have_header = top.header is None and options.header is None
    if top.header and options.header is None and customary_ends(top.header) is None and not named:
        notes.append(
            f"Read {listed(top.header, 4)} as the header of the edges. "
            "If that line is an edge, give --no-header."
        )
    return structure


def _refuse_sizes(graph: Structure, head: Rows) -> None:
    """Many programs begin with the numbers of nodes and of edges."""
    first, n_edges = head.row(0), len(graph.edges) - 1
    if first[-1] != str(n_edges) or first[:-1] not in ([first[0]], [first[0]] * 2):
        return
    if (numbers := cells.whole_numbers(graph.nodes)) is None or n_edges < 3:
        return
    size, largest = int(first[0]), numbers[graph.edges[1:]].max()
    if largest in (size - 1, size) and n_edges >= min(size, ENOUGH_ROWS):
        raise InputError(
            f"{graph.place(0)}: {listed(first)} look like the numbers of nodes and edges. Give "
            f"--skip-lines {head.lines[0]}, or --layout edges if that line is an edge."
        )


def top_of_edges(stream: RowStream, options: Dialect, named: list[str], notes: list[str]) -> Top:
    if options.header is None and _starts_with_column_numbers(stream, notes):
        options = replace(options, header=True)
    first, below = stream.head.row(0)[:2], stream.head.first(3).after(1).cells.to_pylist()
    stems = tuple(filter(None, series_of(first)))  # as in gene1, gene2 above other names
    is_series = stems and not any(cells.plain(name).startswith(stems) for name in below) and below
    clues = Clues(
        [*END_WORDS, *named, *(first if is_series else ())], categories=False, ragged=True
    )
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
