"""Rows of long form that may not mean that the item is there."""

import numpy as np

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import counted, listed
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.words import NO_NUMBER
from fewrs_ray.transactions.reading.request import Request
from fewrs_ray.transactions.reading.vocabulary import (
    ABUNDANCE_WORDS,
    QUANTITY,
    QUANTITY_WORDS,
    ZERO,
    is_absent,
    is_amount,
)

_SILENT = {"silent", "intron", "igr", "rna", "3'utr", "5'utr", "3'flank", "5'flank"}


def absent_rows(
    sheet: Sheet, others: list[int], request: Request, notes: list[str], *, is_grid: bool
) -> Flags:
    """`is_grid` says that every item is listed for every transaction, as in a melted matrix."""
    absent = _of_unwanted_class(sheet, request, notes)
    column = sheet.first_named(ABUNDANCE_WORDS)
    if is_grid and column is None and len(others) == 1:
        column = others[0]
    if column is None or column not in others:
        _note_returns(sheet, notes)
        return absent
    codes, values = cells.encode(sheet.text(column))
    is_none = cells.among(values, {"absent"}) | is_absent(values)
    if not is_grid:  # Then a blank says that nobody counted what was seen.
        is_none &= ~cells.among(values, NO_NUMBER)
    if np.all(is_amount(values) | cells.among(values, {"present", "absent"})) and is_none.any():
        absent = absent | is_none[codes]
        notes.append(
            f"Read {counted(int(is_none[codes].sum()), 'row')} as absences, since "
            f"{sheet.title(column)} says so. To count them, name that column in --ignore."
        )
    return absent


def _of_unwanted_class(sheet: Sheet, request: Request, notes: list[str]) -> Flags:
    """In a mutation table, `--missing` may name classes of variant."""
    if (column := sheet.first_named(["variantclassification"])) is None:
        return np.zeros(sheet.n_rows, bool)
    classes = sheet.text(column)
    unwanted = cells.among(classes, cells.spellings(request.missing))
    if unwanted.any():
        notes.append(f"Left out {counted(int(unwanted.sum()), 'variant')} of a class in --missing.")
    if len(silent := cells.select(classes, cells.among(classes, _SILENT) & ~unwanted)):
        notes.append(
            f"Counted {counted(len(silent), 'variant')} of a class that changes no protein: "
            f"{listed(silent.unique())}. To leave a class out, name it in --missing."
        )
    return unwanted


def _note_returns(sheet: Sheet, notes: list[str]) -> None:
    if (column := sheet.first_named(QUANTITY_WORDS)) is None:
        return
    codes, values = cells.encode(sheet.text(column))
    if np.any(is_none := cells.matches(values, f"-{QUANTITY}|{ZERO}")[codes]):
        notes.append(
            f"Items count whatever their quantity, which {sheet.title(column)} gives as 0 or less "
            f"in {counted(int(is_none.sum()), 'row')}, the first at "
            f"{sheet.line(int(is_none.argmax()))}. Remove such rows if they are returns."
        )
