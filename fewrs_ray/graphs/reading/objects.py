"""Graphs held in memory: NetworkX, igraph, matrices, arrays and tables of edges."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.column_names import customary_ends
from fewrs_ray.graphs.reading.edges import read_graph_sheet
from fewrs_ray.graphs.reading.layouts import read_other_layout
from fewrs_ray.graphs.reading.matrices import Matrix, is_adjacency, named, of_dense, of_entries
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, numbered_nodes, pairs, require_distinct
from fewrs_ray.graphs.reading.ties import settle_weights, tie_values
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.objects import (
    called,
    index_names,
    is_collection,
    is_frame,
    is_pandas,
    is_rows,
    is_sparse,
    sheet_of_object,
    text_of,
)
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet


def read_graph_object(source: Any, request: Request, notes: list[str]) -> Structure:
    if hasattr(source, "is_multigraph"):
        return _of_networkx(source, request, notes)
    if hasattr(source, "get_edgelist"):
        return _of_igraph(source, request, notes)
    if is_sparse(source):
        return _of_sparse(source, request, notes)
    if request.allows("matrix") and (matrix := _as_matrix(source, request.layout is not None)):
        return of_dense(called(source), matrix, request, notes)
    is_table = is_frame(source) or isinstance(source, np.ndarray)
    if request.layout == "neighbours" and is_rows(source) and not is_table:
        return _of_lists(source, request, notes)
    sheet = sheet_of_object(_as_edge_table(source, request), with_index=True)
    return read_graph_sheet(sheet, request, notes)


def _of_lists(source: Any, request: Request, notes: list[str]) -> Structure:
    """A dict from each node to its neighbours, or rows that each start with a node."""
    name, is_dict = called(source), isinstance(source, Mapping)
    lists = list(source.values() if is_dict else source)
    graph = None
    if lists and all(map(is_collection, lists)):
        if is_dict:
            lists = [[node, *others] for node, others in source.items()]
        rows = Rows.of([list(map(text_of, row)) for row in lists], range(1, len(lists) + 1))
        graph = read_other_layout(
            RowStream(name, rows, iter(()), is_file=False), False, request, notes
        )
    if graph is None:
        raise InputError(f"{name} cannot be read as neighbours. Give a list for each node.")
    return graph


def _of_sparse(source: Any, request: Request, notes: list[str]) -> Structure:
    name = called(source)
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"{name} has the shape {source.shape}. Give a square matrix.")
    matrix = source.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    entries, nodes = matrix.tocoo(), numbered_nodes(source.shape[0])
    return of_entries(name, pairs(entries.row, entries.col), entries.data, nodes, request, notes)


def _as_matrix(source: Any, is_sure: bool) -> Matrix | None:
    """A square array or DataFrame, if it is an adjacency matrix. Its numbers need no parsing."""
    shape: Any = source.shape if isinstance(source, np.ndarray) or is_pandas(source) else ()
    if len(shape) != 2 or not shape[0] == shape[1] > 1:
        return None
    values, size = np.asarray(source), len(source)
    if not is_pandas(source):
        # Two edges, or three with weights, are square too.
        is_large = values.dtype.kind in "iuf" and (size > 3 or (size == 3 and is_adjacency(values)))
        return Matrix.bare(values) if is_large or values.dtype == bool else None
    if values.dtype.kind not in "biuf":
        content = cells.texts(map(text_of, values.ravel()))
        values = np.where(cells.lengths(content) > 0, tie_values(content), np.nan).reshape(shape)
    top, side = (list(map(text_of, names)) for names in (source.columns, source.index))
    if side != [str(row) for row in range(size)]:
        return named(values, top, side, is_sure)
    if size == 2 and not is_sure:
        return None
    matrix = named(values, top, side, is_sure)
    # After `reset_index` the rows' numbers are no names, which only a lost symmetry shows.
    if matrix and np.any(matrix.values != matrix.values.T) and np.all(values == values.T):
        return matrix if values.diagonal().any() else named(values, top, None, is_sure)
    return matrix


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
                "columns named source and target, or --layout neighbours for a dict from each node "
                "to its neighbours."
            )
        return source
    return _with_plain_ends(source) if is_rows(source) else source


def _with_plain_ends(edges: Any) -> Any:
    """Names are spelled as they are in a dict of labels, be they tuples or True."""
    return [
        [text_of(value) for value in edge] if isinstance(edge, tuple | list) else edge
        for edge in edges
    ]


def _of_networkx(graph: Any, request: Request, notes: list[str]) -> Structure:
    position = {node: index for index, node in enumerate(graph)}
    edges = [(position[u], position[v]) for u, v in graph.edges()]
    records = [record for _, record in graph.nodes(data=True)]
    keys = dict.fromkeys(key for record in records for key in record)
    attributes = {key: [record.get(key) for record in records] for key in keys}
    structure = _structure(graph, list(position), edges, attributes)
    weights = [weight for *_, weight in graph.edges(data=request.tie_attribute or "weight")]
    settle_weights(structure, weights, request, notes)
    return structure


def _of_igraph(graph: Any, request: Request, notes: list[str]) -> Structure:
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    names = attributes.get("name") or list(range(graph.vcount()))
    structure = _structure(graph, names, graph.get_edgelist(), attributes)
    structure.aliases = numbered_nodes(graph.vcount())
    key = request.tie_attribute or "weight"
    settle_weights(structure, graph.es[key] if key in graph.es.attributes() else [], request, notes)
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
