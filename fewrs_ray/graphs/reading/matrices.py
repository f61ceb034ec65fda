"""From an adjacency matrix to edges."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.reading.column_names import heads_edges
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import (
    WEIGHT_NOTE,
    Structure,
    is_mirrored,
    numbered_nodes,
    pairs,
)
from fewrs_ray.graphs.reading.ties import NO_TIE_VALUE
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.trimmings import TOTAL


class Matrix(NamedTuple):
    values: AnyArray
    """As `tie_values` gives them."""
    nodes: pa.Array
    has_header: bool = False

    @classmethod
    def bare(cls, values: AnyArray) -> "Matrix":
        return cls(values, numbered_nodes(len(values)))


def of_dense(name: str, matrix: Matrix, request: Request, notes: list[str]) -> Structure:
    rows, columns = np.nonzero(matrix.values)
    entries = pairs(rows, columns), matrix.values[rows, columns]
    return of_entries(name, *entries, matrix.nodes, request, notes)


def of_entries(
    name: str, ends: AnyArray, values: AnyArray, nodes: pa.Array, request: Request, notes: list[str]
) -> Structure:
    """From the row and column of each cell that is not zero. A row points to its columns."""
    if values.dtype.kind not in "biuf":
        raise InputError(f"{name}: an adjacency matrix must hold a number in every cell.")
    graph = Structure(name, ends, nodes, lambda _: name)
    if not np.all(is_known := ~np.isnan(values) & (values != NO_TIE_VALUE)):
        _report_unknown(graph, values, notes)
        graph.take_edges(is_known)
    if np.any(values[is_known] != 1):
        notes.append(WEIGHT_NOTE)
    settle_symmetry(graph, request)
    return graph


def settle_symmetry(graph: Structure, request: Request) -> None:
    """In a symmetric matrix two cells are one edge. One half of a matrix has no direction."""
    rows, columns = graph.edges.T
    is_symmetric = is_mirrored(graph.edges)
    is_mixed = not is_symmetric and np.any(rows < columns) and np.any(rows > columns)
    graph.directed = True if is_mixed else None
    if is_symmetric and not request.directed:
        graph.take_edges(rows <= columns)


def _report_unknown(graph: Structure, values: AnyArray, notes: list[str]) -> None:
    """The diagonal is often struck out, so only the other cells count."""

    def cell(entry: np.intp) -> str:
        row, column = map(quoted, cells.take(graph.nodes, graph.edges[entry]))
        return f"row {row}, column {column}"

    is_off = graph.edges[:, 0] != graph.edges[:, 1]
    if np.any(odd := is_off & (values == NO_TIE_VALUE)):
        raise InputError(
            f"{graph.name}: the cell in {cell(odd.argmax())} is neither a number nor a mark such "
            "as x. Mend it."
        )
    if np.any(unknown := is_off & np.isnan(values)):
        notes.append(
            f"Read {counted(int(unknown.sum()), 'unknown tie')} as no edge, the first in "
            f"{cell(unknown.argmax())}. A missing value says nothing of the tie, so the graph may "
            "lack edges."
        )


def is_adjacency(values: AnyArray) -> bool:
    """Whether a square of numbers is unlikely to be a few edges with as many columns."""
    known = np.nan_to_num(values, neginf=0, posinf=1)
    is_binary = (known == 0) | (known == 1)
    is_large = len(values) > 3 and (not known.diagonal().any() or np.mean(is_binary) >= 0.9)
    return holds_ties(values) and bool(is_binary.all() or is_large or np.all(known == known.T))


def holds_ties(values: AnyArray) -> bool:
    is_odd = values == NO_TIE_VALUE
    return bool(is_odd.sum() - is_odd.trace() <= values.size // 10)


def named(values: AnyArray, top: list[str], side: list[str] | None, is_sure: bool) -> Matrix | None:
    """A square under these names, unless they and it speak against an adjacency matrix.

    A last row and column of totals are left out.
    """
    if side and len(top) > 2 and TOTAL.fullmatch(top[-1]) and TOTAL.fullmatch(side[-1]):
        values, top, side = values[:-1, :-1], top[:-1], side[:-1]
    size = len(values)
    if len(set(top) - {""}) < size or not (is_sure or holds_ties(values)):
        return None
    if side and (order := _positions(side, top)) is not None:
        return Matrix(values[:, order], cells.texts(side), True)
    may_be_chance = size <= 2 or (
        size == 3 and np.any(values > 1) and np.any(values.diagonal() > 0)
    )
    if not is_sure and (may_be_chance or heads_edges(top) or not is_adjacency(values)):
        return None
    # Either the top or the side may be mere numbering. R heads its columns V1, V2, ...
    from_0, from_1 = ([str(n + start) for n in range(size)] for start in (0, 1))
    if top == [f"V{number}" for number in from_1]:
        nodes = from_1 if side in (None, from_0) else side or []
    elif side is None:
        nodes = top
    elif side in (from_0, from_1):
        nodes = [re.sub(r"^X(?=\d+$)", "", name) for name in top]
    else:
        nodes = side if top in (from_0, from_1) else []
    return Matrix(values, cells.texts(nodes), True) if len(set(nodes)) == size else None


def _positions(side: list[str], top: list[str]) -> list[int] | None:
    """Each row's column. R turns the headings 'Red Oak' and '7' into 'Red.Oak' and 'X7'."""
    for spell in (str, lambda name: cells.plain(re.sub(r"^X(?=[\d\W_])", "", name))):
        columns = {spell(name): index for index, name in enumerate(top)}
        if len(columns) == len(top) and columns.keys() == set(map(spell, side)):
            return [columns[spell(name)] for name in side]
    return None
