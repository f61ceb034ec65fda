"""Leaving out the columns that describe nothing: identifiers and empty ones."""

import re

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.tables.reading.values import ValueReader

_IDENTIFIER_NAME = re.compile(
    r"(?i:(?:.*[\W_])?(?:id|key|index|no\.?|nr|number|uid)|#|row|rownames|id[\W_].*"
    r"|.+(?:nr\.?|nummer))"
    r"|.*[a-z](?:Id|ID|No|Number)"
)
_MANY_VALUES = 20


def informative(
    sheet: Sheet,
    columns: dict[int, pa.Array],
    kept: set[int],
    reader: ValueReader,
    notes: list[str],
) -> dict[int, pa.Array]:
    names = sheet.names
    empty = [i for i, column in columns.items() if column.null_count == len(column)]
    identifiers = [
        index
        for index, column in columns.items()
        if index not in kept and index not in empty and _is_identifier(sheet, index, column, names)
    ]
    if empty:
        notes.append(f"Left out as empty: {listed(names[index] for index in empty)}.")
    _note_identifiers(sheet, identifiers, reader, notes)
    left_out = {*empty, *identifiers}
    if len(left_out) == len(columns):
        remedy = "Name one in --keep" if identifiers else "Check --ignore and --separator"
        raise InputError(
            f"{sheet.name}: no column is left to describe the rows, apart from the target and "
            f"any that are empty, ignored or identifiers. {remedy}."
        )
    return {index: column for index, column in columns.items() if index not in left_out}


def _note_identifiers(
    sheet: Sheet, identifiers: list[int], reader: ValueReader, notes: list[str]
) -> None:
    names, plain = sheet.names, []
    for index in identifiers:
        if sheet.is_unnamed(index):
            notes.append(
                f"Left out {sheet.title(index)} as a row index. --keep {index + 1} uses it."
            )
        elif not _is_named_as_identifier(names[index]) and (value := reader.failed_number(index)):
            notes.append(
                f"Left out {sheet.title(index)}: most of its values differ, and {value} is not a "
                "number. Write plain numbers, name such a value in --missing, or use the column "
                "as categories with --keep."
            )
        else:
            plain.append(names[index])
    if plain:
        notes.append(
            f"Left out as identifiers: {listed(plain)}. To use such a column, name it in --keep."
        )


def _is_named_as_identifier(name: str) -> bool:
    return bool(_IDENTIFIER_NAME.fullmatch(name[-99:]))


def _is_identifier(sheet: Sheet, index: int, column: pa.Array, names: list[str]) -> bool:
    present = column.drop_null()
    n_distinct = len(present.unique())
    is_named_so = sheet.is_unnamed(index) or _is_named_as_identifier(names[index])
    if column.type == pa.string():
        is_many = n_distinct >= _MANY_VALUES and n_distinct > len(column) / 2
        return is_many or (is_named_so and n_distinct == len(column) > 2)
    if column.type != pa.float64() or n_distinct < max(0.95 * len(column), 3):
        return False
    numbers = cells.to_numpy(present)
    if is_named_so:
        return bool(np.all(numbers == np.floor(numbers)))
    return index == 0 and sheet.width > 2 and n_distinct >= _MANY_VALUES and _are_serial(numbers)


def _are_serial(numbers: AnyArray) -> bool:
    """Ages and years may rise in steps of one too."""
    may_be_ages, may_be_years = 1 < numbers[0] < 100, numbers[0] > 1500 and numbers[-1] < 2200
    return bool(np.all(np.diff(numbers) == 1)) and not (may_be_ages or may_be_years)
