"""Which column of a table names the nodes, and which holds their labels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.graphs.reading.edges import without_points
from fewrs_ray.graphs.reading.structure import Structure, numbered_nodes
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet

NODE_WORDS = ("id", "node", "nodeid", "vertex", "name", "user", "userid")
LABEL_WORDS = ("label", "colour", "color", "class", "group", "community", "category", "party")
LABELS_IN_MEMORY = "The labels"
"""What messages call labels that came from no file."""
NOT_CHOSEN = "not chosen"
"""The one colour of nodes that have attributes, of which none is plainly their label."""


@dataclass(frozen=True)
class LabelColumns:
    node: str | None
    label: str | None
    within: str | None


@dataclass(frozen=True)
class Labels:
    name: str
    nodes: pa.Array
    values: pa.Array
    """Empty where a node has no label."""
    place: Callable[[int], str]
    strata: "Labels | None" = None


def labels_of_attributes(
    graph: Structure, columns: LabelColumns, may_lack: bool, notes: list[str]
) -> Labels:
    """Where none is named and none is plain, all nodes get one colour: not every test needs any."""
    sheet, column = graph.attributes or Sheet.of(graph.name, [], []), columns.label
    place = sheet.place if sheet.lines is not None else lambda _: sheet.name
    if column is not None:
        if not sheet.width:
            raise InputError(
                f"{graph.name}: the nodes have no attributes, so --label-column "
                f"{quoted(column)} names nothing. Give a file of labels with --labels."
            )
        values = sheet.text(sheet.find(column, "--label-column"))
        return Labels(graph.name, graph.nodes, values, place)
    within = _strata_column(sheet, columns)
    found = _groupings(sheet, [index for index in range(sheet.width) if index != within])
    if len(found) == 1 and (may_lack or cells.lengths(sheet.text(found[0])).all()):
        return Labels(graph.name, graph.nodes, sheet.text(_taken(sheet, found[0], notes)), place)
    if found:
        notes.append(
            "No attribute was taken as the nodes' colours. A test that needs them takes "
            f"--label-column, with one of {listed(sheet.names[index] for index in found)}."
        )
    colour = cells.texts([NOT_CHOSEN if found else "unlabelled"])
    values = cells.take(colour, np.zeros(len(graph.nodes), np.int32))
    return Labels(graph.name, graph.nodes, values, place)


def _strata_column(sheet: Sheet, columns: LabelColumns) -> int | None:
    return None if columns.within is None else sheet.lookup(columns.within)


def labels_of_sheet(
    sheet: Sheet, graph: Structure, columns: LabelColumns, notes: list[str]
) -> Labels:
    label = None if columns.label is None else sheet.find(columns.label, "--label-column")
    key = None if columns.node is None else sheet.find(columns.node, "--node-column")
    if key is not None and (key == label or sheet.width == 1):
        raise InputError(f"{sheet.name}: --node-column must name another column than the labels'.")
    if sheet.width == 1:
        return _by_position(sheet, graph, notes)
    within = _strata_column(sheet, columns)
    if columns.within is not None and within is None and graph.attributes is None:
        within = sheet.find(columns.within, "--within")
    if key is None:
        key = _node_column(sheet, graph, (label, within), notes)
    if label is None:
        label = _column_beside(sheet, key, within, notes)
    nodes, values = without_points(sheet.text(key)), sheet.text(label)
    if np.any(unnamed := cells.lengths(nodes) == 0):
        raise InputError(
            f"{sheet.place(int(unnamed.argmax()))}: the node has no name. Complete or remove it."
        )
    if not cells.lengths(values).any():
        raise InputError(
            f"{sheet.name}: {sheet.title(label)} is empty. Fill in the labels, or name their "
            "column with --label-column."
        )
    strata = None if within is None else Labels(sheet.name, nodes, sheet.text(within), sheet.place)
    return Labels(sheet.name, nodes, values, sheet.place, strata)


def _node_column(
    sheet: Sheet, graph: Structure, taken: tuple[int | None, ...], notes: list[str]
) -> int:
    """The column that names most nodes.

    A row index names numbered nodes by accident, so it yields to any column that comes close.
    """
    candidates = [index for index in range(sheet.width) if index not in taken] or [0]
    if len(candidates) == 1:
        return candidates[0]
    sample = graph.nodes[:: 1 + len(graph.nodes) // 1000]
    known = {index: _count_known(sheet.text(index), sample) for index in candidates}
    most = max(known.values())
    able = [index for index in candidates if known[index] >= most / 2]
    customary = sheet.first_named(NODE_WORDS)

    def rank(index: int) -> tuple[float, bool]:
        if sheet.header is None:
            return -index, False
        return known[index] * (0.75 if sheet.is_row_index(index) else 1), index == customary

    best = max(able, key=rank)
    if sheet.width == 2 and len(able) == 1:
        return best
    rivals = [
        index
        for index in (candidates if sheet.is_row_index(best) else able)
        if index != best
        and len(sheet.text(index).unique()) > 0.9 * sheet.n_rows
        and not sheet.text(index).equals(sheet.text(best))
    ]
    if rivals and most:
        notes.append(
            f"The labels' nodes were taken from {sheet.title(best)}, not from "
            f"{sheet.title(rivals[0])}. Choose another with --node-column."
        )
    return best


def _count_known(names: pa.Array, nodes: pa.Array) -> int:
    found = cells.positions_in(without_points(names), nodes)
    return cells.n_distinct(found[found >= 0])


def _column_beside(sheet: Sheet, key: int, within: int | None, notes: list[str]) -> int:
    """The column of labels, given that of the nodes."""
    others = [index for index in range(sheet.width) if index != key]
    others = [index for index in others if index != within] or others
    others = [index for index in others if not sheet.is_row_index(index)] or others
    if len(others) == 1:
        return others[0]
    if sheet.header is None:
        notes.append(
            f"Labels were taken from column {others[0] + 1}. Choose another with --label-column."
        )
        return others[0]
    if len(found := _groupings(sheet, others)) != 1:
        raise InputError(
            f"{sheet.name}: the labels may be any of "
            f"{listed(sheet.names[index] for index in found or others)}. "
            "Name one with --label-column."
        )
    return _taken(sheet, found[0], notes)


def _groupings(sheet: Sheet, candidates: list[int]) -> list[int]:
    """The columns that may hold the labels."""
    # Gephi's Label, like GML's, is a caption: every node has its own.
    counts = {index: len(set(sheet.text(index).to_pylist()) - {""}) for index in candidates}
    groupings = [i for i in candidates if 1 < counts[i] <= max(sheet.n_rows * 0.9, 2)]
    names = sheet.names
    customary = [index for index in groupings if cells.plain(names[index]) in LABEL_WORDS]
    return customary if len(customary) == 1 else groupings


def _taken(sheet: Sheet, index: int, notes: list[str]) -> int:
    notes.append(
        f"Labels were taken from {quoted(sheet.names[index])}. Choose others with --label-column."
    )
    return index


def _by_position(sheet: Sheet, graph: Structure, notes: list[str]) -> Labels:
    """Labels with no names beside them: the nth belongs to the nth node."""
    values, count = sheet.text(0), sheet.n_rows
    if graph.lists_nodes and count == len(graph.nodes):
        order = cells.whole_numbers(graph.nodes)
        if order is not None and np.any(np.diff(order) < 0):
            notes.append(
                "The labels name no nodes, so they were given in the graph's own order, which "
                f"begins {listed(graph.nodes[:5].to_pylist())}. To match by name, give each "
                "node's name and its label, as in a dict; `series.to_dict()` uses a Series' index."
            )
        return Labels(sheet.name, graph.nodes, values, sheet.place)
    numbers = None if graph.lists_nodes else cells.whole_numbers(graph.nodes)
    first = 0 if numbers is None or numbers.min() == 0 else 1
    if numbers is not None and numbers.max() < count + first:
        is_ambiguous = first == 1 and numbers.max() < count
        if sheet.lines is None and is_ambiguous:
            first = 0
        has_gaps = sheet.lines is not None and sheet.lines[-1] - sheet.lines[0] >= count
        if has_gaps and numbers.max() < count + first - 1:
            raise _no_names(sheet, graph)
        if sheet.lines is not None or first or is_ambiguous:
            notes.append(f"The labels name no nodes, so the first was given to node {first}.")
        return Labels(sheet.name, numbered_nodes(count, first), values, sheet.place)
    raise _no_names(sheet, graph)


def _no_names(sheet: Sheet, graph: Structure) -> InputError:
    return InputError(
        f"{sheet.name}: {counted(sheet.n_rows, 'label')} with no names beside them cannot be "
        f"matched to the {counted(len(graph.nodes), 'node')} of the graph. "
        "Give each node's name and its label."
    )
