"""Finding where the data start: titles, a header and a row of units may come first."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from fewrs_ray.core.errors import counted, quoted
from fewrs_ray.parsing.cells import plain
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.words import NO_NUMBER

_VALUE = re.compile(
    r"[-+$€£]{0,2}[.,]?\d[\d.,:/-]*+(?:[ T]\d[\d.:+-]*+Z?|e[-+]?\d+|%)?|true|false", re.IGNORECASE
)
MOST_COLUMNS = 100_000
_MOST_ABOVE = 30
_QUALTRICS_ID = '{"ImportId"'
_SAMPLE_CELLS = 20_000


@dataclass(frozen=True)
class Clues:
    """What a reader knows of the header that it expects."""

    words: Collection[str] = ()
    """Column names that users asked for or that are customary."""
    categories: bool = True
    """Whether a value that never recurs, above values that do, speaks for a header."""
    ragged: bool = False
    """Whether rows may have more cells than the reader uses."""


@dataclass(frozen=True)
class Top:
    header: list[str] | None
    width: int
    first_line: int
    """Where the data start."""


def find_top(head: Rows, header: bool | None, clues: Clues, notes: list[str]) -> Top:
    widest = int(head.widths.max())
    size = min(len(head), max(_MOST_ABOVE + 10, min(300, _SAMPLE_CELLS // widest)))
    sample = _Sample([head.row(index) for index in range(size)], head.lines.tolist(), clues)
    start = sample.count_titles()
    position = None if header is False else sample.find_header(start)
    if position is None and header:
        position = start
    if position is not None:
        start = position
    if start:
        notes.append(
            f"Skipped {counted(start, 'line')} above the data as a title, "
            f"beginning {quoted(' '.join(sample.rows[0]).strip())}."
        )
    if position is None:
        return Top(None, sample.width, sample.lines[start])
    names, start = sample.rows[position], position + 1
    if start < size - 2 and sample.rows[start + 1][0].startswith(_QUALTRICS_ID):
        notes.append("Skipped the question texts and ids that Qualtrics puts below the header.")
        start += 2
    elif start < size - 1 and sample.is_units(start):
        notes.append(f"Skipped line {sample.lines[start]}, below the header, as units or names.")
        start += 1
    if len(names) == sample.width - 1 and sample.has_row_names(start):
        names = ["", *names]
    return Top(names, len(names), sample.lines[start - 1] + 1)


class _Sample:
    def __init__(self, rows: list[list[str]], lines: list[int], clues: Clues) -> None:
        self.rows, self.lines, self.clues = rows, lines, clues
        body = rows[min(len(rows) // 2, _MOST_ABOVE) :]
        body = [row for row in body if row != rows[0]] or body  # a header may be repeated
        widths = Counter(len(row) for row in rows[len(rows) // 4 :])
        self.width = max(widths, key=lambda width: (widths[width], width))
        columns = range(self.width)
        self.counts = [Counter(row[i] for row in rows if i < len(row)) for i in columns]
        if clues.ragged and self.width > 1:  # a node may come again at either end
            self.counts[:2] = [self.counts[0] + self.counts[1]] * 2
        self.numeric = [_is_numeric([row[i] for row in body if i < len(row)]) for i in columns]
        self.filled = max(sum(map(bool, row)) for row in body)
        self.words = {plain(word) for word in clues.words if not word.isdigit()} - {""}

    def count_titles(self) -> int:
        """Titles have the wrong shape, and a gap or a header follows them."""
        count = 0
        for index in range(min(_MOST_ABOVE, len(self.rows) - 1)):
            if (is_title := self._is_title(index)) is None:
                break
            count = index + 1 if is_title else count
        return count

    def _is_title(self, index: int) -> bool | None:
        """None where the header or the data begin. False leaves it to the rows below."""
        row = self.rows[index]
        filled, is_sparse = sum(map(bool, row)), self._is_sparse(index)
        is_misfit = len(row) != self.width and not self._is_header(index)
        is_detail = self._is_detail(index)
        has_words = re.search(r"[^\W\d_]", "".join(row))
        if not has_words or not (is_sparse or is_misfit or is_detail or self._clashes(row)):
            return None
        if (is_sparse or is_detail) and self._heads_title_block(index):
            return True
        has_gap = self.lines[index + 1] > self.lines[index] + 1
        is_prose = filled == 1 and " " in row[0] and len(row) < self.width
        if is_prose or is_detail or self._is_header(index + 1):
            if self._is_header(index) and not self._outranks(index + 1, index):
                return None
            return has_gap or is_detail or not self._holds_numbers(row)
        if has_gap:
            return (is_misfit or is_sparse) and not self._holds_numbers(row)
        return is_misfit and len(row) > 1 and self._clashes(row)

    def _is_sparse(self, index: int) -> bool:
        return sum(map(bool, self.rows[index])) <= self.filled / 2

    def _is_detail(self, index: int) -> bool:
        return self.rows[index][0].endswith(":")

    def _heads_title_block(self, index: int) -> bool:
        """Spreadsheets pad titles to the table's width, so each may pass for a header itself."""
        below = range(index + 1, min(_MOST_ABOVE, len(self.rows) - 1))
        full = next((i for i in below if not self._is_sparse(i) and not self._is_detail(i)), None)
        if full is None or full == index + 1 or self._holds_numbers(self.rows[index]):
            return False
        return self._is_header(full) and self._outranks(full, index)

    def find_header(self, start: int) -> int | None:
        if self._is_header(start):
            return start
        # A title may have as many words as the data have columns.
        for index in range(start + 1, min(start + 6, len(self.rows) - 1)):
            if self._known(index) >= 2 and self._votes(index) >= 0:
                return index
        return None

    def is_units(self, index: int) -> bool:
        row = self.rows[index]
        others = self.rows[index + 1 :]
        if any(a and a == b for other in others for a, b in zip(row, other, strict=False)):
            return False
        if any(self.numeric) and all(re.fullmatch(r"-?|\(.+\)|\[.+\]", cell) for cell in row):
            return True
        is_bare = not any(_VALUE.fullmatch(cell) or cell[-1:].isdigit() for cell in row)
        may_be_data = not self.clues.categories and (all(row) or self.clues.ragged)
        return is_bare and self._clashes(row) and not may_be_data

    def has_row_names(self, start: int) -> bool:
        """R leaves the column of row names out of the header."""
        body = self.rows[start:]
        names = [row[0] for row in body]
        if self.clues.ragged and names != [str(number + 1) for number in range(len(body))]:
            return False
        return (
            len(set(names)) == len(body)
            and all(len(row) == self.width for row in body)
            and any(row[-1] for row in body)
        )

    def _is_header(self, index: int) -> bool:
        row = self.rows[index]
        votes, known = self._votes(index), self._known(index)
        if len(row) < min(2, self.width):
            return False
        if abs(len(row) - self.width) > 1:
            return self.clues.ragged and known >= 2
        if self._is_from_pandas(index):
            return True
        if len(row) != self.width and not known and any(self.numeric):
            is_from_r = len(row) < self.width and self.has_row_names(index + 1)
            return self._clashes(row) and len(row) > 1 and (self.clues.categories or is_from_r)
        above_numbers = self._above_numbers(row)
        is_words = bool(above_numbers) and not any(map(_VALUE.fullmatch, above_numbers))
        if self.clues.categories:
            is_asked_for = any(plain(cell) in self.words for cell in row)
            if is_words and (is_asked_for or len(above_numbers) > 1):
                return True
            return votes > 0 or (known > 0 and (votes == 0 or len(set(row)) == len(row)))
        # With no categories to go by, one word in a row of numbers may well be a name.
        return known >= min(2, self.width) or votes > 0 or (known > 0 and (is_words or not row[0]))

    def _outranks(self, lower: int, upper: int) -> bool:
        def rank(index: int) -> tuple[int, bool, int]:
            row = self.rows[index]
            return self._known(index), len(row) == self.width, len(set(row) - {""})

        has_gap = self.lines[lower] > self.lines[upper] + 1
        return rank(lower) > rank(upper) or (has_gap and rank(lower) == rank(upper))

    def _is_from_pandas(self, index: int) -> bool:
        """pandas leaves its index unnamed, and numbers the columns that have no name from 0."""
        row, below = self.rows[index], [row[0] for row in self.rows[index + 1 : index + 4]]
        if not row[0] and all(row[1:]) and below == ["0", "1", "2"]:
            return True
        named = row if row[0] else row[1:]
        is_long = not row[0] or (self.clues.categories and len(named) >= 3)
        return is_long and len(named) > 1 and named == [str(i) for i in range(len(named))]

    def _known(self, index: int) -> int:
        return sum(
            plain(cell) in self.words and (i >= self.width or self.counts[i][cell] <= 1)
            for i, cell in enumerate(self.rows[index])
        )

    def _votes(self, index: int) -> int:
        """How many more columns speak for this row being a header than against."""
        votes = 0
        for cell, counts, is_numeric in zip(
            self.rows[index], self.counts, self.numeric, strict=False
        ):
            if cell.lower() in NO_NUMBER:
                continue
            n_others = len(counts) - 1 - ("" in counts)
            if counts[cell] > 1 or (is_numeric and _VALUE.fullmatch(cell)):
                votes -= 1
            elif is_numeric or (self.clues.categories and n_others <= len(self.rows) / 3):
                votes += 1
        return votes

    def _above_numbers(self, row: list[str]) -> list[str]:
        pairs = zip(row, self.numeric, strict=False)
        return [cell for cell, is_numeric in pairs if is_numeric and cell.lower() not in NO_NUMBER]

    def _clashes(self, row: list[str]) -> bool:
        values = self._above_numbers(row)
        return sum(not _VALUE.fullmatch(cell) for cell in values) >= max(len(values) / 2, 1)

    def _holds_numbers(self, row: list[str]) -> bool:
        return bool(self._above_numbers(row)) and not self._clashes(row)


def _is_numeric(values: list[str]) -> bool:
    present = [value for value in values if value.lower() not in NO_NUMBER]
    return bool(present) and sum(bool(_VALUE.fullmatch(v)) for v in present) >= 0.9 * len(present)
