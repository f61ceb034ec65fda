"""How a file is read, without running a test."""

import os
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pyarrow as pa

from fewrs_ray import catalogue
from fewrs_ray.core.arrays import tally
from fewrs_ray.core.errors import InputError, require_whole
from fewrs_ray.graphs.data import Graph
from fewrs_ray.graphs.reading.column_names import END_WORDS
from fewrs_ray.graphs.reading.edge_files import top_of_edges
from fewrs_ray.graphs.reading.formats import read_graph_file
from fewrs_ray.graphs.reading.matrix_files import find_matrix
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.columns import sheet_of_rows, top_of
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.delimited import RowStream, stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile, open_file
from fewrs_ray.parsing.headers import Clues, Top
from fewrs_ray.parsing.opening import declared_sheet
from fewrs_ray.parsing.separators import NAMES
from fewrs_ray.parsing.signatures import GRAPH_FORMATS
from fewrs_ray.tables.data import Table
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.reading.files import takes_header
from fewrs_ray.transactions.reading.headers import count_lines_above

_TYPES = {
    pa.string(): "categories",
    pa.float64(): "numbers",
    pa.timestamp("s"): "dates",
    pa.duration("us"): "durations",
}


def inspect_file(
    path: str | os.PathLike[str],
    *,
    rows: int = 5,
    separator: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    encoding: str | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Describe a file as plain data.

    The keys are always `file`, `format`, `compression`, `encoding`, `separator`, `header`,
    `columns`, `n_rows`, `first_rows` and `notes`, with None for what does not apply. `columns` is
    empty where rows differ in length. A graph format shows its edges as rows, and adds `n_nodes`
    and `node_attributes`.
    """
    require_whole("--rows", rows, 0)
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    notes: list[str] = []
    with open_file(path) as file:
        found: dict[str, Any] = {"file": file.name, "format": file.format}
        found |= {"compression": file.compression, "encoding": None, "separator": None}
        if file.format not in ("parquet", "excel"):
            found["encoding"] = Decoder(file, encoding, []).encoding
        if file.format in GRAPH_FORMATS:
            found |= _of_graph(file, options, rows, notes)
        elif (table := declared_sheet(file, options, notes)) is not None:
            columns = [
                cells.as_text(table.column(i)[:rows]).to_pylist() for i in range(table.width)
            ]
            first_rows = [list(row) for row in zip(*columns, strict=True)]
            found |= _content(True, table.names, table.n_rows, first_rows)
        else:
            found |= _of_rows(file, options, rows, notes)
    return found | {"notes": notes}


def inspect_data(
    path: str | os.PathLike[str], kind: str, *, rows: int = 5, **options: Any
) -> dict[str, Any]:
    """Describe, as plain data, what the reader of this kind makes of a file under these options.

    The keys are `file`, `kind`, `summary`, `columns`, `first_rows` and `notes`. A graph adds
    `colours`, with the number of nodes in each. A table adds `target` and its columns' `types`.
    """
    require_whole("--rows", rows, 0)
    data = catalogue.reader(kind)(path, **options)
    found: dict[str, Any] = {"file": os.fsdecode(path), "kind": kind, "summary": data.summary()}
    if isinstance(data, Graph):
        found |= _first_edges(data, rows)
    elif isinstance(data, Transactions):
        spans = pairwise(data.offsets[: rows + 1])
        baskets = [[data.item_names[item] for item in data.items[a:b]] for a, b in spans]
        found |= {"columns": [], "first_rows": baskets}
    elif isinstance(data, Table):
        found |= _first_records(data, rows)
    return found | {"notes": list(data.notes)}


def _first_edges(graph: Graph, shown: int) -> dict[str, Any]:
    sizes = tally(graph.colours, len(graph.colour_names)).tolist()
    return {
        "colours": dict(zip(graph.colour_names, sizes, strict=True)),
        "columns": ["source", "target", "source's colour", "target's colour"],
        "first_rows": [
            cells.take(graph.node_names, edge).to_pylist()
            + [graph.colour_names[colour] for colour in graph.colours[edge]]
            for edge in graph.edges[:shown]
        ],
    }


def _first_records(table: Table, shown: int) -> dict[str, Any]:
    columns = [cells.as_text(c[:shown].combine_chunks()).to_pylist() for c in table.columns.columns]
    return {
        "target": table.target_rule,
        "columns": table.columns.column_names,
        "types": [_TYPES[kind] for kind in table.columns.schema.types],
        "first_rows": [list(row) for row in zip(*columns, strict=True)],
    }


def _content(
    header: bool | None, columns: list[str], n_rows: int, first_rows: list[list[str]]
) -> dict[str, Any]:
    return {"header": header, "columns": columns, "n_rows": n_rows, "first_rows": first_rows}


def _of_graph(file: InputFile, options: Dialect, shown: int, notes: list[str]) -> dict[str, Any]:
    graph = read_graph_file(file, options, Request(), notes)
    first_rows = [cells.take(graph.nodes, edge).to_pylist() for edge in graph.edges[:shown]]
    return _content(None, ["source", "target"], len(graph.edges), first_rows) | {
        "n_nodes": len(graph.nodes),
        "node_attributes": graph.attributes.names if graph.attributes else [],
    }


def _of_rows(file: InputFile, options: Dialect, shown: int, notes: list[str]) -> dict[str, Any]:
    stream = stream_rows(file, options, notes, lists=None)
    if stream.holds_lists:
        above = count_lines_above(stream.head, options.header, notes)
        first_line = int(stream.head.lines[above - 1]) + 1 if above else 0
        has_header, columns = above > 0, []
    else:
        top = _top_of_columns(stream, options, notes)
        first_line, has_header = top.first_line, top.header is not None
        columns = sheet_of_rows(file.name, top, stream.head).names
    first_rows: list[list[str]] = []
    n_rows = 0
    for block in stream.blocks(first_line):
        first_rows += [block.row(row) for row in range(min(len(block), shown - len(first_rows)))]
        n_rows += len(block)
    return _content(has_header, columns, n_rows, first_rows) | {
        "encoding": stream.decoder and stream.decoder.encoding,
        "separator": NAMES.get(stream.separator or "", stream.separator),
    }


def _top_of_columns(stream: RowStream, options: Dialect, notes: list[str]) -> Top:
    """With a header if a test would find one, and a note where the kinds of test differ."""
    # Only a table has enough columns for its categories to give a header away.
    is_wide = bool(stream.head.widths[-1] > 2)
    if (matrix := find_matrix(stream, options.header, False, [])) is not None:
        options = replace(options, header=matrix.has_header)
    elif options.header is None:
        verdicts = _header_by_test(stream)
        trusted = [found for test, found in verdicts.items() if is_wide or test != "subgroups"]
        options = replace(options, header=any(trusted) or None)
        if len(set(verdicts.values())) > 1:
            taking, leaving = (
                " and ".join(f"`fewrs {test}`" for test in verdicts if verdicts[test] is side)
                for side in (True, False)
            )
            notes.append(
                f"The first row is a header to {taking}, and data to {leaving}. "
                "--header or --no-header settles it."
            )
    return top_of(stream, options, Clues(END_WORDS, categories=is_wide), notes)


def _header_by_test(stream: RowStream) -> dict[str, bool]:
    """Whether each command, given no options, finds a header. One that refuses is left out."""
    verdicts = {}
    with suppress(InputError):
        verdicts["itemsets"] = takes_header(stream)
    if stream.head.widths[-1] > 1:
        verdicts["graph"] = top_of_edges(stream, Dialect(), [], []).header is not None
        verdicts["subgroups"] = top_of(stream, Dialect(), Clues(), []).header is not None
    return verdicts
