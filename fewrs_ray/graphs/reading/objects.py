"""Graphs held in memory: NetworkX, igraph, matrices, arrays and tables of edges."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.edge_columns import customary_ends
from fewrs_ray.graphs.reading.edges import read_edge_sheets
from fewrs_ray.graphs.reading.matrices import is_adjacency, nodes_of_columns, of_dense, of_matrix
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import (
    WEIGHT_NOTE,
    Structure,
    numbered_nodes,
    require_distinct,
)
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.objects import (
    called,
    index_names,
    is_frame,
    is_pandas,
    is_rows,
    is_sparse,
    sheet_of_object,
    text_of,
)
from fewrs_ray.parsing.sheets import Sheet


def read_graph_object(source: Any, request: Request, notes: list[str]) -> Structure:
    name = called(source)
    if hasattr(source, "is_multigraph"):
        return _of_networkx(source, notes)
    if hasattr(source, "get_edgelist"):
        return _of_igraph(source, notes)
    if is_sparse(source):
        return _of_sparse(source, request, notes)
    if (square := _as_square(source, request)) is not None:
        return of_dense(name, *square, request, notes)
    sheet = sheet_of_object(_as_edge_table(source, request), with_index=True)
    return read_edge_sheets(name, [sheet], request, notes)


def _of_sparse(source: Any, request: Request, notes: list[str]) -> Structure:
    name = called(source)
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"{name} has the shape {source.shape}. Give a square matrix.")
    matrix = source.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    entries, nodes = matrix.tocoo(), numbered_nodes(source.shape[0])
    return of_matrix(name, entries.row, entries.col, entries.data, nodes, request, notes)


def _as_square(source: Any, request: Request) -> tuple[AnyArray, pa.Array] | None:
    """An array or DataFrame as an adjacency matrix and its nodes, if it is one."""
    if isinstance(source, np.ndarray) and source.ndim == 2:
        array = np.asarray(source)
        return (array, numbered_nodes(len(array))) if _is_square_array(array) else None
    if not is_pandas(source) or not is_frame(source):
        return None
    if len(source) > 1 and list(source.index) == list(source.columns) != [0, 1]:
        return source.to_numpy(), cells.texts(map(text_of, source.index))
    if request.source is None and _is_square_frame(source):
        return source.to_numpy(), cells.texts(nodes_of_columns(list(map(text_of, source.columns))))
    return None


def _as_edge_table(source: Any, request: Request) -> Any:
    """With a row for each edge."""
    if isinstance(source, np.ndarray) and source.ndim == 2:
        has_ends_in_rows = len(source) == 2 and source.shape[1] > 3
        return np.asarray(source.T if has_ends_in_rows else source)
    if is_frame(source):
        return source.reset_index() if index_names(source) and source.shape[1] < 2 else source
    if isinstance(source, Mapping) and not isinstance(source, Set):
        if request.source is None and customary_ends(map(str, source)) is None:
            raise InputError(
                f"{called(source)} cannot be read as a graph. Give a list of pairs of nodes, "
                "or columns named source and target."
            )
        return source
    return _with_plain_ends(source) if is_rows(source) else source


def _with_plain_ends(edges: Any) -> Any:
    """Names are spelled as they are in a dict of labels, be they tuples or True."""
    return [
        [text_of(value) for value in edge] if isinstance(edge, tuple | list) else edge
        for edge in edges
    ]


def _is_square_array(array: Any) -> bool:
    """Two edges, or three with weights, are square too."""
    size = len(array)
    if array.shape[1] != size or array.dtype.kind not in "biuf":
        return False
    return size > 3 or array.dtype == bool or (size == 3 and is_adjacency(array))


def _is_square_frame(frame: Any) -> bool:
    """An adjacency matrix whose nodes are named only by its columns."""
    if not len(frame) == frame.shape[1] > 3 or not frame.columns.is_unique:
        return False
    matrix = frame.to_numpy()
    return matrix.dtype.kind in "biuf" and is_adjacency(matrix)


def _of_networkx(graph: Any, notes: list[str]) -> Structure:
    position = {node: index for index, node in enumerate(graph)}
    edges = [(position[u], position[v]) for u, v in graph.edges()]
    if any(weight != 1 for *_, weight in graph.edges(data="weight", default=1)):
        notes.append(WEIGHT_NOTE)
    records = [record for _, record in graph.nodes(data=True)]
    keys = dict.fromkeys(key for record in records for key in record)
    attributes = {key: [record.get(key) for record in records] for key in keys}
    return _structure(graph, list(position), edges, attributes)


def _of_igraph(graph: Any, notes: list[str]) -> Structure:
    if graph.is_weighted() and any(weight != 1 for weight in graph.es["weight"]):
        notes.append(WEIGHT_NOTE)
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    names = attributes.get("name") or list(range(graph.vcount()))
    structure = _structure(graph, names, graph.get_edgelist(), attributes)
    structure.aliases = numbered_nodes(graph.vcount())
    return structure


def _structure(
    graph: Any, names: list[Any], edges: list[tuple[int, int]], attributes: dict[Any, list[Any]]
) -> Structure:
    name, nodes = called(graph), cells.texts(map(text_of, names))
    require_distinct(nodes, lambda _: name)
    values = list(attributes.values())
    sheet = Sheet(
        name,
        [str(key) for key in attributes],
        len(values),
        len(nodes),
        lambda index: cells.texts(map(text_of, values[index])),
    )
    ends = np.array(edges, np.int32).reshape(-1, 2)
    directed = bool(graph.is_directed())
    two_way = np.full(len(ends), not directed)
    return Structure(name, ends, nodes, lambda _: name, directed, sheet, two_way=two_way)
