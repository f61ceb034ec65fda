"""Tables with a column for each item, among which totals and measurements may stand."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Floats, Ints
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.parsing.words import MISSING
from fewrs_ray.transactions.data import READ_AS_MATRIX
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.request import Request
from fewrs_ray.transactions.reading.vocabulary import COVER, NO, QUANTITY, YES, ZERO

_TOTAL_WORDS = ("total", "totals", "grandtotal", "rowtotal", "all", "sum", "rowsum", "rowsums")
_MANY_SPECIES = 20


@dataclass(frozen=True)
class _Item:
    name: str
    rows: Ints
    quantities: Floats
    n_unknown: int = 0

    @property
    def is_counted(self) -> bool:
        return bool(np.any(self.quantities != 1))

    def before(self, row: int) -> "_Item":
        end = np.searchsorted(self.rows, row)
        return _Item(self.name, self.rows[:end], self.quantities[:end], self.n_unknown)


def of_one_hot(sheet: Sheet, columns: list[int], request: Request, notes: list[str]) -> Ones:
    names, n_rows = sheet.names, sheet.n_rows
    notes.append(READ_AS_MATRIX["row" if request.items == "rows" else "column"])
    items = [_read_item(sheet, column, names[column]) for column in columns]
    if _ends_in_totals(items, n_rows):
        n_rows -= 1
        notes.append(f"Skipped the last row ({sheet.line(n_rows)}) as a row of totals.")
        items = [item.before(n_rows) for item in items]
    if (total := _column_of_totals(items, n_rows)) is not None:
        notes.append(f"Left out column {quoted(items.pop(total).name)} as the total of each row.")
    _check_measurements(sheet.name, items, n_rows, request, notes)
    if n_unknown := sum(item.n_unknown for item in items):
        notes.append(f"Read {counted(n_unknown, 'missing value')}, such as NA, as absent.")
    codes = np.repeat(np.arange(len(items), dtype=np.int32), [len(item.rows) for item in items])
    rows = np.concatenate([item.rows for item in items])
    return Ones(n_rows, rows, codes, cells.texts(item.name for item in items), may_be_ids=False)


def _read_item(sheet: Sheet, index: int, name: str) -> _Item:
    column = sheet.column(index)
    if column.type == pa.bool_():
        rows = np.flatnonzero(cells.to_flags(column))
        return _Item(name, rows, np.ones(len(rows)))
    codes, values = cells.encode(cells.as_text(column))
    is_quantity, is_yes = cells.matches(values, QUANTITY), cells.among(values, YES)
    is_known = is_quantity | is_yes | cells.among(values, NO)
    if not is_known.all():
        is_cover = cells.matches(values, COVER)
        is_known, is_yes = is_known | is_cover, is_yes | (is_cover & ~cells.matches(values, ZERO))
    if np.any(is_bad := ~is_known):
        row = int(is_bad[codes].argmax())
        raise InputError(
            f"{sheet.place(row)}: {quoted(values[codes[row]])} in column {quoted(name)} is not "
            "0/1, True/False or a quantity. Mend it, or leave the column out with --ignore."
        )
    quantities = is_yes.astype(np.float64)
    quantities[is_quantity] = cells.to_floats(cells.select(values, is_quantity))
    rows = np.flatnonzero((quantities > 0)[codes])
    n_unknown = np.count_nonzero(cells.among(values, MISSING - {""})[codes])
    return _Item(name, rows, quantities[codes[rows]], int(n_unknown))


def _ends_in_totals(items: list[_Item], n_rows: int) -> bool:
    if len(items) < 2 or n_rows < 4:
        return False
    above = np.array([item.before(n_rows - 1).quantities.sum() for item in items])
    whole = np.array([item.quantities.sum() for item in items])
    return bool(above.max() > 1 and np.array_equal(whole, 2 * above))


def _column_of_totals(items: list[_Item], n_rows: int) -> int | None:
    """One that is the sum of the others, or is named so and present wherever they are."""
    counted = [index for index, item in enumerate(items) if item.is_counted]
    if len(items) < 3 or not counted:
        return None
    sums = np.zeros(n_rows)
    for item in items:
        sums[item.rows] += item.quantities
    n_filled = np.count_nonzero(sums)
    for index in counted:
        item = items[index]
        is_sum = n_rows > 3 and np.array_equal(2 * item.quantities, sums[item.rows])
        if len(item.rows) == n_filled and (is_sum or cells.plain(item.name) in _TOTAL_WORDS):
            return index
    return None


def _check_measurements(
    name: str, items: list[_Item], n_rows: int, request: Request, notes: list[str]
) -> None:
    """An age is above 0 in nearly every row, and a number of children stands among 0/1."""
    counted = [item for item in items if item.is_counted]
    are_few = len(counted) <= len(items) / 3
    share = 0.9 if are_few else 1
    everywhere = [item for item in counted if len(item.rows) >= share * n_rows >= ENOUGH_ROWS]
    # In a table of abundances a few species may well be found at every site.
    is_community = request.items or len(counted) >= max(_MANY_SPECIES, 4 * len(everywhere))
    if everywhere and request.is_guess and (are_few or not is_community):
        raise InputError(
            f"{name}: column {quoted(everywhere[0].name)} holds numbers up to "
            f"{everywhere[0].quantities.max():g} and is seldom or never 0, so it may be a "
            "measurement and no item. Leave it out with --ignore, or give --layout one-hot."
        )
    if doubtful := counted if are_few else everywhere:
        notes.append(
            f"Read as {'transactions' if request.items == 'rows' else 'items'}, though their "
            "numbers may be measurements: "
            f"{listed(item.name for item in doubtful)}. Leave such a column out with --ignore."
        )
