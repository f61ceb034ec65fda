"""Whether two nodes are tied: a row or a cell that says 0 is no edge."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import AnyArray, Flags, Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.reading.column_names import Role, numbers_edges, role_of
from fewrs_ray.graphs.reading.request import NO_TIE_COLUMN, Request
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE, Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.objects import text_of
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.parsing.words import NO, NO_NUMBER, TICKS, YES

NO_TIE_VALUE = -np.inf
"""Stands for a cell that holds something else, such as a name."""
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NETWORKX_WEIGHT = r"^\{.*'weight': *([^,}]*).*|^([\d.]+)[,}]$|^\{.*"
_FEWEST_PAIRS = 6


def tie_values(column: pa.Array) -> AnyArray:
    """Numbers as they are, 1 for yes or a tick, 0 for no, and NaN where the value is missing."""
    if not pa.types.is_integer(column.type) and not pa.types.is_floating(column.type):
        column = cells.as_text(column)
        try:
            column = cells.null_unless(column, cells.lengths(column) > 0).cast(pa.float64())
        except pa.ArrowInvalid:
            codes, words = cells.encode(column)
            return _values_of_words(words)[codes]
    return np.where(cells.to_flags(column.is_valid()), cells.to_numpy(column), np.nan)


def _values_of_words(words: pa.Array) -> AnyArray:
    values = np.full(len(words), NO_TIE_VALUE)
    if cells.matches(words[:100], r"\{.*|.*[,}]").any():
        words = pc.replace_substring_regex(words, _NETWORKX_WEIGHT, r"\1\2")
    is_number = cells.matches(words, _NUMBER)
    values[is_number] = cells.to_floats(cells.select(words, is_number))
    others, rows = cells.select(words, ~is_number), np.flatnonzero(~is_number)
    for spellings, value in ((NO_NUMBER, np.nan), (NO, 0), (YES | TICKS, 1)):
        values[rows[cells.among(others, spellings)]] = value
    return values


def settle_weights(
    graph: Structure, weights: Sequence[object], request: Request, notes: list[str]
) -> None:
    """For a source that declares its edges' weights, with None for an edge that has none."""
    if weights.count(None) == len(weights):
        if request.tie_attribute is not None:
            raise InputError(
                f"{graph.name}: no edge has the attribute {quoted(request.tie)}. "
                "Check --tie-column."
            )
        return
    try:
        values = np.array(weights, float)
    except (TypeError, ValueError, OverflowError):
        values = tie_values(cells.texts(map(text_of, weights)))
    if request.tie != NO_TIE_COLUMN:
        _drop(graph, values == 0, f"whose {request.tie or 'weight'} is 0", notes)
    if _is_weighted(values):
        notes.append(WEIGHT_NOTE)


def _drop(graph: Structure, is_none: Flags, reason: str, notes: list[str]) -> None:
    if is_none.all() and len(is_none):
        raise InputError(
            f"{graph.name} holds only pairs {reason}, and so no edge. "
            f"If each pair is an edge, give --tie-column {NO_TIE_COLUMN!r}."
        )
    if is_none.any():
        graph.take_edges(~is_none)
        notes.append(
            f"Left out {counted(int(is_none.sum()), 'pair')} {reason}: that is no edge. "
            f"--tie-column {NO_TIE_COLUMN!r} keeps every pair."
        )


def _is_weighted(values: AnyArray) -> bool:
    return bool(np.any((values != 0) & (values != 1) & np.isfinite(values)))


class _Column:
    """What one column, read a block at a time, would say if it held the ties."""

    def __init__(
        self, sheet: Sheet, index: int, is_named_so: bool, may_be_time: bool = False
    ) -> None:
        self.index, self.title, self.is_named_so = index, sheet.title(index), is_named_so
        self.may_be_time, self.is_weighted = may_be_time, False
        self._zeros: list[Flags] = []
        self._gaps: list[Flags] = []

    def add(self, values: AnyArray) -> None:
        self.is_weighted = self.is_weighted or _is_weighted(values)
        self._zeros.append(values == 0)
        self._gaps.append(np.isnan(values))

    def zeros(self) -> Flags:
        return np.concatenate(self._zeros)

    def gaps(self) -> Flags:
        return np.concatenate(self._gaps)


class Ties:
    """Finds, among the further columns of a list of pairs, the one that says which are edges."""

    def __init__(self, sheet: Sheet, others: Sequence[int], wanted: str | None) -> None:
        self._wanted, self._is_survey = wanted, wanted is not None
        if wanted == NO_TIE_COLUMN:
            self._columns = []
        elif wanted is not None:
            if (index := sheet.find(wanted, "--tie-column")) not in others:
                raise InputError("--tie-column must name another column than those of the nodes.")
            self._columns = [_Column(sheet, index, True)]
        else:
            found = (_candidate(sheet, index, index == others[0]) for index in others)
            self._columns = [column for column in found if column]
            self._columns = [c for c in self._columns if c.is_named_so] or self._columns

    def look_at(self, sheet: Sheet) -> None:
        for column in self._columns:
            values = tie_values(sheet.column(column.index))
            if self._wanted is not None and np.any(odd := values == NO_TIE_VALUE):
                row = int(odd.argmax())
                raise InputError(
                    f"{sheet.place(row)}: {quoted(sheet.text(column.index)[row])} in "
                    f"{column.title} is neither a number nor yes or no. Mend it, or choose "
                    "another --tie-column."
                )
            column.add(values)

    def settle(self, graph: Structure, notes: list[str]) -> set[int]:
        """Drop the rows that are no edges, and return the columns that hold ties or weights."""
        used = [column for column in self._columns if column.is_named_so]
        if (column := self._choose(graph, notes)) is not None:
            is_none, reason = column.zeros(), f"with 0 in {column.title}"
            # A blank is no tie among answers, and the usual weight among weights.
            if column.gaps().any() and (self._is_survey or not column.is_weighted):
                is_none, reason = is_none | column.gaps(), f"with 0 or no value in {column.title}"
            _drop(graph, is_none, reason, notes)
            used.append(column)
        if any(column.is_weighted for column in used):
            notes.append(WEIGHT_NOTE)
        return {column.index for column in used}

    def _choose(self, graph: Structure, notes: list[str]) -> _Column | None:
        zeros = [column for column in self._columns if column.zeros().any()]
        if not zeros and not any(c.is_named_so and c.gaps().any() for c in self._columns):
            return None
        self._is_survey = self._is_survey or _lists_every_pair(graph.edges)
        able = [
            c
            for c in self._columns
            if c.is_named_so or (c in zeros and not (c.is_weighted or c.may_be_time))
        ]
        able = able or ([c for c in zeros if self._is_survey and not c.may_be_time] or zeros[:1])
        if any(not np.array_equal(column.zeros(), able[0].zeros()) for column in able[1:]):
            raise InputError(
                f"{graph.name}: {' or '.join(column.title for column in able[:6])} may say which "
                "pairs are tied, with 0 for no edge. Name one with --tie-column, or give "
                f"--tie-column {NO_TIE_COLUMN!r} if every row is an edge."
            )
        if (self._is_survey and not able[0].may_be_time) or (able[0].is_named_so and zeros):
            return None if able[0].gaps().all() else able[0]
        if zeros:
            notes.append(
                f"Every row was read as an edge, though {able[0].title} holds 0 in "
                f"{counted(int(able[0].zeros().sum()), 'row')}. If 0 means no tie, name that "
                "column with --tie-column."
            )
        return None


def _candidate(sheet: Sheet, index: int, is_first: bool) -> _Column | None:
    role = role_of(sheet.header[index]) if sheet.header else Role.UNKNOWN
    if role in (Role.TIME, Role.KIND) or sheet.is_unnamed(index):
        return None
    sample = sheet.column(index)[:1000]
    values = tie_values(sample)
    if (
        np.mean(values == NO_TIE_VALUE) > 0.1
        or cells.matches(cells.as_text(sample), r"\{'weight':").all()
    ):
        return None
    name = cells.plain(sheet.header[index]) if sheet.header else ""
    if role is Role.TIE:
        counts_rows = len(values) > 2 and np.all(np.diff(values) == 1)
        is_serial = counts_rows and numbers_edges(name)
        return None if is_serial else _Column(sheet, index, is_named_so=True)
    if index > 0 and sheet.text(index - 1)[0].as_py() == "{'weight':":
        return _Column(sheet, index, is_named_so=True)
    if _runs_as_time(values) or name in ("start", "end"):
        return _Column(sheet, index, False, may_be_time=True) if is_first and 0 in values else None
    # With no name to go by, the third value is the weight by custom.
    return _Column(sheet, index, is_first and bool(re.fullmatch(r"|(?:[vx]|column)?\d", name)))


def _runs_as_time(values: AnyArray) -> bool:
    """Rising throughout, or whole numbers that seldom come again."""
    n_distinct = cells.n_distinct(values)
    is_scattered = n_distinct > max(ENOUGH_ROWS, len(values) / 2) and np.all(values % 1 == 0)
    return bool(is_scattered or (n_distinct > 2 and np.all(np.diff(values) >= 0)))


def _lists_every_pair(edges: Int32s) -> bool:
    """As a survey does, of all its members or of those in each class."""
    keys = np.unique(edge_keys(edges[edges[:, 0] != edges[:, 1]]))
    low, high = keys >> 32, keys & 0xFFFFFFFF
    group = np.arange(int(edges.max()) + 1)
    np.minimum.at(group, high, low)
    sizes = np.bincount(group)
    is_whole = np.array_equal(group[low], group[high]) and sizes @ (sizes - 1) == 2 * len(keys)
    return bool(is_whole and sizes.max() * (sizes.max() - 1) >= 2 * _FEWEST_PAIRS)
