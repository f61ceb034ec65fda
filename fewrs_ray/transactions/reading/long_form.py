"""Long form: each row is a transaction and one of its items."""

import numpy as np

from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.absences import absent_rows
from fewrs_ray.transactions.reading.baskets import is_list, of_lists
from fewrs_ray.transactions.reading.cell_baskets import (
    column_of_baskets,
    holds_baskets,
    split_cells,
)
from fewrs_ray.transactions.reading.keys import transactions_of_rows
from fewrs_ray.transactions.reading.long_guess import (
    is_reversed,
    item_column,
    items_of_till_roll,
    named_columns,
)
from fewrs_ray.transactions.reading.lookalikes import note_reused_names
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.request import Request
from fewrs_ray.transactions.reading.vocabulary import SPECIES_WORDS


def of_long(
    sheet: Sheet, key: int | None, left_out: set[int], request: Request, notes: list[str]
) -> Ones:
    """With no column of transactions, each row is one."""
    key, item = _choose_columns(sheet, key, left_out, request, notes)
    rows, n_rows = np.arange(sheet.n_rows, dtype=np.int32), sheet.n_rows
    if key is not None:
        rows, n_rows = transactions_of_rows(sheet, key, notes)
        if request.transaction_column is None or key == named_columns(sheet)[0]:
            others = [index for index in range(sheet.width) if index not in (key, item)]
            note_reused_names(sheet, key, rows, others, notes)
    # A cell may hold a whole basket, unless the header says that it is one item.
    may_be_baskets = n_rows == sheet.n_rows and sheet.names[item].lower() != "item"
    if is_list(column := sheet.column(item)):
        ones = of_lists(column)
    elif may_be_baskets and (baskets := split_cells(sheet.text(item), notes)):
        ones = baskets
    else:
        ones = Ones(sheet.n_rows, np.arange(sheet.n_rows), *cells.encode(sheet.text(item)))
    others = [index for index in range(sheet.width) if index not in {key, item, *left_out}]
    is_grid = sheet.n_rows == n_rows * len(ones.names)
    is_present = ~absent_rows(sheet, others, request, notes, is_grid=is_grid)[ones.rows]
    holders, items = rows[ones.rows[is_present]], ones.items[is_present]
    may_be_ids = cells.plain(sheet.names[item]) not in SPECIES_WORDS
    return Ones(n_rows, holders, items, ones.names, owners=rows, may_be_ids=may_be_ids)


def _choose_columns(
    sheet: Sheet, key: int | None, left_out: set[int], request: Request, notes: list[str]
) -> tuple[int | None, int]:
    """Those of the transactions and of the items."""
    named_key, item = named_columns(sheet)
    columns = [index for index in range(sheet.width) if index not in left_out]
    lists = [index for index in columns[:5] if is_list(sheet.column(index))]
    if request.item_column is not None:
        item = sheet.find(request.item_column, "--item-column")
    elif len(lists) == 1:
        item = lists[0]
    if item is not None and (item in lists or columns == [item]):
        return key, item
    if key is None and named_key != item:
        key = named_key
    if key is None and len(columns) > 1:
        if item is None and (item := column_of_baskets(sheet)) is not None:
            notes.append(f"Items were taken from {sheet.title(item)}, and the others left out.")
        if item is not None and len(columns) > 2 and holds_baskets(sheet, item):
            return None, item
    if len(columns) == 1 and key is None and item is None:
        return None, columns[0]
    if len(columns) == 2:
        key, item = _pair_up(sheet, columns, key, item)
    elif len(columns) > 2 and request.item_column is None:
        key, item = _guess_columns(sheet, columns, key, item)
    if key is None or item is None or key == item:
        raise _undecided(sheet, columns, item if key is None else None)
    if request.transaction_column is None or request.item_column is None:
        notes.append(
            f"Read in long form, with transactions in column {quoted(sheet.names[key])} and "
            f"items in column {quoted(sheet.names[item])}."
        )
    return key, item


def _guess_columns(
    sheet: Sheet, columns: list[int], key: int | None, item: int | None
) -> tuple[int | None, int | None]:
    if key is not None:
        item = item_column(sheet, key)
    if item is None and key in (None, columns[0]):
        others = set(range(sheet.width)) - set(columns)
        if (found := items_of_till_roll(sheet.without(others))) is not None:
            return columns[0], columns[found]
    return key, item


def _pair_up(
    sheet: Sheet, columns: list[int], key: int | None, item: int | None
) -> tuple[int, int]:
    """Of two columns, each is whatever the other is not."""
    first, second = columns
    if key is None and item is None and is_reversed(sheet.text(first), sheet.text(second)):
        return second, first
    if key is None:
        key = second if item == first else first
    if item is None:
        item = second if key == first else first
    return key, item


def _undecided(sheet: Sheet, columns: list[int], item: int | None) -> InputError:
    names = sheet.names
    if item is None:
        return InputError(
            f"{sheet.name}: say which of the columns {listed(names)} names the transaction and "
            "which the item, with --transaction-column and --item-column."
        )
    others = [names[index] for index in columns if index != item]
    return InputError(
        f"{sheet.name}: column {quoted(names[item])} seems to hold one item a row. Say which "
        f"of {listed(others)} names the transaction with --transaction-column, or give "
        f"several that do so together, as in {quoted(','.join(others[:2]))}."
    )
