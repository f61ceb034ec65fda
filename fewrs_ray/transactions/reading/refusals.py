"""Refusing what is plainly not baskets."""

import re
from itertools import compress

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags, Int32s
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.parsing.words import NO_NUMBER
from fewrs_ray.transactions.reading.samples import SAMPLE_ROWS
from fewrs_ray.transactions.reading.vocabulary import FRACTION, QUANTITY, is_mark


def refuse_stray_mark(sheet: Sheet, columns: list[pa.Array], key: int | None) -> None:
    """Point to what spoils a table that is nearly all 0/1."""
    strays = np.array([~is_mark(column) for column in columns])
    if key is not None:
        strays[key] = False
    if sheet.header and sheet.width > 3 and 0 < np.mean(strays.any(axis=1)) < 0.3:
        column, row = np.argwhere(strays)[0].tolist()
        raise InputError(
            f"{sheet.place(row)}: {quoted(columns[column][row])} in column "
            f"{quoted(sheet.names[column])} is not 0/1 or True/False, so this may be a table of "
            "measurements, not baskets. Mend it, leave the column out with --ignore, name it in "
            "--within if it groups the rows, or give --layout one-hot if it is a quantity."
        )


def refuse_long_form(sheet: Sheet, key: int | None, item: int | None) -> None:
    if key is not None and item is not None:
        raise InputError(
            f"{sheet.name}: --items is for a matrix, but this looks like long form, with items in "
            f"{sheet.title(item)}. Leave out --items, or give --layout one-hot."
        )


def refuse_measurements(sheet: Sheet, columns: list[pa.Array], key: int | None) -> None:
    if reason := _sign_of_measurements(sheet, columns, key):
        raise not_baskets(sheet.place(0), reason)


def _sign_of_measurements(sheet: Sheet, columns: list[pa.Array], key: int | None) -> str | None:
    kept = [column for index, column in enumerate(columns) if index != key or sheet.header]
    filled = [cells.select(column, ~cells.among(column, NO_NUMBER)) for column in kept]
    filled = [column for column in filled if len(column)]
    is_numeric = [bool(cells.matches(c, f"-?{QUANTITY}").all()) for c in filled]
    if any(cells.matches(column, FRACTION).any() for column in compress(filled, is_numeric)):
        return "a column holds fractions"
    if sheet.header and any(is_numeric) and len(filled) > 1:
        return f"the columns are named {listed(sheet.header, 4)}"
    if not filled or sheet.n_rows < ENOUGH_ROWS:
        return None
    is_full = [len(column) == len(columns[0]) for column in filled]
    if set(compress(is_numeric, is_full)) == {True, False}:
        return "some columns hold numbers and others words"
    if not all(is_full):
        return None
    codes, names = cells.encode(pa.concat_arrays(columns))
    grid = codes.reshape(sheet.width, -1)
    if _repeat_values(grid, ~cells.among(names, NO_NUMBER)):
        return "most rows hold one value several times"
    if _has_column_names(grid):
        return f"the columns are named {listed((column[0] for column in columns), 4)}"
    return None


def _repeat_values(grid: Int32s, is_item: Flags) -> bool:
    grid = np.sort(grid, axis=0)
    return bool(np.mean(((grid[1:] == grid[:-1]) & is_item[grid[1:]]).any(axis=0)) > 0.5)


def _has_column_names(grid: Int32s) -> bool:
    """Whether the first value of each column stands alone above a few others that recur."""
    counts = np.bincount(grid.ravel())
    return len(grid) > 1 and bool(np.all(counts[grid[:, 0]] == 1) and np.median(counts[grid]) > 4)


def require_items(name: str, rows: Rows) -> None:
    """Refuse rows of unequal length that are plainly not baskets."""
    sample = rows.cells[: 10 * SAMPLE_ROWS]
    place = f"{name}, line {rows.lines[0]}"
    if np.mean(cells.matches(sample, FRACTION)) > 0.5:
        raise not_baskets(place, "most values are fractions")
    is_bit = cells.matches(rows.cells, "[01]") if rows.widths.max() > 2 else np.zeros(1, bool)
    if np.mean(is_bit) > 0.5 and np.any(rows.count(is_bit) > 2):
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


def not_baskets(place: str, reason: str) -> InputError:
    return InputError(
        f"{place}: this looks like a table of measurements, not baskets: {reason}. For a table "
        "with an outcome use `fewrs subgroups`. Otherwise give --layout baskets, --layout one-hot, "
        "or --transaction-column and --item-column."
    )
