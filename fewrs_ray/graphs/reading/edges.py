"""From columns of names to edges between numbered nodes."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.data import MOST_EDGES
from fewrs_ray.graphs.reading.edge_columns import OtherColumns, end_columns
from fewrs_ray.graphs.reading.layouts import read_other_layout
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, pairs, renumber
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import stream_of_sheet
from fewrs_ray.parsing.sheets import Sheet


def read_graph_sheet(sheet: Sheet, request: Request, notes: list[str]) -> Structure:
    """Of a table whose columns are known, in any layout."""
    names = [index for index in range(sheet.width) if sheet.is_unnamed(index)]
    order = names + [index for index in range(sheet.width) if index not in names]  # Parquet's index
    other = read_other_layout(
        stream_of_sheet(sheet.taking(order)), sheet.header is not None, request, notes
    )
    return other or read_edge_sheets(sheet.name, [sheet], request, notes)


def read_edge_sheets(
    name: str, sheets: Iterable[Sheet], request: Request, notes: list[str]
) -> Structure:
    collected, others = _Ends(name), None
    for sheet in sheets:
        if others is None:
            source, target = end_columns(sheet, request)
            others = OtherColumns(sheet, source, target, request)
        collected.add(sheet, source, target)
        others.look_at(sheet)
    if others is None:
        raise InputError(f"{name}: the graph has no edges. Give one edge a line, as two names.")
    edges, nodes = collected.number()
    graph = Structure(name, edges, nodes, collected.place, lists_nodes=False)
    others.settle(graph, notes)
    return graph


class _Ends:
    """Collects names. While all are whole numbers they take four bytes each and no hashing."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._blocks: list[Int32s | pa.Array] = []
        self._starts = [0]
        self._lines: list[Ints | range | None] = []

    def add(self, sheet: Sheet, source: int, target: int) -> None:
        columns = sheet.column(source), sheet.column(target)
        first, second = (cells.whole_numbers(column) for column in columns)
        if first is not None and second is not None:
            self._blocks.append(pairs(first, second))
        else:
            self._blocks.append(_interleaved(sheet, *map(cells.as_text, columns)))
        self._starts.append(self._starts[-1] + sheet.n_rows)
        if self._starts[-1] > MOST_EDGES:
            raise InputError(f"{self._name} has more than the {MOST_EDGES:,} edges that fit.")
        lines = sheet.lines
        is_run = lines is not None and lines[-1] - lines[0] == len(lines) - 1
        self._lines.append(
            range(lines[0], lines[-1] + 1) if lines is not None and is_run else lines
        )

    def place(self, edge: int) -> str:
        block = bisect_right(self._starts, edge) - 1
        if (lines := self._lines[block]) is None:
            return f"{self._name}, row {edge + 1}"
        return f"{self._name}, line {lines[edge - self._starts[block]]}"

    def number(self) -> tuple[Int32s, pa.Array]:
        """The edges, as positions among the sorted names, and those names."""
        edges = np.empty((self._starts[-1], 2), np.int32)
        are_numbers = all(isinstance(block, np.ndarray) for block in self._blocks)
        largest = max(int(block.max()) for block in self._blocks) if are_numbers else None
        if largest is not None and largest < 4 * len(edges) + 2**16:
            return edges, self._number_by_value(edges, largest)
        return edges, self._number_by_hash(edges, are_numbers)

    def _number_by_value(self, edges: Int32s, largest: int) -> pa.Array:
        is_used = np.zeros(largest + 1, bool)
        for start, stop in reversed(list(pairwise(self._starts))):
            edges[start:stop] = block = self._blocks.pop()
            is_used[block] = True
        if not is_used.all():
            renumber(edges, np.cumsum(is_used, dtype=np.int32) - np.int32(1))
        return cells.to_arrow(np.flatnonzero(is_used)).cast(cells.TEXT)

    def _number_by_hash(self, edges: Int32s, are_numbers: bool) -> pa.Array:
        for index, block in enumerate(self._blocks):
            if isinstance(block, np.ndarray):
                numbers = cells.to_arrow(block.ravel())
                self._blocks[index] = numbers if are_numbers else numbers.cast(cells.TEXT)
        encoded = pa.chunked_array(self._blocks).dictionary_encode()
        self._blocks.clear()
        ranks, nodes = cells.in_order(encoded.chunks[-1].dictionary.cast(cells.TEXT))
        np.concatenate([cells.to_numpy(c.indices) for c in encoded.chunks], out=edges.reshape(-1))
        renumber(edges, ranks)
        return nodes


def _interleaved(sheet: Sheet, sources: pa.Array, targets: pa.Array) -> pa.Array:
    if np.any(short := (cells.lengths(sources) == 0) | (cells.lengths(targets) == 0)):
        row = int(short.argmax())
        only = sources[row].as_py() or targets[row].as_py()
        raise InputError(
            f"{sheet.place(row)}: an edge needs two nodes, but there is "
            f"{f'only {quoted(only)}' if only else 'none'}. Complete or remove it, or give "
            "--layout neighbours if each row is a node and its neighbours."
        )
    order = np.arange(2 * len(sources)).reshape(2, -1).T.ravel()
    return cells.take(without_points(pa.concat_arrays([sources, targets])), order)


def without_points(names: pa.Array) -> pa.Array:
    """Spreadsheets, NumPy and R write node 100000 as 100000.0, 1.000e+05 or 1e+05."""
    whole, other = r"0|[1-9]\d{0,14}", r"\d{1,15}\.0+|\d(?:\.\d+)?[eE]\+(?:0\d|1[0-4])"
    if not cells.matches(names[:1], f"{whole}|{other}").all():
        return names
    if pc.all(pc.ascii_is_decimal(names)).as_py():
        return names
    if not cells.matches(names, f"{whole}|{other}").all():
        return names
    return cells.as_text(names.cast(pa.float64()))
