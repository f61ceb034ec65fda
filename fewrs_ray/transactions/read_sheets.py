"""Transactions held in columns: which layout they have, and what each column is for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.text import cells
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.transactions import read_guess as guess
from fewrs_ray.transactions import read_layouts as layouts
from fewrs_ray.transactions.read_doubts import note_measurements
from fewrs_ray.transactions.read_layouts import Ones
from fewrs_ray.transactions.read_one_hot import of_one_hot


@dataclass(frozen=True)
class Request:
    layout: str | None
    transaction_column: str | None
    item_column: str | None
    ignore: Sequence[str]
    is_guess: bool
    """Whether the user left the layout open, although it may have been settled since."""


def left_out_of(sheet: Sheet, request: Request) -> set[int]:
    """What the user ignores, and a row index, which Parquet keeps in the last column."""
    left_out, last = sheet.find_all(request.ignore, "--ignore"), sheet.width - 1
    if last and sheet.is_unnamed(0):
        left_out.add(0)
    elif last and sheet.n_rows > 2 and sheet.is_unnamed(last) and sheet.counts_rows(last):
        left_out.add(last)
    return left_out


def layout_of(sheet: Sheet, request: Request) -> str:
    if _key_columns(sheet, request):
        return "long"
    left_out = left_out_of(sheet, request)
    if request.transaction_column is not None:
        index = sheet.find(request.transaction_column, "--transaction-column")
        left_out.add(index)
        if sheet.width <= 2:
            return "long"
        if not cells.are_distinct(sheet.text(index)):
            return "one-hot" if guess.are_marks(sheet.without(left_out)) else "long"
    elif guess.key_of_dummies(sheet, left_out) is not None:
        return "one-hot"
    if len(left_out) == sheet.width:
        raise InputError(f"{sheet.name}: no column is left to hold items. Check --ignore.")
    return guess.guess_layout(sheet.without(left_out))


def of_sheet(sheet: Sheet, request: Request, notes: list[str]) -> Ones:
    layout = request.layout or layout_of(sheet, request)
    index = None
    if keys := _key_columns(sheet, request):
        sheet, index = _with_joint_key(sheet, keys), sheet.width
    elif request.transaction_column is not None:
        index = sheet.find(request.transaction_column, "--transaction-column")
    left_out = left_out_of(sheet, request)
    if layout == "long":
        return layouts.of_long(sheet, *_long_columns(sheet, index, left_out, request, notes), notes)
    if layout == "one-hot" and index is None:
        index = guess.key_of_dummies(sheet, left_out)
    kept = [column for column in range(sheet.width) if column not in {index, *left_out}]
    rest = sheet.without(left_out)
    if (
        index is None
        and (found := guess.index_column(rest)) is not None
        and (layout == "one-hot" or found == rest.first_named(layouts.TRANSACTION_WORDS))
    ):
        notes.append(f"Column {quoted(sheet.names[kept.pop(found)])} was read as naming the rows.")
    if not kept:
        raise InputError(f"{sheet.name}: no column is left to hold items. Check --ignore.")
    if layout == "one-hot":
        ones = of_one_hot(sheet, kept, notes, is_guess=request.is_guess)
        return ones if index is None else _merged(ones, sheet, index, notes)
    columns = [sheet.text(column) for column in kept]
    if len(columns) == 1 and (split := layouts.split_cells(columns[0], notes)):
        return split
    items, names = cells.encode(pa.concat_arrays(columns))
    rows = np.tile(np.arange(sheet.n_rows), len(columns))
    ones = Ones(sheet.n_rows, rows, items, names)
    if request.is_guess and not guess.has_slots(sheet.header):
        note_measurements(ones, notes)
    return layouts.without_padding(ones, notes)


def _merged(ones: Ones, sheet: Sheet, key: int, notes: list[str]) -> Ones:
    """With one transaction for all the rows that bear the same name."""
    if cells.are_distinct(sheet.text(key)):
        return ones
    rows, n_rows = layouts.transactions_of_rows(sheet, key, notes)
    notes.append(f"Rows that agree in {sheet.title(key)} were merged into one transaction.")
    return Ones(n_rows, rows[ones.rows], ones.items, ones.names)


def _key_columns(sheet: Sheet, request: Request) -> list[int]:
    """Those that name a transaction together, if several were asked for."""
    wanted = request.transaction_column
    if not isinstance(wanted, str) or "," not in wanted or wanted in sheet.names:
        return []
    if request.layout not in (None, "long"):
        raise InputError("Several columns in --transaction-column are for --layout long.")
    return sorted(sheet.find_all([wanted], "--transaction-column"))


def _with_joint_key(sheet: Sheet, keys: list[int]) -> Sheet:
    """With one more column, which is empty where any of the keys is."""
    parts = [cells.null_unless(text, cells.lengths(text) > 0) for text in map(sheet.text, keys)]
    joint = pc.binary_join_element_wise(*parts, cells.texts(["\x1f"])[0])
    return replace(
        sheet,
        header=[*sheet.names, ",".join(sheet.names[key] for key in keys)],
        width=sheet.width + 1,
        column=lambda index: joint if index == sheet.width else sheet.column(index),
    )


def _long_columns(
    sheet: Sheet, transaction: int | None, left_out: set[int], request: Request, notes: list[str]
) -> tuple[int | None, int]:
    named_transaction, item = guess.long_columns(sheet)
    if request.item_column is not None:
        item = sheet.find(request.item_column, "--item-column")
    columns = [index for index in range(sheet.width) if index not in left_out]
    lists = [index for index in columns[:5] if layouts.is_list(sheet.column(index))]
    if request.item_column is None and len(lists) == 1:
        item = lists[0]
    if item is not None and (item in lists or columns == [item]):
        return transaction, item
    if transaction is None and named_transaction != item:
        transaction = named_transaction
    if request.item_column is None and transaction is not None and len(columns) > 2:
        item = guess.item_column(sheet, transaction)
    if item is None and (found := guess.columns_of_till_roll(sheet.without(left_out))):
        key, worded = (columns[index] for index in found)
        if transaction in (None, key):
            transaction, item = key, worded
    if len(columns) == 2 and transaction is None and item is None:
        is_reversed = guess.is_reversed(*map(sheet.text, columns))
        transaction, item = reversed(columns) if is_reversed else columns
    if len(columns) == 1 and item is None and transaction is None:
        return None, columns[0]
    if len(columns) == 2:
        if transaction is None:
            transaction = next(index for index in columns if index != item)
        if item is None:
            item = next(index for index in columns if index != transaction)
    names = sheet.names
    if transaction is None and item is not None:
        others = [names[index] for index in columns if index != item]
        raise InputError(
            f"{sheet.name}: column {quoted(names[item])} seems to hold one item a row. Say which "
            f"of {listed(others)} names the transaction with --transaction-column, or give "
            f"several that do so together, as in {quoted(','.join(others[:2]))}."
        )
    if transaction is None or item is None or transaction == item:
        raise InputError(
            f"{sheet.name}: say which of the columns {listed(names)} names the transaction and "
            "which the item, with --transaction-column and --item-column."
        )
    if request.transaction_column is None or request.item_column is None:
        notes.append(
            f"Read in long form, with transactions in column {quoted(names[transaction])} and "
            f"items in column {quoted(names[item])}."
        )
    return transaction, item
