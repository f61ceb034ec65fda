"""From an adjacency matrix to edges."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE, Structure, pairs


def of_dense(
    name: str, matrix: AnyArray, nodes: pa.Array, request: Request, notes: list[str]
) -> Structure:
    rows, columns = np.nonzero(matrix)
    return of_matrix(name, rows, columns, matrix[rows, columns], nodes, request, notes)


def of_matrix(
    name: str,
    rows: AnyArray,
    columns: AnyArray,
    values: AnyArray,
    nodes: pa.Array,
    request: Request,
    notes: list[str],
) -> Structure:
    """From the entries that are not zero, in row order. A row points to its columns."""
    if values.dtype.kind not in "biuf" or np.isnan(values).any():
        raise InputError(f"{name}: an adjacency matrix must hold a number in every cell.")
    mirrored = np.lexsort((rows, columns))
    is_symmetric = np.array_equal(rows, columns[mirrored]) and np.array_equal(
        columns, rows[mirrored]
    )
    if np.any(values != 1):
        notes.append(WEIGHT_NOTE)
    is_triangle = bool(np.all(rows <= columns) or np.all(rows >= columns))
    directed = None if is_symmetric or is_triangle else True
    graph = Structure(name, pairs(rows, columns), nodes, lambda _: name, directed)
    if is_symmetric and not request.directed:
        graph.take_edges(rows <= columns)
    return graph


def is_adjacency(matrix: AnyArray) -> bool:
    """Whether a square of numbers is unlikely to be a few edges with as many columns."""
    return bool(np.isin(matrix, (0, 1)).all() or np.array_equal(matrix, matrix.T))


def nodes_of_columns(names: list[str]) -> list[str]:
    """R calls the columns of a matrix V1, V2, ... and its rows 1, 2, ..."""
    numbers = [str(number + 1) for number in range(len(names))]
    return numbers if names == [f"V{number}" for number in numbers] else names
