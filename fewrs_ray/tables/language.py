"""Every condition of a table as a bitset of rows, which no permutation of the target changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Flags, Floats, Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.errors import InputError, counted, in_bytes, quoted
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.intrinsics import LINE_WORDS
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.conditions import CONJUNCTION, CodedColumn, Condition, code_column
from fewrs_ray.tables.data import Table

_MOST_COVER_BYTES = 4e9
_MOST_WORDS_VISITED = 1e12
"""Some tens of minutes of one core, for each resample."""
_MERGING_PAYS_BELOW = 0.6
"""The share of rows that are distinct."""
_WORDS_BETWEEN_TICKS = 1 << 24
_COVERS_AT_A_TIME = 1 << 12


@dataclass(frozen=True)
class Language:
    """Conditions are numbered from the widest to the narrowest.

    A bit of a cover stands for a unit: one row or, where many are equal, all that no condition
    tells apart. Units are sorted, which leaves many words of a cover empty.
    """

    depth: int
    words: Sequence[str]
    reading_order: Ints
    sizes: Ints
    families: Ints
    """Two conditions of one family exclude or imply each other, so they are never joined."""
    covers: Ints
    """`covers[w, c]` is word w of condition c."""
    rows: Int32s
    """The table's rows, unit by unit."""
    unit_starts: Int32s | None
    """Where each unit starts in `rows`; None if every unit is one row."""
    unit_sizes: AnyArray
    words_visited: float
    """Roughly how many words of covers a search would count if it pruned nothing."""

    def count_by_unit(self, flags: Flags) -> AnyArray:
        ordered = flags[self.rows]
        if self.unit_starts is None:
            return ordered.view(np.uint8)
        return np.add.reduceat(ordered, self.unit_starts, dtype=np.int32)

    def sum_by_unit(self, values: AnyArray) -> AnyArray:
        return self.merged(values.take(self.rows))

    def merged(self, ordered: AnyArray) -> AnyArray:
        """The sum for each unit, of values that are in the order of `rows`."""
        return ordered if self.unit_starts is None else np.add.reduceat(ordered, self.unit_starts)

    def sums(self, conjunctions: Ints, by_unit: AnyArray, tick: Tick) -> AnyArray:
        """For each conjunction, the sum of these values over its units."""
        values = np.zeros(64 * len(self.covers), np.result_type(by_unit, np.int64))
        values[: len(by_unit)] = by_unit
        tables, sums = np.zeros((16, 16), values.dtype), np.zeros(len(conjunctions), values.dtype)
        for piece, padded in self.in_pieces(conjunctions, tick):
            kernels.sum_covers(padded, self.covers, values, tables, sums[piece])
        return sums

    def in_pieces(self, conjunctions: Ints, tick: Tick) -> Iterator[tuple[slice, Ints]]:
        """As many as may pass between two ticks, each padded with its own first condition."""
        step = min(_COVERS_AT_A_TIME, _WORDS_BETWEEN_TICKS // len(self.covers) + 1)
        for start in range(0, len(conjunctions), step):
            tick()
            some = conjunctions[start : start + step]
            yield slice(start, start + step), np.where(some < 0, some[:, :1], some)

    def describe(self, conjunctions: Ints) -> list[str]:
        """Each row of condition numbers, padded with -1, in words."""
        order = np.argsort(self.reading_order[conjunctions], axis=1)
        return [
            CONJUNCTION.join([self.words[condition] for condition in row if condition >= 0])
            for row in np.take_along_axis(conjunctions, order, axis=1).tolist()
        ]


def build_language(table: Table, depth: int, cuts: int) -> Language:
    n_rows = len(table.target)
    columns = [code_column(name, table.columns[name], cuts) for name in table.columns.column_names]
    found = [
        (index, condition, size)
        for index, column in enumerate(columns)
        for condition, size in zip(column.conditions, _sizes(column), strict=True)
        if 0 < size < n_rows
    ]
    if not found:
        raise InputError(
            "No column tells one row from another, so there is no subgroup to search. "
            "Keep a column that takes at least two values."
        )
    sizes = np.array([size for _, _, size in found])
    families = np.array([2 * index + condition.is_lower_bound for index, condition, _ in found])
    depth = min(depth, len(np.unique(families)))
    rows, unit_starts = _units(columns)
    row_of_unit = rows if unit_starts is None else rows[unit_starts]
    _refuse_too_many_conditions(columns, len(found), len(row_of_unit))
    visited = _covers_of_a_row(np.bincount(families, sizes / n_rows), depth)
    visited *= words_for(len(row_of_unit))
    _refuse_too_deep(visited, len(found))
    unit_sizes = np.ones(n_rows, np.uint8)
    if unit_starts is not None:
        unit_sizes = np.diff(unit_starts, append=n_rows)

    order = np.argsort(-sizes, kind="stable")
    conditions = [found[position][:2] for position in order]
    return Language(
        depth=depth,
        words=[condition.words for _, condition in conditions],
        reading_order=frozen(order, np.int64),
        sizes=frozen(sizes[order], np.int64),
        families=frozen(families[order], np.int64),
        covers=_covers([column.codes[row_of_unit] for column in columns], conditions),
        rows=rows,
        unit_starts=unit_starts,
        unit_sizes=unit_sizes,
        words_visited=float(visited[-1]),
    )


def words_for(bits: int) -> int:
    return -(-bits // 64)


def whole_lines(words: int) -> int:
    return -(-words // LINE_WORDS) * LINE_WORDS


def bitset(flags: AnyArray) -> Ints:
    words = np.zeros(words_for(len(flags)), np.int64)
    packed = np.packbits(flags if flags.itemsize == 1 else flags != 0, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def _sizes(column: CodedColumn) -> list[int]:
    below = offsets_of(np.bincount(column.codes, minlength=column.n_codes)).tolist()
    return [below[condition.stop] - below[condition.start] for condition in column.conditions]


def _units(columns: list[CodedColumn]) -> tuple[Int32s, Int32s | None]:
    """The rows in sorted order and, if merging pays, where each run of equal ones starts."""
    keys, span = np.zeros(len(columns[0].codes), np.int64), 1
    for column in sorted(columns, key=lambda column: column.n_codes):
        if span * column.n_codes >= 1 << 63:
            keys, span = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, span = keys * column.n_codes + column.codes, span * column.n_codes
    rows = frozen(np.argsort(keys), np.int32)
    starts = frozen(np.flatnonzero(np.diff(keys[rows], prepend=-1)), np.int32)
    return rows, starts if len(starts) < _MERGING_PAYS_BELOW * len(rows) else None


def _covers(codes: list[AnyArray], conditions: list[tuple[int, Condition]]) -> Ints:
    covers = np.zeros((words_for(len(codes[0])), whole_lines(len(conditions))), np.int64)
    for number, (index, condition) in enumerate(conditions):
        column = codes[index]
        covers[:, number] = bitset((column >= condition.start) & (column < condition.stop))
    return frozen(covers, np.int64)


def _refuse_too_many_conditions(columns: list[CodedColumn], count: int, n_units: int) -> None:
    if (size := count * n_units / 8) > _MOST_COVER_BYTES:
        worst = max(columns, key=lambda column: len(column.conditions))
        raise InputError(
            f"The language is too large to search: its {count:,} conditions would take "
            f"{in_bytes(size)}. Column {quoted(worst.name)} gives the most, "
            f"{len(worst.conditions) - 1:,}. Ignore such columns, or use fewer cuts."
        )


def _covers_of_a_row(met_by_a_row: AnyArray, depth: int) -> Floats:
    """For each depth, about how many conjunctions a row satisfies.

    `met_by_a_row` is the mean number of conditions of each family that it does.
    """
    by_length = np.r_[1.0, np.zeros(depth)]
    for met in met_by_a_row:
        by_length[1:] += met * by_length[:-1]
    return np.cumsum(by_length[1:])


def _refuse_too_deep(words_visited: Floats, count: int) -> None:
    """Judge by the bits in all covers together, since empty conjunctions cost nothing."""
    affordable, depth = words_visited <= _MOST_WORDS_VISITED, len(words_visited)
    if not affordable[-1]:
        raise InputError(
            f"The language is too large to search: {counted(count, 'condition')} at depth {depth} "
            f"could take hours for each resample. Use a depth of at most {affordable.sum()}, "
            "use fewer cuts, or ignore some columns."
        )
