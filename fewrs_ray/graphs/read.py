"""Reading a graph and its nodes' colours."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags, Int32s
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.graphs.data import Graph, edge_keys
from fewrs_ray.graphs.read_edges import EndColumns, read_edge_file
from fewrs_ray.graphs.read_label_columns import LabelColumns, Labels, labels_of_attributes
from fewrs_ray.graphs.read_labels import read_labels
from fewrs_ray.graphs.read_objects import read_graph_object
from fewrs_ray.graphs.read_parts import Structure, renumber
from fewrs_ray.text import cells
from fewrs_ray.text.delimited import Options
from fewrs_ray.text.files import InputFile, is_path, open_file
from fewrs_ray.text.words import NO_NUMBER


def read_graph(
    source: Any,
    labels: Any = None,
    *,
    label_column: str | None = None,
    node_column: str | None = None,
    merge_repeats: bool = False,
    drop_unlabelled: bool = False,
    source_column: str | None = None,
    target_column: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    label_header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    label_sheet: str | None = None,
) -> Graph:
    """Read an edge list, GML, GraphML or Matrix Market file, or a graph held in memory.

    Each line or entry is one undirected edge.

    Args:
        source: A path, a NetworkX or igraph graph, an adjacency matrix, or a table of edges.
        labels: A path, a dict from node to label, a table, or a label for each node in turn: in
            the graph's own order, or for an edge list by the nodes' numbers.
        label_column: The column of the labels, or the node attribute, that holds the colours.
        node_column: The column of the labels that names the nodes.
        merge_repeats: Keep one edge between two nodes, however often and whichever way it is given.
        drop_unlabelled: Leave out nodes that have no label, with their edges.
        source_column: The column of each edge's first node.
        target_column: The column of each edge's second node.
        separator: One character, or comma, semicolon, tab, bar or space.
        header: Whether the first row of the edges names the columns.
        label_header: Whether the first row of the labels names the columns.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file that holds the edges.
        label_sheet: The worksheet that holds the labels, in `labels` or else in `source`.
    """
    notes: list[str] = []
    ends = EndColumns(source_column, target_column)
    if is_path(source):
        options = Options(separator=separator, header=header, encoding=encoding, sheet=sheet)
        with open_file(source) as file:
            graph = read_structure(file, options, ends, notes)
    else:
        graph = read_graph_object(source, ends, notes)
    if not len(graph.edges):
        raise InputError(f"{graph.name}: the graph has no edges. Give at least one.")

    if labels is None and label_sheet is not None:
        labels = source
    if labels is None:
        if node_column is not None:
            raise InputError("--node-column names a column of the labels. Give --labels too.")
        values = _own_labels(graph, label_column, drop_unlabelled, notes)
    else:
        _require_labels(labels, source, graph, label_sheet, label_column)
        options = Options(
            separator=separator,
            header=label_header,
            encoding=encoding,
            sheet=label_sheet,
            sheet_flag="--label-sheet",
        )
        try:
            found = read_labels(
                labels, graph, LabelColumns(node_column, label_column), options, notes
            )
            values = _attach(graph, found, drop_unlabelled, notes)
        except InputError as error:
            if _looks_like_labels(graph):
                error.args = (f"{error} The edges look like labels: are the two swapped?",)
            raise

    codes, distinct = cells.encode(values)
    ranks, distinct = cells.in_order(distinct)
    colour_names = tuple(distinct.to_pylist())
    _describe_colours(colour_names, len(values), notes)
    edges = _settle_repeats(graph, merge_repeats, notes)
    return Graph(edges, ranks[codes], graph.nodes.cast(pa.string()), colour_names, tuple(notes))


def read_structure(
    file: InputFile, options: Options, ends: EndColumns, notes: list[str]
) -> Structure:
    options.require_workbook(file)
    if file.format not in ("gml", "graphml", "matrix-market"):
        return read_edge_file(file, options, ends, notes)
    from fewrs_ray.graphs.read_formats import read_gml, read_graphml, read_matrix_market

    readers = {"gml": read_gml, "graphml": read_graphml, "matrix-market": read_matrix_market}
    return readers[file.format](file, options.encoding, notes)


def _own_labels(
    graph: Structure, column: str | None, drop_unlabelled: bool, notes: list[str]
) -> pa.Array:
    if (found := labels_of_attributes(graph, column, notes)) is not None:
        return _attach(graph, found, drop_unlabelled, notes)
    notes.append("No labels were given, so all nodes have one colour. Give --labels.")
    return cells.take(cells.texts(["unlabelled"]), np.zeros(len(graph.nodes), np.int32))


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
            "--label-column (label_column in Python), and leave out --labels."
        )
    if is_path(source) and Path(source) == Path(labels) and sheet is None and column is None:
        raise InputError(
            f"{graph.name} is given for both the edges and the labels. Name the labels' worksheet "
            "with --label-sheet, or give --labels another file."
        )


def _looks_like_labels(graph: Structure) -> bool:
    """One end of the edges never repeats, and the other takes a few values."""
    few, many = sorted(len(np.unique(end)) for end in graph.edges.T)
    return not graph.lists_nodes and many >= len(graph.edges) and few <= many / 2


def _attach(graph: Structure, labels: Labels, drop_unlabelled: bool, notes: list[str]) -> pa.Array:
    """Make the labelled nodes the graph's nodes, and return their labels."""
    nodes, values = _distinct_labels(labels)
    numbers = cells.positions_in(graph.nodes, nodes)
    if graph.aliases is not None:
        by_alias = cells.positions_in(graph.aliases, nodes)
        if np.sum(by_alias >= 0) > np.sum(numbers >= 0):
            graph.nodes, numbers = graph.aliases, by_alias
    if graph.may_have_header and _starts_with_header(graph, numbers):
        names = cells.take(graph.nodes, graph.edges[0]).to_pylist()
        lack = "neither has a label" if np.sum(numbers < 0) == 2 else "one has no label"
        notes.append(f"Read {listed(names)} as the header of the edges: {lack}.")
        numbers[numbers < 0] = 0
        graph.edges, place = graph.edges[1:], graph.place
        graph.place = lambda edge: place(edge + 1)
    if np.any(unlabelled := numbers < 0):
        if not drop_unlabelled or unlabelled.all():
            raise _no_label(graph, labels, unlabelled)
        kept = ~unlabelled[graph.edges].any(axis=1)
        if not kept.any():
            raise InputError(
                f"{graph.name}: no edge joins two labelled nodes. Check that the labels "
                "spell the nodes' names as the edges do."
            )
        notes.append(
            f"Left out {counted(int(unlabelled.sum()), 'node')} with no label, "
            f"and with them {counted(int(np.sum(~kept)), 'edge')}."
        )
        graph.edges = graph.edges[kept]
    if not np.array_equal(numbers, np.arange(len(numbers))):
        renumber(graph.edges, numbers)
    graph.nodes = nodes
    return values


def _distinct_labels(labels: Labels) -> tuple[pa.Array, pa.Array]:
    rows = np.flatnonzero(cells.lengths(labels.values) > 0)
    nodes, values = cells.take(labels.nodes, rows), cells.take(labels.values, rows)
    first, codes = cells.positions_in(nodes, nodes), cells.encode(values)[0]
    if np.any(differs := codes != codes[first]):
        row = int(differs.argmax())
        raise InputError(
            f"{labels.place(int(rows[row]))}: node {quoted(nodes[row])} is labelled "
            f"{quoted(values[row])}, and earlier {quoted(values[first[row]])}. "
            "Keep one label for each node."
        )
    is_first = first == np.arange(len(first))
    return cells.select(nodes, is_first), cells.select(values, is_first)


def _starts_with_header(graph: Structure, numbers: Int32s) -> bool:
    """The first line holds the only names with no label, and they never come again."""
    edges, unlabelled = graph.edges, np.flatnonzero(numbers < 0).tolist()
    if len(edges) < 2 or not 0 < len(unlabelled) <= 2:
        return False
    names = cells.take(graph.nodes, edges[0]).to_pylist()
    are_words = sorted(edges[0]) == unlabelled and not any(map(str.isdigit, names))
    is_from_pandas = names == ["0", "1"] and unlabelled[0] == edges[0, 0]
    return (
        (are_words or is_from_pandas)
        and not np.isin(edges[1:], unlabelled).any()
        and (set(unlabelled) <= set(edges[0]))
    )


def _no_label(graph: Structure, labels: Labels, unlabelled: Flags) -> InputError:
    is_end = unlabelled[graph.edges.ravel()]
    end = int(is_end.argmax())
    node = graph.edges.ravel()[end] if is_end[end] else int(unlabelled.argmax())
    is_own = labels.nodes is graph.nodes
    place = labels.place(node) if is_own else graph.place(end // 2) if is_end[end] else graph.name
    count = int(unlabelled.sum())
    where = "" if is_own or labels.name == "The labels" else f" in {labels.name}"
    others = {1: "", 2: ", nor has one other"}.get(count, f", nor have {count - 1:,} others")
    remedy = "Label every node, or leave such nodes out with --drop-unlabelled."
    if unlabelled.all() and not is_own:
        remedy = (
            f"The labels are for nodes such as {listed(labels.nodes[:3].to_pylist())}: "
            "spell the names alike in both."
        )
    elif graph.doubt and np.mean(unlabelled[graph.edges].any(axis=1)) > 0.5:
        remedy = f"Most edges have such a node. {graph.doubt}"
    elif not is_own and (shift := _shifted_numbering(graph.nodes, labels.nodes)):
        remedy = shift
    elif end < 2 and is_end[end] and graph.may_have_header:
        remedy += " If that line names the columns, give --header."
    return InputError(
        f"{place}: node {quoted(graph.nodes[node])} has no label{where}{others}. {remedy}"
    )


def _shifted_numbering(nodes: pa.Array, labelled: pa.Array) -> str:
    ours, theirs = cells.whole_numbers(nodes), cells.whole_numbers(labelled)
    if ours is None or theirs is None or len(ours) != len(theirs):
        return ""
    if {ours.min(), theirs.min()} != {0, 1} or np.ptp(ours) != np.ptp(theirs):
        return ""
    return (
        f"The edges number the nodes from {ours.min()} and the labels from {theirs.min()}: "
        "number them alike in both."
    )


def _describe_colours(names: tuple[str, ...], n_nodes: int, notes: list[str]) -> None:
    if odd := [name for name in names if name.lower() in NO_NUMBER]:
        notes.append(
            f"Labels that look like missing values were read as colours: {listed(odd)}. "
            "Only an empty label is missing."
        )
    if len(names) <= 1000 and (pair := cells.look_alikes(names)):
        notes.append(f"The labels {quoted(pair[0])} and {quoted(pair[1])} are different colours.")
    if len(names) == n_nodes > 5:
        notes.append("Every node has a colour of its own. Check --label-column.")


def _settle_repeats(graph: Structure, merge: bool, notes: list[str]) -> Int32s:
    edges = graph.edges
    if graph.directed:
        notes.append("The graph is directed. Direction was ignored: each arc is one edge.")
    keys = edge_keys(edges)
    keys.sort()
    n_repeats = int(np.count_nonzero(keys[1:] == keys[:-1]))
    del keys
    if not n_repeats:
        return edges
    repeats = counted(n_repeats, "repeated edge")
    if merge:
        notes.append(f"Merged {repeats}: two nodes are joined once at most.")
        first = np.unique(edge_keys(edges), return_index=True)[1]
        return edges[np.sort(first)]
    n_loops = int(np.count_nonzero(edges[:, 0] == edges[:, 1]))
    if 2 * n_repeats >= len(edges) - n_loops > 0 and _is_mirrored(edges):
        notes.append(
            f"Every edge is given in both directions, so each counts twice ({repeats}). "
            "Give --merge-repeats to count each once."
        )
    else:
        notes.append(
            f"Kept {repeats}, between nodes already joined in either direction: edges are "
            "undirected, and each line or entry is one. Give --merge-repeats to merge them."
        )
    return edges


def _is_mirrored(edges: Int32s) -> bool:
    forward, backward = edge_keys(edges, directed=True), edge_keys(edges[:, ::-1], directed=True)
    forward.sort()
    backward.sort()
    return np.array_equal(forward, backward)
