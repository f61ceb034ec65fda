"""Which columns hold the ends of the edges, and what the others say."""

import re
from collections.abc import Iterable

import numpy as np

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet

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
END_WORDS = tuple(word for pair in _PAIRS for word in pair)
_WEIGHTS = ("weight", "weights", "value", "count", "w")
_EDGE_NUMBER = re.compile(r"(?:edge|link|tie|e|)(?:id|no|nr|number|key|index)|edge|link")
_GEPHI_COLUMNS = ("type", "id", "label", "timeset")
_OTHER_ENDS = "Choose others with --source-column and --target-column."


def customary_ends(header: Iterable[str]) -> tuple[int, int] | None:
    whole = [cells.plain(name) for name in header]
    stems = [re.sub(r"(?:id|name|node|user)+$", "", name) for name in whole]
    for names in (whole, stems):
        if found := next((pair for pair in _PAIRS if set(pair) <= set(names)), None):
            return names.index(found[0]), names.index(found[1])
    return None


def end_columns(sheet: Sheet, request: Request) -> tuple[int, int]:
    if sheet.width < 2:
        raise InputError(
            f"{sheet.place(0)}: an edge needs two nodes, but there is only "
            f"{quoted(sheet.text(0)[0])}. Give two names a line, or give --separator."
        )
    if request.source is None and request.target is None:
        if sheet.width > 2 and cells.matches(sheet.text(1)[:1], "<?[-=]+>|--").all():
            return 0, 2
        first = 0
        while sheet.width > first + 2 and _names_edges(sheet, first):
            first += 1
        return customary_ends(sheet.header or ()) or (first, first + 1)
    if request.source is None or request.target is None:
        raise InputError("Give --source-column and --target-column together.")
    found = (
        sheet.find(request.source, "--source-column"),
        sheet.find(request.target, "--target-column"),
    )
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


class OtherColumns:
    """What the other columns say of weights and direction."""

    def __init__(self, sheet: Sheet, source: int, target: int, *, is_chosen: bool) -> None:
        self.directed: bool | None = None
        self._is_weighted = False
        self._two_way: list[Flags] = []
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
            is_guess and source == 0 and sheet.n_rows >= ENOUGH_ROWS and sheet.counts_rows(0)
        )

    def look_at(self, sheet: Sheet) -> None:
        if self._weight is not None and not self._is_weighted:
            weights = cells.as_text(sheet.column(self._weight).unique())
            self._is_weighted = not cells.matches(weights, r"1(?:[.,]0*)?|\{\}|").all()
        if self._type is not None:
            types = sheet.text(self._type)
            self.directed = self.directed or cells.among(types, ["directed"]).any() or None
            self._two_way.append(cells.among(types, ["undirected", "mutual"]))

    @property
    def two_way(self) -> Flags | None:
        return np.concatenate(self._two_way) if self._two_way else None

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
                f"{_OTHER_ENDS} If they hold further neighbours, give each edge its own line."
            )
