"""Reading a table with a yes/no target."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, cast

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, counted, listed, quoted, require_choice
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.read_dates import DATE_ORDERS
from fewrs_ray.tables.read_target import find_positives, is_mark
from fewrs_ray.tables.read_values import ValueReader
from fewrs_ray.text import cells
from fewrs_ray.text.delimited import Options
from fewrs_ray.text.headers import Clues
from fewrs_ray.text.objects import is_collection
from fewrs_ray.text.opening import read_sheet
from fewrs_ray.text.sheets import Sheet

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_IDENTIFIER_NAME = re.compile(
    r"(?i:(?:.*[\W_])?(?:id|key|index|no\.?|nr|number|uid)|#|row|rownames|id[\W_].*)"
    r"|.*[a-z](?:Id|ID|No|Number)"
)
_ENOUGH_ROWS = 20


def read_table(
    source: Any,
    *,
    target: str,
    positive: str | Sequence[str] | None = None,
    missing: Sequence[str] = (),
    ignore: Sequence[str] = (),
    keep: Sequence[str] = (),
    decimal: str | None = None,
    date_order: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a CSV, Parquet, Excel or ARFF file, a DataFrame, an Arrow table or an array.

    Args:
        source: A path, or the table itself.
        target: The name of the outcome's column, or its number from 1.
        positive: The value that counts as yes, several such as "Yes,Y", or a rule such as ">=9".
            A column of 0/1, yes/no or true/false needs none.
        missing: Further values that mean missing in any column, such as unknown or -999.
        ignore: Columns to leave out: names, numbers or ranges such as "52-56".
        keep: Columns to use although they look like identifiers.
        decimal: "point" or "comma", where numbers such as 1,234 leave it open.
        date_order: "day-first" or "month-first", where the dates leave it open.
        separator: One character, or comma, semicolon, tab, bar or space.
        header: Whether the first row names the columns.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file.
    """
    if decimal is not None:
        require_choice("--decimal", decimal, _DECIMAL_MARKS)
    if date_order is not None:
        require_choice("--date-order", date_order, DATE_ORDERS)
    notes: list[str] = []
    options = Options(separator=separator, header=header, encoding=encoding, sheet=sheet)
    content = read_sheet(source, options, Clues([str(target)]), notes)
    content = content.blanking(cells.spellings(missing))
    names, target_index = content.names, content.find(target, "--target")
    left_out = content.find_all(ignore, "--ignore") | {target_index}
    kept = content.find_all(keep, "--keep")
    reader = ValueReader(content, _DECIMAL_MARKS.get(decimal or ""), date_order, notes)

    outcome = reader.read(target_index, is_target=True)
    known, flags, rule = _read_target(content, target_index, outcome, positive, notes)

    columns = {i: reader.read(i) for i in range(content.width) if i not in left_out}
    reader.note_spellings()
    columns = _informative(content, columns, kept, reader, notes)
    table = pa.Table.from_arrays(
        [cells.select(column, known) for column in columns.values()],
        names=[names[index] for index in columns],
    )
    subject = names[target_index] if content.header else f"column {target_index + 1}"
    return Table(table, flags, f"{subject} {rule}", tuple(notes))


def _read_target(
    sheet: Sheet, index: int, outcome: pa.Array, positive: object, notes: list[str]
) -> tuple[Flags, Flags, str]:
    """The rows that have a target, which of those are positive, and the rule in words."""
    given = positive if is_collection(positive) else [] if positive is None else [positive]
    wanted = [str(value) for value in cast("Iterable[object]", given)]
    if is_mark(outcome, wanted):
        notes.append(f"Read {counted(outcome.null_count, 'row')} with a blank target as no.")
        outcome = cells.as_text(outcome)
    known = cells.to_flags(outcome.is_valid())
    flags, rule = find_positives(
        cells.select(outcome, known),
        cells.select(sheet.text(index), known),
        wanted,
        f"{sheet.name}: column {quoted(sheet.names[index])}",
        notes,
    )
    if not known.all():
        notes.append(
            f"Left out {counted(int(np.sum(~known)), 'row')} whose target is missing, "
            f"the first at {sheet.line(int(known.argmin()))}."
        )
    return known, flags, rule


def _informative(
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
        is_many = n_distinct >= _ENOUGH_ROWS and n_distinct > len(column) / 2
        return is_many or (is_named_so and n_distinct == len(column) > 2)
    if column.type != pa.float64() or n_distinct < max(0.95 * len(column), 3):
        return False
    numbers = cells.to_numpy(present)
    if is_named_so:
        return bool(np.all(numbers == np.floor(numbers)))
    counts_rows = numbers[0] in (0, 1) and bool(np.all(np.diff(numbers) == 1))
    return index == 0 and sheet.width > 2 and n_distinct >= _ENOUGH_ROWS and counts_rows
