"""Rows that hold a node and its neighbours: lists, tables of nominations, SIF and METIS."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags, Ints
from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.structure import (
    WEIGHT_NOTE,
    Structure,
    declared_nodes,
    is_mirrored,
    pairs,
)
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.words import NO_NUMBER

LISTED = r"""['"]?\s*[,;|]\s*['"]?"""
BRACKETS = "[]{}()'\" "
_AFTER_OWNER = r":(?:\s+|$)"
_NOBODY = r"0|-\d+|99+"


@dataclass(frozen=True)
class Lists:
    """Each row's first node, and the names that follow it."""

    owners: pa.Array
    names: pa.Array
    rows: Ints
    """The row of each name."""
    lines: Ints
    padding: tuple[str, ...] = ()
    """The values, but for blanks, that were read as nobody."""

    @classmethod
    def of(cls, rows: Rows, owner: int = 0, columns: list[int] | None = None) -> "Lists":
        """Without `columns`, all but the first hold neighbours."""
        row_of = np.repeat(np.arange(len(rows)), rows.widths)
        column_of = np.arange(len(row_of)) - rows.offsets[row_of]
        wanted = column_of > 0 if columns is None else np.isin(column_of, columns)
        wanted &= cells.lengths(rows.cells) > 0
        lists = cls(
            rows.column(owner), cells.select(rows.cells, wanted), row_of[wanted], rows.lines
        )
        # Only a table, whose rows are equally long, needs a code for nobody.
        is_padding = cells.among(lists.names, NO_NUMBER)
        if np.ptp(rows.widths) == 0 and rows.widths[0] > 2:
            is_padding |= cells.matches(lists.names, _NOBODY)
        if is_padding.any():
            is_padding &= ~lists.have_rows()
        padding = tuple(cells.select(lists.names, is_padding).unique().to_pylist())
        names = cells.select(lists.names, ~is_padding)
        return replace(lists, names=names, rows=lists.rows[~is_padding], padding=padding)

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.rows, minlength=len(self.owners))

    def have_rows(self) -> Flags:
        """Which of the names have a row of their own."""
        return cells.positions_in(self.names, self.owners) >= 0

    def are_others(self) -> bool:
        """Whether hardly a row names its own node, or another twice, as weights and times do."""
        codes = cells.encode(pa.concat_arrays([self.owners, self.names]))[0].astype(np.int64)
        keys = np.concatenate([np.arange(len(self.owners)), self.rows]) << 32 | codes
        return len(keys) - cells.n_distinct(keys) <= len(self.owners) // 20

    def structure(self, name: str, notes: list[str], others: Sheet | None = None) -> Structure:
        """`others` are further columns, which describe each row's node."""
        if np.any(unnamed := cells.lengths(self.owners) == 0):
            line = self.lines[unnamed.argmax()]
            raise InputError(f"{name}, line {line}: the row names no node. Complete or remove it.")
        if self.padding:
            notes.append(f"Read {listed(self.padding)} as no neighbour.")
        codes, distinct = cells.encode(pa.concat_arrays([self.owners, self.names]))
        ranks, nodes = cells.in_order(distinct)
        owners, names = np.split(ranks[codes], [len(self.owners)])
        edges, lines = pairs(owners[self.rows], names), self.lines[self.rows]
        graph = Structure(
            name, edges, nodes, lambda e: f"{name}, line {lines[e]}", lists_nodes=False
        )
        if others is not None and others.width:
            row = cells.positions_in(nodes, self.owners)
            rows = cells.to_arrow(row, row >= 0)
            graph.attributes = replace(
                others, n_rows=len(nodes), lines=None, column=lambda i: others.column(i).take(rows)
            )
        return graph


def join_both_ends(graph: Structure) -> None:
    """An edge that both of its nodes list is one edge."""
    forward = edge_keys(graph.edges, directed=True)
    is_answered = np.isin(edge_keys(graph.edges[:, ::-1], directed=True), forward)
    graph.take_edges(~is_answered | (graph.edges[:, 0] <= graph.edges[:, 1]))


def has_colons(rows: Rows) -> bool:
    """As in `a: b, c`."""
    return bool(cells.matches(rows.column(0), f"[^:]+{_AFTER_OWNER}.*").all())


def unpacked(rows: Rows) -> Rows:
    """With a cell for each name, of rows such as `a: b c`, `a -> b c` and `a,"b, c"`."""
    is_first = np.isin(np.arange(len(rows.cells)), rows.offsets[:-1])
    rows = _split(rows, _AFTER_OWNER if has_colons(rows) else r"\s*->\s*", is_first)
    rows = rows.with_cells(~cells.among(rows.cells, ["->", ":"]))
    if rows.widths.max() > 2:
        return rows
    is_list = ~np.isin(np.arange(len(rows.cells)), rows.offsets[:-1])
    is_list &= cells.positions_in(rows.cells, rows.column(0)) < 0
    trimmed = pc.if_else(cells.to_arrow(is_list), pc.utf8_trim(rows.cells, BRACKETS), rows.cells)
    has_marks = cells.matches(cells.select(trimmed, is_list), ".*[,;|].*").any()
    has_spaces = cells.matches(rows.column(0), r".*\s.*").any()
    pattern = LISTED if has_marks or has_spaces else r"""['"]?\s+['"]?"""
    return _split(replace(rows, cells=trimmed), pattern, is_list)


def _split(rows: Rows, pattern: str, wanted: Flags) -> Rows:
    marked = pc.replace_substring_regex(rows.cells, pattern, "\x1f")
    parts = pc.split_pattern(pc.if_else(cells.to_arrow(wanted), marked, rows.cells), "\x1f")
    offsets = cells.to_numpy(parts.offsets).astype(np.int64)[rows.offsets]
    return Rows(parts.flatten(), offsets, rows.lines)


def as_metis(stream: RowStream, directed: bool, notes: list[str]) -> Structure | None:
    """The first line counts the nodes and edges, and line i below it lists node i's neighbours."""
    head, first = stream.head, stream.head.row(0)
    if not re.fullmatch(r"\d{1,9}\0\d{1,10}(?:\0[01]{1,3}(?:\0\d{1,3})?)?", "\0".join(first)):
        return None
    n_nodes, n_edges, form, n_weights = (*map(int, first), *(0, 1)[len(first) - 2 :])
    is_table = np.ptp(head.widths) == 0 and 2 * n_edges != n_nodes * len(first)
    if len(head) > n_nodes + 1 or is_table or not n_edges:
        return None
    rows = stream.gather().after(1)
    if not len(rows) or (numbers := cells.whole_numbers(rows.cells)) is None:
        return None
    row_of = np.repeat(np.arange(len(rows)), rows.widths)
    place = (
        np.arange(len(row_of)) - rows.offsets[row_of] - form // 100 - form // 10 % 10 * n_weights
    )
    is_node = (place >= 0) & (place % (1 + form % 10) == 0)
    # A node with no neighbour has an empty line.
    owners = np.arange(n_nodes) if len(rows) == n_nodes else rows.lines - head.lines[0] - 1
    edges = pairs(owners[row_of[is_node]], numbers[is_node] - 1)
    if len(edges) != 2 * n_edges or edges.max() >= n_nodes or not is_mirrored(edges):
        return None
    notes.append("The edges were read from a METIS file, whose nodes are numbered from 1.")
    notes += [WEIGHT_NOTE] * (form % 10)
    nodes = declared_nodes(f"{stream.name}, line {head.lines[0]}", n_nodes, n_edges)
    graph = Structure(stream.name, edges, nodes, lambda _: stream.name)
    if not directed:
        graph.take_edges(edges[:, 0] <= edges[:, 1])
    return graph
