"""Telling a list of edges from the other ways to write a graph in rows.

Rows are an edge list if whatever follows their first two values is no node. Where nodes do follow,
the rows are read as the layout that they plainly have, or refused.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.graphs.reading import neighbours
from fewrs_ray.graphs.reading.column_names import (
    WEIGHT_WORDS,
    customary_ends,
    heads_edges,
    numbers_edges,
)
from fewrs_ray.graphs.reading.matrices import of_dense
from fewrs_ray.graphs.reading.matrix_files import find_matrix, no_matrix, refuse_other_grid
from fewrs_ray.graphs.reading.neighbours import Lists
from fewrs_ray.graphs.reading.nominations import as_nominations, heads_nominations
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.rows import SPACES, Rows
from fewrs_ray.parsing.trimmings import without_totals
from fewrs_ray.parsing.words import MISSING

_SAMPLE_ROWS = 1000
_MOST_ABOVE = 6
_NUMERAL = r"[-+]?[\d.,:/-]+(?:[eE][-+]?\d+)?"
_SIF_RELATIONS = (
    r"pp|pd|pr|rc|cr|gl|pm|mp"
    r"|(?:interacts|controls|in-complex|activates|inhibits|represses|regulates|binds).*"
)
_OWNER = re.compile("id|node|vertex|name|source|from|ego|user|person")


def read_other_layout(
    stream: RowStream, header: bool | None, request: Request, notes: list[str]
) -> Structure | None:
    """None for a list of edges, which the stream can still give."""
    if request.allows("matrix"):
        if matrix := find_matrix(stream, header, request.layout == "matrix", notes):
            notes += ["The edges were read from an adjacency matrix."] * stream.is_file
            return of_dense(stream.name, matrix, request, notes)
        if request.layout == "matrix":
            raise no_matrix(stream.name)
    if not request.allows("neighbours"):
        return None
    if not header and (graph := neighbours.as_metis(stream, request.directed, notes)):
        return graph
    return _Survey(stream, header, request, notes).read()


class _Survey:
    """Looks at the first rows, and at all of them only if each of those has its own first node."""

    def __init__(
        self, stream: RowStream, header: bool | None, request: Request, notes: list[str]
    ) -> None:
        self._stream, self._name, self._request, self._notes = stream, stream.name, request, notes
        self._is_sure = request.layout == "neighbours"
        sample = stream.head.first(_SAMPLE_ROWS)
        self._n_above = _count_above(sample, header)
        self._header = sample.row(self._n_above - 1) if self._n_above else None
        self._rows = _without_points(sample.after(self._n_above))

    def read(self) -> Structure | None:
        if not len(self._rows):
            return None
        if self._is_sure or neighbours.has_colons(self._rows):
            graph = self._as_nominations() or self._as_sif()
            return graph or self._as_lists(neighbours.unpacked(self._all_rows()))
        if self._rows.widths.max() <= 2:
            self._refuse_lists_in_cells()
            return None
        if self._header and heads_edges(self._header):
            return None
        if graph := self._as_nominations() or self._as_sif():
            return graph
        refuse_other_grid(self._name, self._stream.head.first(_SAMPLE_ROWS))
        return self._as_lists_if_nodes_follow()

    def _all_rows(self) -> Rows:
        rows = self._stream.gather().after(self._n_above)
        return _without_points(without_totals(rows, []) if self._header else rows)

    def _as_lists(self, rows: Rows) -> Structure:
        self._notes.append("Each row was read as a node and its neighbours.")
        if self._header:
            self._notes.append(
                f"Read {listed(self._header, 4)} as the header. If it is not, give --no-header."
            )
        graph = Lists.of(rows).structure(self._name, self._notes)
        if not self._request.directed:
            neighbours.join_both_ends(graph)
        return graph

    def _as_lists_if_nodes_follow(self) -> Structure | None:
        is_one_each = cells.are_distinct(self._rows.column(0))
        if self._header and (
            not is_one_each or {*map(cells.plain, self._header)} & {*WEIGHT_WORDS}
        ):
            return None
        rows = self._all_rows() if is_one_each else self._rows
        lists, third = Lists.of(rows), Lists.of(rows, columns=[2]).names
        are_numbers = bool(cells.matches(third, _NUMERAL).all())
        are_nodes = self._are_numbers_nodes if are_numbers else self._are_words_nodes
        if not len(third) or not are_nodes(rows, lists, third):
            return None
        # Some edges have a weight and some none, which makes two lengths.
        is_ragged = cells.n_distinct(lists.sizes) > 1 + are_numbers
        if is_ragged and cells.are_distinct(lists.owners) and np.mean(lists.have_rows()) >= 0.9:
            return self._as_lists(rows)
        raise self._ambiguity(rows)

    def _are_numbers_nodes(self, rows: Rows, lists: Lists, third: pa.Array) -> bool:
        """Weights and times are numbers too, so all must fit."""
        if cells.whole_numbers(lists.names) is None:
            return False
        if (n_lengths := cells.n_distinct(rows.count(~cells.among(rows.cells, MISSING)))) > 3:
            return True
        if self._header and numbers_edges(self._header[0] or "id") and n_lengths == 1:
            return False
        if not cells.are_distinct(lists.owners) or not lists.are_others():
            return False
        closure, n_thirds = np.mean(lists.have_rows()), len(third.unique())
        if n_lengths > 1:
            return bool(closure >= 0.5 and n_thirds > len(third) / 3)
        is_varied = n_thirds > max(len(third) / 3, 2) and len(lists.names.unique()) >= 0.7 * len(
            rows
        )
        return bool(closure >= 0.8 and is_varied)

    def _are_words_nodes(self, rows: Rows, lists: Lists, third: pa.Array) -> bool:
        first, second = rows.column(0), rows.column(1)
        if cells.matches(first, _NUMERAL).all():
            return False  # times or numbers stand before the nodes
        recur = cells.share_among(third, pa.concat_arrays([first, second])) >= 0.3
        if self._stream.separator == SPACES and self._header is None:
            return recur or _are_two_word_names(rows)
        return recur and lists.are_others() and _share_names(first, second)

    def _ambiguity(self, rows: Rows) -> InputError:
        row = int(np.argmax(cells.lengths(rows.column(2)) > 0))
        is_words = not cells.matches(rows.column(2)[row : row + 1], _NUMERAL).all()
        spaces = (
            " If names hold spaces, where one ends is ambiguous: put them in quotes, or save the "
            "file with commas."
        )
        return InputError(
            f"{self._name}, line {rows.lines[row]}: {quoted(' '.join(rows.row(row)))} seems to "
            "name more than the two nodes of an edge, as adjacency lists do."
            f"{spaces * (is_words and self._stream.separator == SPACES)} Give --layout neighbours "
            "if each row is a node and its neighbours, or --layout edges if only its first two "
            "values are nodes."
        )

    def _refuse_lists_in_cells(self) -> None:
        owners, names = self._rows.column(0), self._rows.column(1)
        if not cells.matches(names, r".*[\s,;|].*").any():
            return
        known = set(owners.to_pylist())
        every = known | set(names.to_pylist())
        several = [
            (row, parts)
            for row, name in enumerate(names.to_pylist())
            if name not in known
            and len(parts := re.split(rf"{neighbours.LISTED}|\s+", name.strip(neighbours.BRACKETS)))
            > 1
        ]
        rows = [row for row, parts in several if every.issuperset(parts)]
        if len(rows) > len(several) / 2:
            raise InputError(
                f"{self._name}, line {self._rows.lines[rows[0]]}: {quoted(names[rows[0]])} is a "
                "list of nodes. Give --layout neighbours, or --layout edges if it is one name."
            )

    def _as_sif(self) -> Structure | None:
        """Cytoscape's rows hold a node, a relation and one or more other nodes."""
        rows = self._rows if not self._n_above else self._stream.head.first(_SAMPLE_ROWS)
        full = rows.where(rows.widths > 1)
        relations, lists = full.column(1).unique(), Lists.of(rows.without_column(1))
        if (
            not len(lists.names)
            or full.widths.min() < 3
            or _share_names(relations, rows.without_column(1).cells)
        ):
            return None
        is_numeral = cells.matches(lists.names, _NUMERAL)
        if not re.search(r"(?i)\.sif\b", self._name):
            is_known = cells.matches(relations, _SIF_RELATIONS).all()
            is_few = len(relations) <= max(5, len(full) / 5) and not self._n_above
            is_plain = is_few and not is_numeral.any() and np.mean(lists.have_rows()) >= 0.3
            are_words = cells.matches(relations, r"\pL.*").all()
            if not (are_words and (is_known or is_plain) and is_numeral.all() == is_numeral.any()):
                return None
        self._notes.append(
            f"Read each row as in Cytoscape's SIF: a node, a relation such as "
            f"{quoted(relations[0])}, and its partners. If not, give --layout edges."
        )
        return Lists.of(self._stream.gather().without_column(1)).structure(self._name, self._notes)

    def _as_nominations(self) -> Structure | None:
        header = self._header or []
        return as_nominations(self._name, header, self._rows, self._all_rows, self._notes)


def _count_above(rows: Rows, header: bool | None) -> int:
    """How many rows the titles and the header take: words that mostly never come again."""
    count = 0
    for index in range(min(_MOST_ABOVE, len(rows) - 1) * (header is not False)):
        row = [cell for cell in rows.row(index) if cell]
        again = cells.positions_in(cells.texts(row), rows.cells[rows.offsets[index + 1] :]) >= 0
        if not re.search(r"[^\W\d]", "".join(row)) or again[0] or np.mean(again) >= 0.5:
            break
        if len(row) < 2:
            continue
        if _OWNER.fullmatch(cells.plain(row[0])) or customary_ends(row) or heads_nominations(row):
            return index + 1
        is_table = np.all(rows.widths[index:] == rows.widths[index])
        if is_table or cells.matches(rows.column(0)[index + 1 :], _NUMERAL).mean() > 0.9:
            count = index + 1
        if is_table and len(row) >= rows.widths[index] - 1:
            break
    return max(count, bool(header))


def _share_names(some: pa.Array, others: pa.Array) -> bool:
    return bool(np.any(cells.positions_in(others, some) >= 0))


def _are_two_word_names(rows: Rows) -> bool:
    """A first word that is never a second, and that nearly always has the same one after it."""
    first, second = (rows.column(index) for index in (0, 1))
    n_pairs = len(set(zip(first.to_pylist(), second.to_pylist(), strict=True)))
    fewest, most = sorted(len(words.unique()) for words in (first, second))
    is_fixed = fewest > 1 and n_pairs <= 1.2 * most and not _share_names(first, second)
    is_weight = cells.matches(rows.column(2), r"\{.*|").all()
    return is_fixed and not is_weight and (rows.widths.max() > 3 or n_pairs <= len(rows) / 2)


def _without_points(rows: Rows) -> Rows:
    """pandas writes 2.0 in a column that has gaps."""
    if not pc.any(pc.ends_with(rows.cells, ".0")).as_py():
        return rows
    return replace(rows, cells=pc.replace_substring_regex(rows.cells, r"^(-?\d+)\.0$", r"\1"))
