"""Matching labels to nodes, and turning them into colours."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags, Int32s
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.graphs.reading.label_columns import LABELS_IN_MEMORY, Labels
from fewrs_ray.graphs.reading.neighbours import BRACKETS, LISTED
from fewrs_ray.graphs.reading.structure import Structure, renumber
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS
from fewrs_ray.parsing.words import MISSING, NO_NUMBER


def adopt_aliases(graph: Structure, labelled: pa.Array) -> None:
    """The nodes go by their other names if the labels know more of those."""
    if graph.aliases is not None:
        own, other = (cells.positions_in(names, labelled) for names in (graph.nodes, graph.aliases))
        if np.sum(other >= 0) > np.sum(own >= 0):
            graph.nodes = graph.aliases


def attach_labels(
    graph: Structure, labels: Labels, drop_unlabelled: bool, notes: list[str]
) -> pa.Array:
    """Make the labelled nodes the graph's nodes, and return their labels."""
    if labels.nodes is graph.nodes and cells.lengths(labels.values).all():
        return labels.values
    nodes, values = distinct_labels(labels)
    if graph.may_have_header and _share_a_header(graph, nodes, values):
        nodes, values = nodes[1:], values[1:]
    numbers = cells.positions_in(graph.nodes, nodes)
    unlabelled = numbers < 0
    _refuse_lists_of_nodes(graph, nodes, unlabelled)
    if graph.may_have_header and _starts_with_header(graph, unlabelled):
        _drop_header(graph, unlabelled, notes)
    elif unlabelled.any():
        if not drop_unlabelled or unlabelled.all():
            raise _no_label(graph, labels, unlabelled)
        _drop_unlabelled(graph, unlabelled, notes)
    if not np.array_equal(numbers, np.arange(len(numbers))):
        renumber(graph.edges, numbers)
    graph.nodes = nodes
    return values


def colours_of(labels: pa.Array, notes: list[str]) -> tuple[Int32s, tuple[str, ...]]:
    """Each node's position among the sorted colours, and their names."""
    codes, distinct = cells.encode(labels)
    ranks, distinct = cells.in_order(distinct)
    names = tuple(distinct.to_pylist())
    if odd := [name for name in names if name.lower() in NO_NUMBER]:
        notes.append(
            f"Labels that look like missing values were read as colours: {listed(odd)}. "
            "Only an empty label is missing: empty them, and --drop-unlabelled leaves them out."
        )
    if len(names) <= 1000 and (pair := cells.look_alikes(names)):
        notes.append(f"The labels {quoted(pair[0])} and {quoted(pair[1])} are different colours.")
    if len(names) == len(labels) > 5:
        notes.append("Every node has a colour of its own. Check --label-column.")
    return ranks[codes], names


def note_possible_header(graph: Structure, notes: list[str]) -> None:
    """With no labels to tell, a first edge of two words that joins nothing else is suspect."""
    if not graph.may_have_header or len(graph.edges) < 3:
        return
    names = cells.take(graph.nodes, graph.edges[0]).to_pylist()
    if not any(map(str.isdigit, names)) and not np.isin(graph.edges[1:], graph.edges[0]).any():
        notes.append(
            f"Read the first line, {listed(names)}, as an edge, though no other edge has either "
            "node. If it names the columns, give --header."
        )


def note_odd_nodes(nodes: pa.Array, notes: list[str]) -> None:
    if pc.all(pc.ascii_is_decimal(nodes)).as_py():
        return
    if odd := cells.select(nodes, cells.among(nodes, MISSING)).to_pylist():
        notes.append(
            f"Names that look like missing values were read as nodes: {listed(odd)}. "
            "If they stand for nobody, remove their rows."
        )
    if pair := cells.alike_in_case(nodes):
        notes.append(f"{quoted(pair[0])} and {quoted(pair[1])} were read as two different nodes.")


def distinct_labels(labels: Labels) -> tuple[pa.Array, pa.Array]:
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


def _share_a_header(graph: Structure, nodes: pa.Array, values: pa.Array) -> bool:
    """As `Employee,Colleague` and `Employee,Team` do, which makes the first look like a node."""
    if len(graph.edges) < ENOUGH_ROWS or len(nodes) < 2:
        return False
    names = cells.take(graph.nodes, graph.edges[0])
    if any(map(str.isdigit, names.to_pylist())):
        return False
    return (
        sorted(cells.positions_in(names, nodes)) == [-1, 0]
        and cells.positions_in(values[:1], values[1:])[0] < 0
        and not any(node in graph.edges[1:] for node in graph.edges[0])
    )


def _refuse_lists_of_nodes(graph: Structure, labelled: pa.Array, unlabelled: Flags) -> None:
    strangers = cells.take(graph.nodes, np.flatnonzero(unlabelled)[:ENOUGH_ROWS])
    for name in strangers.to_pylist():
        parts = re.split(LISTED, name.strip(BRACKETS))
        if len(parts) > 1 and cells.positions_in(cells.texts(parts), labelled).min() >= 0:
            raise InputError(
                f"{graph.name}: {quoted(name)} is a list of nodes. Give --layout neighbours."
            )


def _starts_with_header(graph: Structure, unlabelled: Flags) -> bool:
    """The first line holds the only names with no label, and they never come again."""
    edges, strangers = graph.edges, np.flatnonzero(unlabelled)
    if len(edges) < 2 or not 0 < len(strangers) <= 2 or not set(strangers) <= set(edges[0]):
        return False
    names = cells.take(graph.nodes, edges[0]).to_pylist()
    are_words = len(strangers) == 2 and not any(map(str.isdigit, names))
    is_from_pandas = names == ["0", "1"] and unlabelled[edges[0, 0]]
    return bool(are_words or is_from_pandas) and not any(node in edges[1:] for node in strangers)


def _drop_header(graph: Structure, unlabelled: Flags, notes: list[str]) -> None:
    names = cells.take(graph.nodes, graph.edges[0]).to_pylist()
    lack = "neither has a label" if unlabelled.sum() == 2 else "one has no label"
    notes.append(f"Read {listed(names)} as the header of the edges: {lack}.")
    graph.take_edges(slice(1, None))


def _drop_unlabelled(graph: Structure, unlabelled: Flags, notes: list[str]) -> None:
    kept = ~(unlabelled[graph.edges[:, 0]] | unlabelled[graph.edges[:, 1]])
    if not kept.any():
        raise InputError(
            f"{graph.name}: no edge joins two labelled nodes. Check that the labels "
            "spell the nodes' names as the edges do."
        )
    notes.append(
        f"Left out {counted(int(unlabelled.sum()), 'node')} with no label, "
        f"and with them {counted(int(np.sum(~kept)), 'edge')}."
    )
    graph.take_edges(kept)


def _no_label(graph: Structure, labels: Labels, unlabelled: Flags) -> InputError:
    is_end = unlabelled[graph.edges.ravel()]
    end = int(is_end.argmax())
    node = graph.edges.ravel()[end] if is_end[end] else int(unlabelled.argmax())
    is_own = labels.nodes is graph.nodes
    place = labels.place(node) if is_own else graph.place(end // 2) if is_end[end] else graph.name
    count = int(unlabelled.sum())
    where = "" if is_own or labels.name == LABELS_IN_MEMORY else f" in {labels.name}"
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
