"""Edge lists, read a block at a time."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.graphs.data import MOST_EDGES, edge_keys
from fewrs_ray.graphs.read_matrices import as_matrix
from fewrs_ray.graphs.read_parts import (
    WEIGHT_NOTE,
    Structure,
    pairs,
    renumber,
)
from fewrs_ray.text import cells
from fewrs_ray.text.delimited import Options, RowStream, stream_rows
from fewrs_ray.text.files import InputFile
from fewrs_ray.text.headers import Clues, Top
from fewrs_ray.text.opening import declared_sheet, sheet_of_rows, top_of, without_totals
from fewrs_ray.text.rows import SPACES
from fewrs_ray.text.sheets import Sheet

_PAIRS = (
    ("source", "target"),
    ("source", "destination"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("user1", "user2"),
    ("vertex1", "vertex2"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("origin", "destination"),
    ("startid", "endid"),
    ("head", "tail"),
    ("ego", "alter"),
)
EDGE_CLUES = Clues([word for pair in _PAIRS for word in pair], categories=False, ragged=True)
_WEIGHTS = ("weight", "weights", "value", "count", "w")
_EDGE_NUMBER = re.compile(r"(?:edge|link|tie|e|)(?:id|no|nr|number|key|index)|edge|link")
_GEPHI_COLUMNS = ("type", "id", "label", "timeset")
_OTHER_ENDS = "Choose others with --source-column and --target-column."
_ENOUGH_ROWS = 10


@dataclass(frozen=True)
class EndColumns:
    source: str | None
    target: str | None


def read_edge_file(
    file: InputFile, options: Options, ends: EndColumns, notes: list[str]
) -> Structure:
    if (sheet := declared_sheet(file, options, notes)) is not None:
        return read_edge_sheets(file.name, [sheet], ends, notes)
    stream = stream_rows(file, options, notes)
    named = [str(name) for name in (ends.source, ends.target) if name]
    may_be_matrix = not named and customary_ends(stream.head.row(0)) is None
    if may_be_matrix and (matrix := as_matrix(stream, options.header, notes)) is not None:
        return matrix
    top = top_of_edges(stream, options, named, notes)
    comments = " ".join(stream.comments[:5]).lower()
    if re.match(r"%\s*bip\b", comments):
        raise InputError(
            f"{file.name}, line 1: the graph is bipartite and numbers each side from 1, so two "
            "nodes share each number. Give the sides distinct names and remove that line."
        )
    structure = read_edge_sheets(file.name, _sheets(stream, top, notes), ends, notes)
    if re.search(r"^%\s*asym\b|\bdirected graph\b", comments):
        structure.directed = True
    structure.may_have_header = top.header is None and options.header is None
    if top.header and options.header is None and customary_ends(top.header) is None and not named:
        notes.append(
            f"Read {listed(top.header, 4)} as the header of the edges. "
            "If that line is an edge, give --no-header."
        )
    return structure


def top_of_edges(stream: RowStream, options: Options, named: list[str], notes: list[str]) -> Top:
    if options.header is None and _starts_with_column_numbers(stream, notes):
        options = replace(options, header=True)
    clues = Clues([*EDGE_CLUES.words, *named], categories=False, ragged=True)
    return top_of(stream, options, clues, notes)


def _starts_with_column_numbers(stream: RowStream, notes: list[str]) -> bool:
    """pandas heads unnamed columns 0,1, which is an edge as well."""
    head, first = stream.head, stream.head.row(0)
    if stream.comments or len(head) < 2 or first not in (["0", "1"], ["0", "1", "2"]):
        return False
    sources, targets = (head.column(index)[1:] for index in (0, 1))
    if _repeats_only_first(sources, targets) or not any(
        cells.matches(end, r"(?s)\d.*").any() for end in (sources, targets)
    ):
        return True
    # Published lists, which have tabs or spaces, very often start with this edge. They go on
    # with the nodes 0, 1 or 2, being sorted or numbered as the nodes first occur.
    second = head.row(1)
    goes_on = second != first and not {"0", "1", "2"}.isdisjoint(second[:2])
    if stream.separator not in (SPACES, "\t") or not goes_on:
        notes.append(
            f"Read the first line, {listed(first)}, as an edge. If it is the header that pandas "
            "writes, give --header; --no-header confirms that it is an edge."
        )
    return False


def _repeats_only_first(sources: pa.Array, targets: pa.Array) -> bool:
    """Whether these edges hold 0,1 and no repeat, either as arcs or whichever way they run."""
    codes = cells.encode(pa.concat_arrays([cells.texts(["0", "1"]), sources, targets]))[0]
    edges = pairs(*codes[2:].reshape(2, -1))
    first = np.array([[0, 1]], np.int32)
    for directed in (True, False):
        keys = edge_keys(edges, directed=directed)
        if np.any(keys == edge_keys(first, directed=directed)):
            return len(np.unique(keys)) == len(keys) >= _ENOUGH_ROWS
    return False


def _sheets(stream: RowStream, top: Top, notes: list[str]) -> Iterator[Sheet]:
    body = stream.head.where(stream.head.lines >= top.first_line)
    if len(np.unique(body.widths)) > 3 and cells.whole_numbers(body.cells) is not None:
        raise InputError(
            f"{stream.name}, line {body.lines[body.widths.argmax()]}: the lines differ in length, "
            "as in adjacency lists or baskets. Give one edge a line."
        )
    is_noted = False
    for rows in stream.blocks(top.first_line):
        if not len(rows):
            continue
        rows = without_totals(rows, notes) if top.header else rows
        if not is_noted and rows.widths.max() > top.width:
            extra = (cells.lengths(rows.column(top.width)) > 0) & (top.width > 1)
            if is_noted := bool(extra.any()):
                notes.append(
                    f"Some edges have more values than others, the first at line "
                    f"{rows.lines[extra.argmax()]}; those were ignored. A name that holds the "
                    "separator needs quotes."
                )
        yield sheet_of_rows(stream.name, top, rows)


def read_edge_sheets(
    name: str, sheets: Iterable[Sheet], ends: EndColumns, notes: list[str]
) -> Structure:
    collected, extras = _Ends(name), None
    for sheet in sheets:
        if extras is None:
            source, target = _end_columns(sheet, ends)
            extras = _Extras(sheet, source, target, is_chosen=ends.source is not None)
        collected.add(sheet, source, target)
        extras.look_at(sheet)
    if extras is None:
        raise InputError(f"{name}: the graph has no edges. Give one edge a line, as two names.")
    extras.describe(notes)
    edges, nodes = collected.number()
    return Structure(
        name, edges, nodes, collected.place, extras.directed, lists_nodes=False, doubt=extras.doubt
    )


def customary_ends(header: Iterable[str]) -> tuple[int, int] | None:
    whole = [cells.plain(name) for name in header]
    stems = [re.sub(r"(?:id|name|node|user)+$", "", name) for name in whole]
    for names in (whole, stems):
        if found := next((pair for pair in _PAIRS if set(pair) <= set(names)), None):
            return names.index(found[0]), names.index(found[1])
    return None


def _end_columns(sheet: Sheet, ends: EndColumns) -> tuple[int, int]:
    if sheet.width < 2:
        raise InputError(
            f"{sheet.place(0)}: an edge needs two nodes, but there is only "
            f"{quoted(sheet.text(0)[0])}. Give two names a line, or give --separator."
        )
    if ends.source is None and ends.target is None:
        if sheet.width > 2 and cells.matches(sheet.text(1)[:1], "<?[-=]+>|--").all():
            return 0, 2
        first = 0
        while sheet.width > first + 2 and _names_edges(sheet, first):
            first += 1
        return customary_ends(sheet.header or ()) or (first, first + 1)
    if ends.source is None or ends.target is None:
        raise InputError("Give --source-column and --target-column together.")
    found = sheet.find(ends.source, "--source-column"), sheet.find(ends.target, "--target-column")
    if found[0] == found[1]:
        raise InputError("--source-column and --target-column must name different columns.")
    return found


def _names_edges(sheet: Sheet, index: int) -> bool:
    if sheet.header is None or sheet.is_unnamed(index):
        return sheet.header is not None
    if sheet.first_named(_WEIGHTS) == index + 2:
        return False  # as in id, parent, weight
    is_named_so = _EDGE_NUMBER.fullmatch(cells.plain(sheet.header[index]))
    return bool(is_named_so) or (sheet.is_row_index(index) and sheet.n_rows > 2)


class _Extras:
    """What the other columns say of weights and direction."""

    def __init__(self, sheet: Sheet, source: int, target: int, *, is_chosen: bool) -> None:
        self.directed: bool | None = None
        self._is_weighted = False
        self._type = sheet.first_named(["type"])
        self._weight = sheet.first_named(_WEIGHTS)
        others = [index for index in range(sheet.width) if index not in (source, target)]
        if sheet.header is None and others:
            first = sheet.text(others[0])[:100]
            is_weight = cells.matches(first, r"[-+.,\deE]*|\{.*weight.*|\{\}").all()
            self._weight = others[0] if is_weight else None
        names = sheet.names
        self._ends = f"Edges join the columns {quoted(names[source])} and {quoted(names[target])}"
        is_customary = customary_ends(sheet.header or ()) == (source, target)
        self._ignored = [
            names[index]
            for index in others
            if index != self._weight
            and not sheet.is_unnamed(index)
            and not (is_customary and cells.plain(names[index]) in _GEPHI_COLUMNS)
        ]
        is_guess = not is_chosen and not is_customary and not all(map(sheet.is_unnamed, others))
        self.doubt = f"{self._ends}. {_OTHER_ENDS}" if is_guess else ""
        self._may_be_numbered = (
            is_guess and source == 0 and sheet.n_rows >= _ENOUGH_ROWS and sheet.counts_rows(0)
        )

    def look_at(self, sheet: Sheet) -> None:
        if self._weight is not None and not self._is_weighted:
            weights = cells.as_text(sheet.column(self._weight).unique())
            self._is_weighted = not cells.matches(weights, r"1(?:[.,]0*)?|\{\}|").all()
        if self._type is not None and cells.among(sheet.text(self._type), ["directed"]).any():
            self.directed = True

    def describe(self, notes: list[str]) -> None:
        if self._is_weighted:
            notes.append(WEIGHT_NOTE)
        if self._may_be_numbered:
            notes.append(
                "The first column counts the rows, and was read as each edge's first node. If it "
                "numbers the edges, give --source-column 2 --target-column 3."
            )
        elif self._ignored:
            notes.append(
                f"{self._ends}; {listed(self._ignored)} had no part, as weights or otherwise. "
                + _OTHER_ENDS
            )


class _Ends:
    """Collects names. While all are whole numbers they take four bytes each and no hashing."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._blocks: list[Int32s | pa.Array] = []
        self._starts = [0]
        self._lines: list[Ints | range | None] = []

    def add(self, sheet: Sheet, source: int, target: int) -> None:
        columns = sheet.column(source), sheet.column(target)
        first, second = (cells.whole_numbers(column) for column in columns)
        if first is not None and second is not None:
            self._blocks.append(pairs(first, second))
        else:
            self._blocks.append(_interleaved(sheet, *map(cells.as_text, columns)))
        self._starts.append(self._starts[-1] + sheet.n_rows)
        if self._starts[-1] > MOST_EDGES:
            raise InputError(f"{self._name} has more than the {MOST_EDGES:,} edges that fit.")
        lines = sheet.lines
        is_run = lines is not None and lines[-1] - lines[0] == len(lines) - 1
        self._lines.append(
            range(lines[0], lines[-1] + 1) if lines is not None and is_run else lines
        )

    def place(self, edge: int) -> str:
        block = bisect_right(self._starts, edge) - 1
        if (lines := self._lines[block]) is None:
            return f"{self._name}, row {edge + 1}"
        return f"{self._name}, line {lines[edge - self._starts[block]]}"

    def number(self) -> tuple[Int32s, pa.Array]:
        """The edges, as positions among the sorted names, and those names."""
        blocks, self._blocks = self._blocks, []
        edges = np.empty((self._starts[-1], 2), np.int32)
        are_numbers = all(isinstance(block, np.ndarray) for block in blocks)
        largest = max(int(block.max()) for block in blocks) if are_numbers else None
        if largest is not None and largest < 4 * len(edges) + 2**16:
            is_used = np.zeros(largest + 1, bool)
            for index in reversed(range(len(blocks))):
                is_used[blocks[index]] = True
                edges[self._starts[index] : self._starts[index + 1]] = blocks.pop()
            if not is_used.all():
                renumber(edges, np.cumsum(is_used, dtype=np.int32) - np.int32(1))
            return edges, cells.to_arrow(np.flatnonzero(is_used)).cast(cells.TEXT)
        for index, block in enumerate(blocks):
            if isinstance(block, np.ndarray):
                numbers = cells.to_arrow(block.ravel())
                blocks[index] = numbers if are_numbers else numbers.cast(cells.TEXT)
        encoded = pa.chunked_array(blocks).dictionary_encode()
        blocks.clear()
        ranks, nodes = cells.in_order(encoded.chunks[-1].dictionary.cast(cells.TEXT))
        np.concatenate([cells.to_numpy(c.indices) for c in encoded.chunks], out=edges.reshape(-1))
        renumber(edges, ranks)
        return edges, nodes


def _interleaved(sheet: Sheet, sources: pa.Array, targets: pa.Array) -> pa.Array:
    if np.any(short := (cells.lengths(sources) == 0) | (cells.lengths(targets) == 0)):
        row = int(short.argmax())
        only = sources[row].as_py() or targets[row].as_py()
        raise InputError(
            f"{sheet.place(row)}: an edge needs two nodes, but there is "
            f"{f'only {quoted(only)}' if only else 'none'}. Complete or remove it."
        )
    order = np.arange(2 * len(sources)).reshape(2, -1).T.ravel()
    return cells.take(without_points(pa.concat_arrays([sources, targets])), order)


def without_points(names: pa.Array) -> pa.Array:
    """Spreadsheets, NumPy and R write node 100000 as 100000.0, 1.000e+05 or 1e+05."""
    whole, other = r"0|[1-9]\d{0,14}", r"\d{1,15}\.0+|\d(?:\.\d+)?[eE]\+(?:0\d|1[0-4])"
    if not cells.matches(names[:1], f"{whole}|{other}").all():
        return names
    if pc.all(pc.ascii_is_decimal(names)).as_py():
        return names
    if not cells.matches(names, f"{whole}|{other}").all():
        return names
    return cells.as_text(names.cast(pa.float64()))
