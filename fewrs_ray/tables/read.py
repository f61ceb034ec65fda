"""Reading a table with a target that is yes or no, or a number."""

from collections.abc import Sequence
from typing import Annotated, Any

import pyarrow as pa

from fewrs_ray.core.declarations import Option, documented
from fewrs_ray.core.errors import InputError, require_choice, require_flag
from fewrs_ray.parsing import cells
from fewrs_ray.parsing import dialect as how
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.headers import Clues
from fewrs_ray.parsing.opening import read_sheet
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.reading.counts import note_counts
from fewrs_ray.tables.reading.dates import DATE_ORDERS
from fewrs_ray.tables.reading.identifiers import informative
from fewrs_ray.tables.reading.strata import read_strata
from fewrs_ray.tables.reading.target import read_numbers, read_target
from fewrs_ray.tables.reading.values import ValueReader

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@documented
def read_table(
    source: Any,
    *,
    target: Annotated[
        str, Option("The outcome's column, by name or by its number from 1.", "COLUMN")
    ],
    positive: Annotated[
        str | Sequence[str] | None,
        Option(
            "The value that counts as yes, several such as Yes,Y, or a rule such as '>=9'. "
            "A column of 0/1, yes/no or true/false needs none.",
            "VALUE",
        ),
    ] = None,
    numeric: Annotated[
        bool, Option("Take the outcome as a number, and compare its means.")
    ] = False,
    within: Annotated[
        str | None,
        Option(
            "Compare only rows that share this column's value, such as a site or a department. "
            "It is not searched.",
            "COLUMN",
        ),
    ] = None,
    missing: how.Missing = (),
    ignore: how.Ignored = (),
    keep: Annotated[
        Sequence[str], Option("Columns to use although they look like identifiers.", "COLUMNS")
    ] = (),
    decimal: Annotated[
        str | None, Option("How to read 1,234.", choices=("point", "comma"), left_out="detected")
    ] = None,
    date_order: Annotated[
        str | None, Option("How to read 01/02/2024.", choices=DATE_ORDERS, left_out="detected")
    ] = None,
    separator: how.Separator = None,
    header: how.Header = None,
    skip_lines: how.SkipLines = 0,
    encoding: how.Encoding = None,
    sheet: how.Worksheet = None,
) -> Table:
    """Read a CSV, Parquet, Excel or ARFF file, a DataFrame, an Arrow table or an array.

    Parameters
    ----------
    source
        A path, or the table itself.

    Returns
    -------
    Table
        Without the rows that have no outcome. Its `notes` say what was left out or guessed.

    Raises
    ------
    InputError
        If the table cannot be read as asked, or its outcome does not vary.

    Examples
    --------
    >>> fr.read_table("examples/customers.csv", target="churned", positive="yes")
    Table(rows=1000, columns=4, positives=183)
    >>> fr.read_table("examples/customers.csv", target="age", numeric=True, within="region")
    Table(rows=1000, columns=3, strata=4)
    """
    if decimal is not None:
        require_choice("--decimal", decimal, _DECIMAL_MARKS)
    if date_order is not None:
        require_choice("--date-order", date_order, DATE_ORDERS)
    require_flag("--numeric", numeric)
    if numeric and positive not in (None, (), []):
        raise InputError(
            "--numeric takes the outcome as a number, and --positive makes it yes or no. "
            "Give only one of them."
        )
    notes: list[str] = []
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    clues = Clues([str(name) for name in (target, within) if name is not None])
    content = read_sheet(source, options, clues, notes)
    content = content.blanking(cells.spellings(missing))
    names, target_index = content.names, content.find(target, "--target")
    left_out = content.find_all(ignore, "--ignore") | {target_index}
    kept = content.find_all(keep, "--keep")
    reader = ValueReader(content, _DECIMAL_MARKS.get(decimal or ""), date_order, notes)

    subject = _called(content, target_index)
    if numeric:
        known, outcome = read_numbers(content, target_index, reader, notes)
    else:
        values = reader.read(target_index, is_target=True)
        known, outcome, rule = read_target(content, target_index, values, positive, notes)
        subject = f"{subject} {rule}"
    stratified: dict[str, Any] = {}
    if within is not None:
        index = content.find(within, "--within")
        if index == target_index:
            raise InputError("--within names the --target column. Choose another for the strata.")
        strata = read_strata(content, index, cells.select(reader.labels(index), known), notes)
        stratified = {"strata": strata, "within": _called(content, index)}
        left_out.add(index)

    columns = {i: reader.read(i) for i in range(content.width) if i not in left_out}
    reader.note_spellings()
    columns = informative(content, columns, kept, reader, notes)
    note_counts(content, columns, target_index, notes)
    table = pa.Table.from_arrays(
        [cells.select(column, known) for column in columns.values()],
        names=[names[index] for index in columns],
    )
    return Table(table, outcome, subject, tuple(notes), numeric, **stratified)


def _called(sheet: Sheet, index: int) -> str:
    return sheet.names[index] if sheet.header else f"column {index + 1}"
