"""What stands before the items of each line: R's and pandas' row names, a number, a count."""

import numpy as np
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import ENOUGH_ROWS
from fewrs_ray.transactions.reading.vocabulary import SERIAL, TRANSACTION_WORDS, names_slots


def heads_row_names(rows: Rows) -> bool:
    """Whether the first row is a header that leaves row names unnamed, as `,itemList` does."""
    header = rows.row(0)
    if len(rows) < 3 or (header[0] and len(header) > 1):
        return False
    body = rows.after(1)
    names = [name for name in header if name]
    n_recurring = np.count_nonzero(cells.positions_in(body.cells, cells.texts(names)) >= 0)
    if header[0]:
        return not n_recurring and not header[0].isdigit() and _has_row_names(body)
    keys = body.column(0)
    if not cells.are_distinct(keys) or not cells.lengths(keys).all():
        return False
    if cells.matches(keys, SERIAL).all():
        return not n_recurring or _count_up(cells.whole_numbers(keys))
    n_keys = np.count_nonzero(cells.positions_in(body.cells, keys) >= 0)
    return not n_recurring and n_keys == len(keys)


def count_unnamed_keys(header: list[str] | None) -> int:
    """How many values precede the items, below a header such as `,member,date,itemList`."""
    if not header or header[0]:
        return 0
    names = [name for name in header if name]
    ends_in_items = names_slots(names[-1:]) and not names_slots(names)
    return len(names) if ends_in_items else 1


def starts_with_key(header: list[str] | None, rows: Rows) -> bool:
    """Whether the first value of each line names the basket or counts its items."""
    if header and len(header) > 1 and cells.plain(header[0]) in TRANSACTION_WORDS:
        return True
    return _has_row_names(rows) or _starts_with_counts(rows)


def with_row_numbers_apart(rows: Rows) -> Rows:
    """R's write.table puts a space after the row's number, whatever stands between the items."""
    first = rows.column(0)
    if len(rows) < 4 or not cells.matches(first[1:4], r"\d+ .*").all():
        return rows
    is_numbered = cells.matches(first, r"(?s)\d+(?: .*)?")
    numbers = pc.replace_substring_regex(cells.select(first, is_numbered), "(?s) .*", "")
    if not is_numbered[1:].all() or not _count_up(cells.whole_numbers(numbers)):
        return rows
    lines = [rows.row(index) for index in range(len(rows))]
    for line in lines[int(not is_numbered[0]) :]:
        line[:1] = line[0].partition(" ")[::2]
    return Rows.of(lines, rows.lines.tolist())


def _count_up(numbers: Int32s | None) -> bool:
    return numbers is not None and numbers[0] <= 1 and bool(np.all(np.diff(numbers) == 1))


def _has_row_names(rows: Rows) -> bool:
    """Whether each basket starts with a serial number or code that is no item."""
    first = rows.column(0)
    if len(rows) < 4 or rows.widths.min() < 2 or not cells.are_distinct(first):
        return False
    if not cells.matches(first, SERIAL).all():
        return False
    is_serial = cells.matches(rows.cells, SERIAL)
    return bool(np.count_nonzero(is_serial) < len(rows) + (len(is_serial) - len(rows)) / 2)


def _starts_with_counts(rows: Rows) -> bool:
    sizes = cells.whole_numbers(rows.column(0))
    if sizes is None or len(rows) < ENOUGH_ROWS or sizes.min() == sizes.max():
        return False
    return np.array_equal(sizes + 1, rows.count(cells.lengths(rows.cells) > 0))
