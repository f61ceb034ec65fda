"""Telling the layout of transactions from their content."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags, Int32s
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.text import cells
from fewrs_ray.text.rows import Rows
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.text.words import NO_NUMBER
from fewrs_ray.transactions.read_layouts import (
    ITEM_WORDS,
    NO,
    ONE,
    QUANTITY,
    TRANSACTION_WORDS,
    YES,
    ZERO,
    filled_down,
    is_list,
)

_SAMPLE_ROWS = 2000
_ENOUGH_ROWS = 10
_FRACTION = r"[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?"
_SERIAL = r"(?:[A-Za-z#]{1,12}[ _-]?)?\d+:?"
_OWNER_WORDS = [
    f"{stem}{ending}"
    for stem in ("customer", "client", "member", "user")
    for ending in ("", "id", "no", "number")
]
_SLOT = re.compile(r"(?:items?|products?|articles?|v|x|col|column|unnamed|)(\d*)")


def guess_layout(sheet: Sheet) -> str:
    """For rows of equal length. Refuses a table of anything but items."""
    if any(is_list(sheet.column(index)) for index in range(min(sheet.width, 5))):
        return "long"
    if sheet.header and None not in long_columns(sheet):
        return "long"
    columns = [cells.as_text(sheet.column(i)[:_SAMPLE_ROWS]) for i in range(sheet.width)]
    index = index_column(sheet)
    body = [column for position, column in enumerate(columns) if position != index]
    values = pa.concat_arrays(body).unique()
    is_absent, is_present = _is_absent(values), _is_present(values)
    has_digits = cells.matches(values, r"\d.*|(?i:true|false)").any()
    if np.all(is_absent | is_present) and (sheet.header or (has_digits and len(body) > 1)):
        return "one-hot"
    if (
        sheet.header
        and sheet.width > 1
        and names_slots([n for i, n in enumerate(sheet.header) if i != index])
    ):
        return "baskets"
    if _has_one_item_a_row(sheet, columns):
        return "long"
    is_count = is_absent | cells.matches(values, r"\d+(?:[.,]0*)?")
    if sheet.header and is_count.all() and _are_quantities(body):
        return "one-hot"
    if (sheet.width == 2 and is_long(sheet)) or columns_of_till_roll(sheet):
        return "long"
    _refuse_stray_mark(sheet, columns, index)
    _refuse_measurements(sheet, columns, index)
    return "baskets"


def _is_absent(values: pa.Array) -> Flags:
    return cells.among(values, NO) | cells.matches(values, ZERO)


def _is_present(values: pa.Array) -> Flags:
    return cells.among(values, YES) | cells.matches(values, ONE)


def are_marks(sheet: Sheet, *, one_a_row: bool = False) -> bool:
    """Whether several columns hold only yes and no, and if asked, one yes in each row."""
    counts = np.zeros(min(sheet.n_rows, _SAMPLE_ROWS), np.int64)
    for index in range(sheet.width):
        column = cells.as_text(sheet.column(index)[:_SAMPLE_ROWS])
        is_present = _is_present(column)
        counts += is_present
        if not np.all(is_present | _is_absent(column)) or (one_a_row and counts.max() > 1):
            return False
    return sheet.width > 1 and (not one_a_row or bool(counts.mean() > 0.9))


def key_of_dummies(sheet: Sheet, left_out: set[int]) -> int | None:
    """The column of transactions, where long form has had its items spread over columns."""
    kept = [index for index in range(sheet.width) if index not in left_out]
    if sheet.header is None or len(kept) < 2:
        return None
    customary = sheet.first_named(TRANSACTION_WORDS)
    for key in (customary, kept[0], kept[-1], 0):
        if key is None or (key in left_out and not sheet.is_unnamed(key)):
            continue
        codes, names = cells.encode(sheet.text(key))
        if len(names) == sheet.n_rows or np.all(_is_absent(names) | _is_present(names)):
            continue
        name = cells.plain(sheet.header[key])
        is_key = key == customary or name in _OWNER_WORDS or name.endswith("id") or _are_runs(codes)
        if is_key and are_marks(sheet.without({key, *left_out}), one_a_row=key != customary):
            return key
    return None


def _are_runs(codes: Int32s) -> bool:
    """Whether equal values stand together."""
    return bool(np.all(np.diff(codes) >= 0))


def columns_of_till_roll(sheet: Sheet) -> tuple[int, int] | None:
    """Long form under any names: runs of serial numbers, in which one column of words varies."""
    if sheet.header is None or sheet.width < 3:
        return None
    keys = filled_down(cells.as_text(sheet.column(0)[:_SAMPLE_ROWS]))
    codes, distinct = cells.encode(keys)
    has_runs = _ENOUGH_ROWS <= len(distinct) <= 0.8 * len(keys) and _are_runs(codes)
    if not has_runs or not cells.matches(keys, _SERIAL).all():
        return None
    varying = []
    for index in range(1, sheet.width):
        column = cells.as_text(sheet.column(index)[:_SAMPLE_ROWS])
        values, names = cells.encode(column)
        is_worded = np.mean(cells.matches(column, r"\D.*\pL.*|\pL")) > 0.9
        n_pairs = len(np.unique(codes.astype(np.int64) << 32 | values))
        if is_worded and len(names) <= 0.8 * len(keys) and n_pairs >= 0.9 * len(keys):
            varying.append(index)
    return (0, varying[0]) if len(varying) == 1 else None


def long_columns(sheet: Sheet) -> tuple[int | None, int | None]:
    return sheet.first_named(TRANSACTION_WORDS), sheet.first_named(ITEM_WORDS)


def item_column(sheet: Sheet, transaction: int) -> int | None:
    """The first with a customary name that does not just number the lines of each transaction."""
    names = [cells.plain(name) for name in sheet.header or ()]
    named = (names.index(word) for word in ITEM_WORDS if word in names)
    return next((index for index in named if not _numbers_lines(sheet, index, transaction)), None)


def _numbers_lines(sheet: Sheet, index: int, transaction: int) -> bool:
    """Nearly every transaction holds the lowest number, and the longest holds nearly all."""
    if (numbers := cells.whole_numbers(sheet.text(index))) is None:
        return False
    sizes = np.bincount(cells.encode(sheet.text(transaction))[0])
    has_first = np.count_nonzero(numbers == numbers.min()) >= 0.9 * len(sizes)
    return bool(len(sizes) > 2 and has_first and len(np.unique(numbers)) <= 1.1 * sizes.max())


def _has_one_item_a_row(sheet: Sheet, columns: list[pa.Array]) -> bool:
    """A column is named as holding items, and its words recur."""
    item = sheet.first_named(ITEM_WORDS)
    if item is None or sheet.width < 3 or len(columns[item].unique()) == len(columns[item]):
        return False
    return not np.all(cells.matches(columns[item], QUANTITY) | cells.among(columns[item], YES | NO))


def is_reversed(first: pa.Array, second: pa.Array) -> bool:
    """Whether words come first and serial numbers second."""
    return bool(cells.matches(second, _SERIAL).all() and not cells.matches(first, _SERIAL).all())


def names_slots(header: list[str]) -> bool:
    """Whether these are names such as Item 1, Item 2, ..., above baskets."""
    slots = [_SLOT.fullmatch(cells.plain(name)) for name in header]
    return all(slots) and (len(header) > 1 or not header[0].isdigit())


def has_slots(header: Sequence[str] | None) -> bool:
    """The first column may name the rows."""
    return header is not None and names_slots(list(header[1:] or header))


def starts_with_names(rows: Rows) -> bool:
    """A header that is no word above numbers: item codes above 0/1, or words above serial codes."""
    first = rows.row(0)
    if len(rows) < 4 or np.any(rows.widths != len(first)) or len(set(first)) < len(first):
        return False
    if len(first) == 2:
        is_serial = cells.matches(rows.column(0), _SERIAL)
        has_names = is_serial[1:].all() or _stands_alone(rows)
        return bool(has_names and not any(map(re.compile(r".*\d").fullmatch, first)))
    return len(first) > 2 and bool(cells.matches(rows.cells[len(first) :][:10_000], "[01]").all())


def _stands_alone(rows: Rows) -> bool:
    """Whether the first row's words never come again, while all others in the last column do."""
    codes = cells.encode(rows.cells)[0]
    counts = np.bincount(codes)[codes].reshape(len(rows), -1)
    is_customary = cells.plain(rows.row(0)[0]) in _OWNER_WORDS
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


def index_column(sheet: Sheet) -> int | None:
    """A column that names each row, where the others hold items."""
    if sheet.width < 2:
        return None
    named = sheet.first_named((*TRANSACTION_WORDS, "index"))
    index = 0 if named is None else named
    column = sheet.text(index)
    if len(column.unique()) < len(column):
        return None
    is_cell = cells.matches(column, QUANTITY) | cells.among(column, YES | NO)
    if named is not None and len(column) > 2:
        return index
    if np.mean(is_cell) < 0.5:
        others = cells.as_text(sheet.column(1)[:_SAMPLE_ROWS])
        is_marks = np.all(cells.matches(others, QUANTITY) | cells.among(others, YES | NO))
        return index if is_marks or named is not None else None
    return index if len(column) > 3 and (len(column) >= _ENOUGH_ROWS or _counts(column)) else None


def _counts(column: pa.Array) -> bool:
    numbers = cells.whole_numbers(column)
    return numbers is not None and bool(np.all(np.diff(numbers) == 1))


def _are_quantities(columns: list[pa.Array]) -> bool:
    """Each item is absent from some basket, which measurements seldom are."""
    absent = [_is_absent(column) for column in columns]
    return bool(np.mean([part.any() for part in absent]) > 0.75 and np.mean(absent) >= 0.2)


def is_long(sheet: Sheet) -> bool:
    """For two columns. Refuses them where they may as well be baskets of two items."""
    columns = [cells.as_text(sheet.column(index)[:_SAMPLE_ROWS]) for index in (0, 1)]
    keys, items = filled_down(columns[0]), columns[1]
    if any(cells.matches(column, _FRACTION).any() for column in columns):
        return False
    codes, distinct = cells.encode(keys)
    are_ids = cells.matches(keys, r"\D{0,12}\d+").all()
    are_names = not cells.matches(items, r"\d*").all()
    if len(distinct) == len(keys):
        return bool(are_ids and np.mean(cells.matches(items, ".*[,;|].*")) >= 0.25)
    is_apart = cells.positions_in(items, distinct).max() < 0
    if are_ids and are_names and is_apart and not cells.matches(items, r"\D{0,12}\d+").all():
        return True
    is_coded = is_apart and len(distinct) > 2 and not cells.matches(keys, r"\d+").any()
    is_grouped = _are_runs(codes) and (len(distinct) >= _ENOUGH_ROWS or is_coded)
    # In baskets of two, an item would come first in one row and second in another.
    has_two_kinds = is_apart and max(len(distinct), len(items.unique())) >= _ENOUGH_ROWS
    has_two_kinds &= cells.lengths(items).all() and len(items.unique()) < len(items)
    names_items = (has_two_kinds and are_names) or cells.plain(sheet.names[1]).endswith("id")
    if names_items and sheet.first_named(_OWNER_WORDS) == 0:
        return True
    if (are_ids and is_grouped) or (has_two_kinds and (are_names or is_reversed(keys, items))):
        raise InputError(
            f"{sheet.place(0)}: each row may be a transaction and an item, or a basket of two "
            "items. Give --layout long or --layout baskets."
        )
    return False


def _refuse_stray_mark(sheet: Sheet, columns: list[pa.Array], index: int | None) -> None:
    """Point to what spoils a table that is nearly all 0/1."""
    strays = np.array([~(_is_absent(column) | _is_present(column)) for column in columns])
    if index is not None:
        strays[index] = False
    if sheet.header and sheet.width > 3 and 0 < np.mean(strays.any(axis=1)) < 0.3:
        column, row = np.argwhere(strays)[0].tolist()
        raise InputError(
            f"{sheet.place(row)}: {quoted(columns[column][row])} in column "
            f"{quoted(sheet.names[column])} is not 0/1 or True/False, so this may be a table of "
            "measurements, not baskets. Mend it, leave the column out with --ignore, or give "
            "--layout one-hot if it is a quantity."
        )


def _refuse_measurements(sheet: Sheet, columns: list[pa.Array], index: int | None) -> None:
    kept = [i for i, column in enumerate(columns) if i != index or sheet.header]
    filled = [cells.select(columns[i], ~cells.among(columns[i], NO_NUMBER)) for i in kept]
    filled = [column for column in filled if len(column)]
    if not filled:
        return
    is_numeric = [bool(cells.matches(c, rf"-?{QUANTITY}|-?\.\d+").all()) for c in filled]
    codes, names = cells.encode(pa.concat_arrays(columns))
    grid = np.sort(codes.reshape(sheet.width, -1), axis=0)
    is_item = ~cells.among(names, NO_NUMBER)
    repeats = ((grid[1:] == grid[:-1]) & is_item[grid[1:]]).any(axis=0)
    is_long_enough = len(columns[0]) >= _ENOUGH_ROWS
    is_full = [len(column) == len(columns[0]) for column in filled]
    pairs = list(zip(filled, is_numeric, strict=True))
    if any(numeric and cells.matches(column, _FRACTION).any() for column, numeric in pairs):
        reason = "a column holds fractions"
    elif sheet.header and any(is_numeric) and len(filled) > 1:
        reason = f"the columns are named {listed(sheet.header, 4)}"
    elif is_long_enough and len(set(np.compress(is_full, is_numeric))) == 2:
        reason = "some columns hold numbers and others words"
    elif is_long_enough and np.mean(repeats) > 0.5 and all(is_full):
        reason = "most rows hold one value several times"
    elif is_long_enough and all(is_full) and _has_column_names(codes.reshape(sheet.width, -1)):
        reason = f"the columns are named {listed((column[0] for column in columns), 4)}"
    else:
        return
    raise not_baskets(sheet.place(0), reason)


def _has_column_names(grid: Int32s) -> bool:
    """Whether the first value of each column stands alone above a few others that recur."""
    counts = np.bincount(grid.ravel())
    return len(grid) > 1 and bool(np.all(counts[grid[:, 0]] == 1) and np.median(counts[grid]) > 4)


def not_baskets(place: str, reason: str) -> InputError:
    return InputError(
        f"{place}: this looks like a table of measurements, not baskets: {reason}. For a table "
        "with an outcome use `fewrs subgroups`. Otherwise give --layout baskets, --layout one-hot, "
        "or --transaction-column and --item-column."
    )


def require_items(name: str, rows: Rows) -> None:
    """Refuse rows of unequal length that are plainly not baskets."""
    sample = rows.cells[: 10 * _SAMPLE_ROWS]
    place = f"{name}, line {rows.lines[0]}"
    if np.mean(cells.matches(sample, _FRACTION)) > 0.5:
        raise not_baskets(place, "most values are fractions")
    is_mark = cells.matches(rows.cells, "[01]") if rows.widths.max() > 2 else np.zeros(1, bool)
    if np.mean(is_mark) > 0.5 and np.any(rows.count(is_mark) > 2):
        raise InputError(
            f"{place}: most values are 0 or 1, yet this is not a table of 0/1 with rows of equal "
            "length. Give --layout one-hot or --layout baskets."
        )
    first = " ".join(rows.row(0))
    if re.fullmatch(r"[\d ]+ -1 -2|[-\d ]+ -1 -2|[\d ]+:[\d.]+:[\d. ]+", first[:10_000]):
        raise InputError(
            f"{place}: {quoted(first)} is in SPMF's form for sequences or utilities. "
            "Give the items alone, one basket a line."
        )


def count_lines_above(rows: Rows, header: bool | None, notes: list[str]) -> int:
    """How many rows above some baskets are titles or a header. Their words never come again."""
    codes, names = cells.encode(rows.cells)
    counts = np.bincount(codes)
    is_item, is_number = cells.lengths(names) > 0, cells.matches(names, r"\d+")
    recurs = rows.count(((counts > 1) & is_item)[codes]) > 0
    has_words = rows.count((is_item & ~is_number)[codes]) > 0
    above = 0
    for index in range(min(len(rows) - 1, 10)):
        row = [cell for cell in rows.row(index) if cell]
        own, times = np.unique(
            codes[rows.offsets[index] : rows.offsets[index + 1]], return_counts=True
        )
        is_last_words = has_words[index] and not has_words[index + 1 :].any()
        if np.any(is_item[own] & (counts[own] > times)) and not is_last_words:
            break
        is_numbering = row == [str(n) for n in range(max(len(row), 2))] and has_words[1:].all()
        if header is not False and (is_numbering or _is_header(row)):
            return index + 1
        is_apart = rows.lines[index + 1] > rows.lines[index] + 1 and np.mean(recurs) > 0.5
        is_prose = len(row) > 1 or " " in row[0]
        above_numbers = is_last_words and len(rows) > 3
        if header is not False and (above_numbers or (is_apart and is_prose and has_words[index])):
            above = index + 1
    if above:
        notes.append(
            f"Skipped the lines above line {rows.lines[above]} as a title or header, beginning "
            f"{quoted(' '.join(rows.row(0)).strip())}. If they are baskets, give --no-header."
        )
    elif header is None and not recurs[0] and has_words[0] and np.mean(recurs) > 0.9:
        notes.append(
            f"The first line, {quoted(' '.join(rows.row(0)).strip())}, shares no item with any "
            "other and was read as a basket. If it is a header or a title, give --header."
        )
    return above or int(bool(header))


def _is_header(row: list[str]) -> bool:
    words = [cells.plain(cell) for cell in row]
    slots = row[1:] if words[0] in TRANSACTION_WORDS and len(row) > 1 else row
    if len(row) > 1 and row == [f"V{number + 1}" for number in range(len(row))]:  # as R writes
        return True
    is_worded = all(word.startswith(("item", "product")) for word in words[-len(slots) :])
    return is_worded and names_slots(slots) and (len(row) > 1 or not words[0][-1].isdigit())


def has_row_names(rows: Rows) -> bool:
    """Whether each basket starts with a serial number or code that is no item."""
    first = rows.column(0)
    if len(rows) < 4 or rows.widths.min() < 2 or len(first.unique()) < len(rows):
        return False
    if not cells.matches(first, _SERIAL).all():
        return False
    is_serial = cells.matches(rows.cells, _SERIAL)
    return bool(np.count_nonzero(is_serial) < len(rows) + (len(is_serial) - len(rows)) / 2)
