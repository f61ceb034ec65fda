"""Adjacency matrices saved as text, with or without the nodes' names round them."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.matrices import is_adjacency, nodes_of_columns, of_dense
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, numbered_nodes
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.rows import Rows

_NUMBER = r"(?:-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)?"
_BINARY = r"[01](?:\.0*(?:e\+00)?)?"


class Matrix(NamedTuple):
    values: AnyArray
    nodes: pa.Array
    has_header: bool


def as_matrix(
    stream: RowStream, header: bool | None, request: Request, notes: list[str]
) -> Structure | None:
    """None for anything else. The stream can still be read then."""
    if (found := find_matrix(stream, header)) is None:
        _refuse_other_grid(stream)
        return None
    notes.append("The edges were read from an adjacency matrix.")
    return of_dense(stream.name, found.values, found.nodes, request, notes)


def find_matrix(stream: RowStream, header: bool | None) -> Matrix | None:
    head = stream.head
    width = int(head.widths[-1])
    if width < 3 or len(head) > width + 1 or np.any(head.widths[1:] != width):
        return None
    rows = stream.head = Rows.join(stream.blocks())
    if np.any(rows.widths[1:] != width):
        return None
    if len(rows) == width and (bare := _bare(rows)) is not None:
        return Matrix(bare, numbered_nodes(width), has_header=False)
    if header is False or len(rows) not in (width, width + 1):
        return None
    named = _named_twice(rows) if len(rows) == width else _named_above(rows)
    if named is None or len(set(named[1])) < len(named[1]):
        return None
    return Matrix(named[0], cells.texts(named[1]), has_header=True)


def _bare(rows: Rows) -> AnyArray | None:
    first, size = rows.row(0), len(rows)
    is_binary = cells.matches(rows.cells, _BINARY)
    if first[1:] == rows.column(0).to_pylist()[1:]:
        is_bare = is_binary.all() or (first[0] == "0" and size > 3)
    else:
        is_bare = size > 3 and "0" in first[0] and np.mean(is_binary) >= 0.9
    return _square(rows.cells, size) if is_bare else None


def _named_above(rows: Rows) -> tuple[AnyArray, list[str]] | None:
    top = rows.row(0)
    matrix = _square(rows.cells[len(top) :], len(top))
    if matrix is None or not all(top) or not is_adjacency(matrix):
        return None
    return matrix, nodes_of_columns(top)


def _named_twice(rows: Rows) -> tuple[AnyArray, list[str]] | None:
    first, size = rows.row(0), len(rows) - 1
    top, side = first[-size:], rows.column(0).to_pylist()[1:]
    if size == 2 and first[0].isdigit():
        return None  # three edges with weights
    is_cell = np.ones(len(rows.cells), bool)
    is_cell[: len(first)] = is_cell[rows.offsets[:-1]] = False
    matrix = _square(cells.select(rows.cells, is_cell), size)
    if matrix is None:
        return None
    if top == side:
        return matrix, side
    if size > 2 and sorted(top) == sorted(side):
        return matrix[:, cells.positions_in(cells.texts(side), cells.texts(top))], side
    if size <= 2 or not is_adjacency(matrix):
        return None
    # Either the top or the side may be mere numbering.
    is_numbered = side in ([str(n + start) for n in range(size)] for start in (0, 1))
    if nodes_of_columns(top) != top or (not is_numbered and top == list(map(str, range(size)))):
        return matrix, side
    unprefixed = [re.sub(r"^X(?=\d+$)", "", name) for name in top]  # as read.csv leaves numbers
    return (matrix, unprefixed) if is_numbered or unprefixed == side else None


def _square(content: pa.Array, size: int) -> AnyArray | None:
    if len(content) != size**2 or not cells.matches(content, _NUMBER).all():
        return None
    values = pc.replace_substring_regex(content, "^$", "0").cast(pa.float64())
    return cells.to_numpy(values).reshape(size, size)


def _refuse_other_grid(stream: RowStream) -> None:
    """As an edge list, a grid of 0/1 would join only the nodes 0 and 1."""
    head = stream.head
    if len(head) < 5 or head.widths[-1] < 5:
        return
    if all(cells.matches(head.column(index)[1:], _BINARY).all() for index in range(1, 5)):
        raise InputError(
            f"{stream.name}, line {head.lines[1]}: the cells are 0 or 1, but they are not a square "
            "with the same nodes along the top and the side. Give such a matrix, or name the "
            "columns of an edge list with --source-column and --target-column."
        )
