"""What stands above the baskets of a text file."""

import re

import numpy as np

from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.cell_baskets import column_of_baskets, split_cells
from fewrs_ray.transactions.reading.row_names import heads_row_names
from fewrs_ray.transactions.reading.samples import SAMPLE_ROWS, sample_of
from fewrs_ray.transactions.reading.vocabulary import (
    NO,
    OWNER_WORDS,
    SERIAL,
    TRANSACTION_WORDS,
    YES,
    names_slots,
)

MOST_ABOVE = 10


def starts_with_names(rows: Rows) -> bool:
    """A header that is no word above numbers: item codes above 0/1, or words above serial codes."""
    first = rows.row(0)
    if len(rows) < 4 or np.any(rows.widths != len(first)) or len(set(first)) < len(first):
        return False
    if _names_baskets(rows):
        return True
    if len(first) == 2:
        is_serial = cells.matches(rows.column(0), SERIAL)
        has_names = is_serial[1:].all() or _stands_alone(rows)
        return bool(has_names and not any(map(re.compile(r".*\d").fullmatch, first)))
    return len(first) > 2 and bool(cells.matches(rows.cells[len(first) :][:10_000], "[01]").all())


def _names_baskets(rows: Rows) -> bool:
    """Whether a column holds whole baskets, below a first cell that shares no item with them."""
    if not cells.matches(rows.cells[:SAMPLE_ROWS], "(?s).*[;|,].*").any():
        return False
    sheet = Sheet("", None, len(rows.row(0)), len(rows), rows.column)
    if (index := column_of_baskets(sheet)) is None:
        return False
    ones = split_cells(sample_of(sheet, index), [])
    return ones is not None and bool(
        np.all(np.bincount(ones.items)[ones.items[ones.rows == 0]] == 1)
    )


def _stands_alone(rows: Rows) -> bool:
    """Whether the first row's words never come again, while all others in the last column do."""
    codes = cells.encode(rows.cells)[0]
    counts = np.bincount(codes)[codes].reshape(len(rows), -1)
    is_customary = cells.plain(rows.row(0)[0]) in OWNER_WORDS
    return bool(np.all(counts[0] == 1) and (is_customary or counts[1:, -1].min() > 4))


def ends_in_marks(rows: Rows) -> bool:
    """Whether the last rows hold only 0/1 or yes/no, but for a first column."""
    last = [rows.row(index)[1:] for index in range(max(len(rows) - 20, len(rows) // 2), len(rows))]
    marks = {cell.lower() for row in last for cell in row}
    repeats = any(len(set(row)) < len(row) for row in last)
    return (
        marks <= YES | NO | {"0", "1"}
        and bool(marks - {""})
        and (repeats or "" in marks or bool(marks & {"yes", "no"}))
    )


class _Recurrence:
    """Which rows hold words, and which share an item with another."""

    def __init__(self, rows: Rows) -> None:
        self._offsets = rows.offsets
        self._codes, names = cells.encode(rows.cells)
        self._counts, self._is_item = np.bincount(self._codes), cells.lengths(names) > 0
        is_word = self._is_item & ~cells.matches(names, r"\d+")
        self.has_words = rows.count(is_word[self._codes]) > 0
        self.recurs = rows.count(((self._counts > 1) & self._is_item)[self._codes]) > 0

    def shares_items(self, row: int) -> bool:
        codes = self._codes[self._offsets[row] : self._offsets[row + 1]]
        own, times = np.unique(codes, return_counts=True)
        return bool(np.any(self._is_item[own] & (self._counts[own] > times)))

    def has_last_words(self, row: int) -> bool:
        return bool(self.has_words[row] and not self.has_words[row + 1 :].any())


def count_lines_above(rows: Rows, header: bool | None, notes: list[str]) -> int:
    """How many rows above some baskets are titles or a header. Their words never come again."""
    if header is False:
        return 0
    seen, above = _Recurrence(rows), 0
    for index in range(min(len(rows) - 1, MOST_ABOVE)):
        if (not index or not rows.row(index)[0]) and heads_row_names(rows.after(index)):
            return index + 1
        if seen.shares_items(index) and not seen.has_last_words(index):
            break
        row = [cell for cell in rows.row(index) if cell]
        is_numbering = row == [str(number) for number in range(max(len(row), 2))]
        if (is_numbering and seen.has_words[1:].all()) or _is_header(row):
            return index + 1
        is_apart = rows.lines[index + 1] > rows.lines[index] + 1 and np.mean(seen.recurs) > 0.5
        is_prose = seen.has_words[index] and (len(row) > 1 or " " in row[0])
        if (seen.has_last_words(index) and len(rows) > 3) or (is_apart and is_prose):
            above = index + 1
    first = quoted(" ".join(rows.row(0)).strip())
    if above:
        notes.append(
            f"Skipped the lines above line {rows.lines[above]} as a title or header, beginning "
            f"{first}. If they are baskets, give --no-header."
        )
    elif not header and seen.has_words[0] and not seen.recurs[0] and np.mean(seen.recurs) > 0.9:
        notes.append(
            f"The first line, {first}, shares no item with any other and was read as a basket. "
            "If it is a header or a title, give --header."
        )
    return above or int(bool(header))


def _is_header(row: list[str]) -> bool:
    words = [cells.plain(cell) for cell in row]
    slots = row[1:] if words[0] in TRANSACTION_WORDS and len(row) > 1 else row
    if len(row) > 1 and row == [f"V{number + 1}" for number in range(len(row))]:  # as R writes
        return True
    is_worded = all(word.startswith(("item", "product")) for word in words[-len(slots) :])
    return is_worded and names_slots(slots) and (len(row) > 1 or not words[0][-1].isdigit())
