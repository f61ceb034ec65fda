"""Reading a table with a yes/no target."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from fewrs_ray.core.errors import require_choice
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.headers import Clues
from fewrs_ray.parsing.opening import read_sheet
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.reading.counts import note_counts
from fewrs_ray.tables.reading.dates import DATE_ORDERS
from fewrs_ray.tables.reading.identifiers import informative
from fewrs_ray.tables.reading.target import read_target
from fewrs_ray.tables.reading.values import ValueReader

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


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
    skip_lines: int = 0,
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
        skip_lines: How many lines at the top to leave out, where titles are not detected.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file.
    """
    if decimal is not None:
        require_choice("--decimal", decimal, _DECIMAL_MARKS)
    if date_order is not None:
        require_choice("--date-order", date_order, DATE_ORDERS)
    notes: list[str] = []
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    content = read_sheet(source, options, Clues([str(target)]), notes)
    content = content.blanking(cells.spellings(missing))
    names, target_index = content.names, content.find(target, "--target")
    left_out = content.find_all(ignore, "--ignore") | {target_index}
    kept = content.find_all(keep, "--keep")
    reader = ValueReader(content, _DECIMAL_MARKS.get(decimal or ""), date_order, notes)

    outcome = reader.read(target_index, is_target=True)
    known, flags, rule = read_target(content, target_index, outcome, positive, notes)

    columns = {i: reader.read(i) for i in range(content.width) if i not in left_out}
    reader.note_spellings()
    columns = informative(content, columns, kept, reader, notes)
    note_counts(content, columns, target_index, notes)
    table = pa.Table.from_arrays(
        [cells.select(column, known) for column in columns.values()],
        names=[names[index] for index in columns],
    )
    subject = names[target_index] if content.header else f"column {target_index + 1}"
    return Table(table, flags, f"{subject} {rule}", tuple(notes))
