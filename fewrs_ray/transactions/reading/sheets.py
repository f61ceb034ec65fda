"""Transactions held in columns, in any layout."""

from dataclasses import replace

from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.baskets import of_slots
from fewrs_ray.transactions.reading.item_rows import of_item_rows
from fewrs_ray.transactions.reading.keys import (
    index_column,
    joint_key_columns,
    key_of_dummies,
    merged,
    with_joint_key,
)
from fewrs_ray.transactions.reading.layout_guess import layout_of
from fewrs_ray.transactions.reading.long_form import of_long
from fewrs_ray.transactions.reading.one_hot import of_one_hot
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.request import Request, left_out_of, require_columns
from fewrs_ray.transactions.reading.strata import strata_in_column
from fewrs_ray.transactions.reading.vocabulary import SPECIES_WORDS, TRANSACTION_WORDS
from fewrs_ray.transactions.traits import MAY_BE_TURNED


def of_sheet(sheet: Sheet, request: Request, notes: list[str]) -> Ones:
    layout = layout_of(sheet, request)
    if request.items == "rows":
        return of_item_rows(sheet, request, notes)
    ones = _of_layout(sheet, layout, request, notes)
    if request.within is None:
        return ones
    column = sheet.find(request.within, "--within")
    return replace(ones, strata=strata_in_column(sheet, column, ones, notes))


def _of_layout(sheet: Sheet, layout: str, request: Request, notes: list[str]) -> Ones:
    key = None
    if parts := joint_key_columns(sheet, request):
        sheet, key = with_joint_key(sheet, parts), sheet.width
    elif request.transaction_column is not None:
        key = sheet.find(request.transaction_column, "--transaction-column")
    left_out = left_out_of(sheet, request)
    if layout == "long":
        return of_long(sheet, key, left_out, request, notes)
    if layout == "one-hot" and key is None:
        key = key_of_dummies(sheet, left_out)
    columns = _columns_of_items(sheet, layout, key, left_out, notes)
    require_columns(sheet, len(columns))
    if layout == "baskets":
        return of_slots(sheet, columns, notes, is_guess=request.is_guess)
    ones = of_one_hot(sheet, columns, request, notes)
    if request.items is None and 0 not in columns and sheet.first_named(SPECIES_WORDS) == 0:
        notes.append(
            f"{MAY_BE_TURNED} {quoted(sheet.names[columns[0]])}. If they are "
            f"the rows, such as {quoted(sheet.text(0)[0])}, give --items rows."
        )
    return ones if key is None else merged(ones, sheet, key, notes)


def _columns_of_items(
    sheet: Sheet, layout: str, key: int | None, left_out: set[int], notes: list[str]
) -> list[int]:
    kept = [index for index in range(sheet.width) if index not in {key, *left_out}]
    rest = sheet.without(left_out)
    found = index_column(rest) if key is None else None
    if found is not None and (layout == "one-hot" or found == rest.first_named(TRANSACTION_WORDS)):
        notes.append(f"Column {quoted(sheet.names[kept.pop(found)])} was read as naming the rows.")
    return kept
