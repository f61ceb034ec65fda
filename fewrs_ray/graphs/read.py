"""Reading a graph and its nodes' colours."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from fewrs_ray.core.declarations import Option, documented
from fewrs_ray.core.errors import InputError, add_advice, quoted, require_flag
from fewrs_ray.graphs.data import Graph
from fewrs_ray.graphs.reading.colours import (
    adopt_aliases,
    attach_labels,
    colours_of,
    note_odd_nodes,
    note_possible_header,
)
from fewrs_ray.graphs.reading.formats import read_graph_file
from fewrs_ray.graphs.reading.label_columns import LabelColumns, Labels, labels_of_attributes
from fewrs_ray.graphs.reading.label_files import read_label_file
from fewrs_ray.graphs.reading.label_objects import read_label_object
from fewrs_ray.graphs.reading.objects import read_graph_object
from fewrs_ray.graphs.reading.repeats import settle_direction, settle_repeats, simplify_edges
from fewrs_ray.graphs.reading.request import LAYOUTS, Request
from fewrs_ray.graphs.reading.strata import attach_strata, strata_of_attributes
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing import dialect as how
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import is_path, open_file


@documented
def read_graph(
    source: Any,
    labels: Any = None,
    *,
    label_column: Annotated[
        str | None,
        Option("The column of the labels, or the node attribute, that holds the colours.", "NAME"),
    ] = None,
    node_column: Annotated[
        str | None, Option("The column of the labels that names the nodes.", "NAME")
    ] = None,
    directed: Annotated[
        bool, Option("Read each edge as an arc: from source to target, or from row to column.")
    ] = False,
    simplify: Annotated[bool, Option("Drop loops and repeated edges.")] = False,
    within: Annotated[
        str | None,
        Option(
            "The column of the labels, or the node attribute, within whose groups the colours "
            "are shuffled.",
            "COLUMN",
        ),
    ] = None,
    merge_repeats: Annotated[
        bool, Option("Keep one edge between two nodes, however often it is given.")
    ] = False,
    drop_unlabelled: Annotated[
        bool, Option("Leave out nodes that have no label, with their edges.")
    ] = False,
    source_column: Annotated[
        str | None, Option("The column of each edge's first node.", "NAME")
    ] = None,
    target_column: Annotated[
        str | None, Option("The column of each edge's second node.", "NAME")
    ] = None,
    tie_column: Annotated[
        str | None,
        Option(
            "The column, or edge attribute, in which 0 means no edge. With none, every row is one.",
            "NAME",
            left_out="detected",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        Option(
            "Whether each row is an edge, a row of an adjacency matrix, or a node and its "
            "neighbours.",
            choices=LAYOUTS,
            left_out="detected",
        ),
    ] = None,
    separator: how.Separator = None,
    header: how.Header = None,
    skip_lines: how.SkipLines = 0,
    encoding: how.Encoding = None,
    sheet: how.Worksheet = None,
    label_header: Annotated[
        bool | None,
        Option("Whether the first row of the labels names the columns.", left_out="detected"),
    ] = None,
    label_sheet: Annotated[
        str | None,
        Option("The worksheet of the labels, in their own file or in that of the edges.", "NAME"),
    ] = None,
) -> Graph:
    """Read a graph from a file, a NetworkX or igraph graph, a matrix or a table.

    Each line or entry is one edge, which has no direction unless `directed` is true. A file may
    hold edges, a matrix or lists of neighbours, or be GraphML, GEXF, GML, Pajek, UCINET DL,
    node-link JSON, Matrix Market or DIMACS.

    Parameters
    ----------
    source
        A path, a NetworkX or igraph graph, an adjacency matrix, or a table of edges.
    labels
        A path, a dict from node to label, a table, or a label for each node in turn: in the
        graph's own order, or for an edge list by the nodes' numbers.

    Returns
    -------
    Graph
        Its `notes` say what was guessed or left out, and become warnings of a run.

    Raises
    ------
    InputError
        If the source cannot be read, or can be read in two ways. The message names the remedy.

    Examples
    --------
    >>> fr.read_graph("examples/karate.csv", "examples/karate-clubs.csv").summary()
    {'nodes': 34, 'edges': 78, 'colours': 2}
    >>> arcs = [("a", "b"), ("b", "a"), ("a", "b"), ("c", "c")]
    >>> fr.read_graph(arcs, directed=True, simplify=True).notes
    ('Dropped 1 loop and 1 repeated arc, to make the graph simple.',)
    """
    notes: list[str] = []
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    require_flag("--simplify", simplify)
    request = Request(
        layout=layout, source=source_column, target=target_column, tie=tie_column, directed=directed
    )
    graph = _read_structure(source, options, request, notes)
    columns, remedy = LabelColumns(node_column, label_column, within), ""
    if labels is None and label_sheet is not None:
        labels = source
    if labels is not None:
        _require_labels(labels, source, graph, label_sheet, label_column)
        options = replace(
            options,
            header=label_header,
            skip_lines=0,
            sheet=label_sheet,
            sheet_flag="--label-sheet",
        )
        is_sheet_open = label_sheet is not None and sheet is None
        remedy = "name their sheet with --sheet." if is_sheet_open else "are the two swapped?"
    elif node_column is not None:
        raise InputError("--node-column names a column of the labels. Give --labels too.")
    with _suspecting_a_swap(graph, remedy):
        if labels is None:
            note_possible_header(graph, notes)
            found = labels_of_attributes(graph, columns, drop_unlabelled, notes)
        else:
            found = _read_labels(labels, graph, columns, options, notes)
            adopt_aliases(graph, found.nodes)
        groups = None if within is None else found.strata or strata_of_attributes(graph, within)
        values = attach_labels(graph, found, drop_unlabelled, notes)
    colours, colour_names = colours_of(values, notes)
    strata = None if groups is None else attach_strata(graph, groups, notes)
    settle_direction(graph, directed, notes)
    if simplify:
        simplify_edges(graph, directed, notes)
    else:
        settle_repeats(graph, directed, merge_repeats, notes)
    names = cells.as_short_text(graph.nodes, f"{graph.name}: the names hold", "Number the nodes.")
    return Graph(graph.edges, colours, names, colour_names, tuple(notes), directed, strata)


def _read_structure(source: Any, options: Dialect, request: Request, notes: list[str]) -> Structure:
    if is_path(source):
        with open_file(source) as file:
            graph = read_graph_file(file, options, request, notes)
    else:
        graph = read_graph_object(source, request, notes)
    if not len(graph.edges):
        raise InputError(f"{graph.name}: the graph has no edges. Give at least one.")
    note_odd_nodes(graph.nodes, notes)
    return graph


def _read_labels(
    source: Any, graph: Structure, columns: LabelColumns, options: Dialect, notes: list[str]
) -> Labels:
    if is_path(source):
        return read_label_file(source, graph, columns, options, notes)
    return read_label_object(source, graph, columns, notes)


def _require_labels(
    labels: Any, source: Any, graph: Structure, sheet: str | None, column: str | None
) -> None:
    """Refuse an attribute's name, or the edges over again, in place of labels."""
    if not is_path(labels):
        if sheet is not None:
            raise InputError("--label-sheet is for labels in an Excel file. Leave it out.")
        return
    if graph.attributes and labels in graph.attributes.names and not Path(labels).is_file():
        raise InputError(
            f"{quoted(labels)} is an attribute of the nodes, not a file. Give it as "
            "--label-column, and leave out --labels."
        )
    if is_path(source) and Path(source) == Path(labels) and sheet is None and column is None:
        raise InputError(
            f"{graph.name} is given for both the edges and the labels. Name the labels' worksheet "
            "with --label-sheet, or give --labels another file."
        )


@contextmanager
def _suspecting_a_swap(graph: Structure, remedy: str) -> Iterator[None]:
    """Edges look like labels if one end never repeats and the other takes a few values."""
    try:
        yield
    except InputError as error:
        few, many = sorted(map(cells.n_distinct, graph.edges.T))
        if remedy and not graph.lists_nodes and many >= len(graph.edges) and few <= many / 2:
            add_advice(error, f"The edges look like labels: {remedy}")
        raise
