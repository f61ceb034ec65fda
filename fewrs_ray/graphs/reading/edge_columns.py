"""Which columns hold the ends of the edges, and what the others say."""

from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.graphs.reading.column_names import (
    WEIGHT_WORDS,
    Role,
    customary_ends,
    numbers_edges,
    role_of,
)
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.graphs.reading.ties import Ties
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet

_GEPHI_COLUMNS = ("type", "id", "label", "timeset")
_OTHER_ENDS = "Choose others with --source-column and --target-column."
_MOMENT = r"\d+(?:[.,]\d+)?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T].*)?|\d\d?:\d\d(?::[\d.]+)?"
_NO_MOMENT = r"\d{1,9}(?:\.0+)?|[2-9]\d+|\d{11,12}|\d{14,}|\d\.\d+e\+\d+"
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 1000, 8


def end_columns(sheet: Sheet, request: Request) -> tuple[int, int]:
    if sheet.width < 2:
        raise InputError(
            f"{sheet.place(0)}: an edge needs two nodes, but there is only "
            f"{quoted(sheet.text(0)[0])}. Give two names a line, or give --separator."
        )
    if request.source is not None:
        source = sheet.find(request.source, "--source-column")
        if source == (target := sheet.find(request.target, "--target-column")):
            raise InputError("--source-column and --target-column must name different columns.")
        return source, target
    if sheet.width > 2 and cells.matches(sheet.text(1)[:1], "<?[-=]+>|--").all():
        return (2, 0) if sheet.text(1)[0].as_py() == "<-" else (0, 2)
    if ends := customary_ends(sheet.header or ()):
        return ends
    first = 0
    while sheet.width > first + 2 and _names_edges(sheet, first):
        first += 1
    if sheet.width > first + 2 and request.layout is None:
        _require_no_better_ends(sheet, first)
    return first, first + 1


def _names_edges(sheet: Sheet, index: int) -> bool:
    if sheet.header is None or sheet.is_unnamed(index):
        return sheet.header is not None
    if sheet.first_named(WEIGHT_WORDS) == index + 2:
        return False  # as in id, parent, weight
    if not numbers_edges(sheet.header[index]):
        return sheet.is_row_index(index) and sheet.n_rows > 2
    own, second, third = (sheet.text(index + step)[:_SAMPLE_ROWS] for step in range(3))
    is_node = cells.share_among(second, own) >= 0.3 and not cells.are_distinct(own)
    return not is_node or cells.share_among(second, third) >= 0.3


def _require_no_better_ends(sheet: Sheet, first: int) -> None:
    """The two ends of an edge list are not times, and no other two columns share more names."""
    columns, ends = range(first, min(sheet.width, first + _SAMPLE_COLUMNS)), (first, first + 1)
    texts = {index: cells.as_text(sheet.column(index)[:_SAMPLE_ROWS]) for index in columns}
    values = {index: set(text.unique().to_pylist()) - {""} for index, text in texts.items()}
    roles = {index: role_of(sheet.header[index] if sheet.header else "") for index in columns}
    if cells.plain(sheet.names[first + 1]) == "t":
        roles[first + 1] = Role.UNKNOWN  # as in s, t
    times = {
        index
        for index, text in texts.items()
        if roles[index] is Role.TIME
        or (cells.matches(text, _MOMENT).all() and not cells.matches(text, _NO_MOMENT).all())
    }
    if [cells.plain(name) for name in sheet.names[first : first + 2]] == ["start", "end"]:
        times.update(ends)

    def overlap(pair: tuple[int, int]) -> float:
        """0 if rows often hold one value twice, which in edges would be a loop."""
        one, other = (values[index] for index in pair)
        twice = np.mean(cells.to_flags(pc.equal(*(texts[index] for index in pair))))
        is_shared = len(one & other) > 1 and (twice < 0.05 or pair == ends)
        return len(one & other) / len(one | other) if is_shared else 0

    def is_better(pair: tuple[int, int]) -> bool:
        if not times.isdisjoint(ends):
            is_named_so = any(roles[index] is Role.TIME for index in ends)
            return is_named_so or not times.issuperset(ends) or overlap(pair) >= 0.3
        are_apart = not values[first] & values[first + 1]
        if not (pair[0] in ends or are_apart) or overlap(pair) <= max(2 * overlap(ends), 0.3):
            return False
        if cells.whole_numbers(texts[pair[1]]) is None:
            return are_apart and pair[0] in ends
        # Small weights look like nodes, so numbers speak only where the first ones rise.
        steps = cells.whole_numbers(texts[first])
        is_rising = steps is not None and bool(np.all(np.diff(steps) >= 0))
        return is_rising and len(values[first]) > 2 and first not in pair

    able = [index for index in columns if index not in times and roles[index] is not Role.TIE]
    better = [pair for pair in combinations(able, 2) if pair != ends and is_better(pair)]
    if better:
        names = [quoted(sheet.names[index]) for index in (*ends, *max(better, key=overlap))]
        raise InputError(
            f"{sheet.place(0)}: the columns {names[0]} and {names[1]} come first, but "
            f"{names[2]} and {names[3]} look more like the two nodes of each edge. Give "
            f"--source-column {names[2]} --target-column {names[3]}, or the columns that are."
        )


class OtherColumns:
    """What the other columns say of ties, weights and direction."""

    def __init__(self, sheet: Sheet, source: int, target: int, request: Request) -> None:
        others = [index for index in range(sheet.width) if index not in (source, target)]
        self._ties = Ties(sheet, others, request.tie)
        self._type = sheet.first_named(["type"])
        self._has_arcs = False
        self._two_way: list[Flags] | None = [] if request.directed else None
        names = sheet.names
        self._ends = f"Edges join the columns {quoted(names[source])} and {quoted(names[target])}"
        is_customary = customary_ends(sheet.header or ()) == (source, target)
        self._ignored = {
            index: names[index]
            for index in others
            if not sheet.is_unnamed(index)
            and not (is_customary and cells.plain(names[index]) in _GEPHI_COLUMNS)
        }
        is_guess = not (request.source or is_customary or all(map(sheet.is_unnamed, others)))
        self._doubt = f"{self._ends}. {_OTHER_ENDS}" if is_guess else ""
        self._may_be_numbered = (
            is_guess and source == 0 and sheet.n_rows >= ENOUGH_ROWS and sheet.counts_rows(0)
        )

    def look_at(self, sheet: Sheet) -> None:
        self._ties.look_at(sheet)
        if self._type is not None:
            types = sheet.text(self._type)
            self._has_arcs |= bool(cells.among(types, ["directed"]).any())
            if self._two_way is not None:
                self._two_way.append(cells.among(types, ["undirected", "mutual"]))

    def settle(self, graph: Structure, notes: list[str]) -> None:
        graph.directed, graph.doubt = self._has_arcs or None, self._doubt
        graph.two_way = np.concatenate(self._two_way) if self._two_way else None
        used = self._ties.settle(graph, notes)
        ignored = [name for index, name in self._ignored.items() if index not in used]
        if self._may_be_numbered:
            notes.append(
                "The first column counts the rows, and was read as each edge's first node. If it "
                "numbers the edges, give --source-column 2 --target-column 3."
            )
        elif ignored:
            notes.append(
                f"{self._ends}; {listed(ignored)} had no part, as weights or otherwise. "
                f"{_OTHER_ENDS} If they hold further neighbours, give --layout neighbours."
            )
