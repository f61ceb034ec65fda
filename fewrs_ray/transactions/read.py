"""Reading transactions: baskets, long form or a one-hot table."""

from collections.abc import Sequence
from typing import Any

from fewrs_ray.core.errors import InputError, require_choice
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import is_path, open_file
from fewrs_ray.parsing.objects import called
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.reading.files import of_file
from fewrs_ray.transactions.reading.objects import of_object
from fewrs_ray.transactions.reading.ones import assemble
from fewrs_ray.transactions.reading.request import Request

LAYOUTS = ("baskets", "long", "one-hot")


def read_transactions(
    source: Any,
    *,
    layout: str | None = None,
    transaction_column: str | None = None,
    item_column: str | None = None,
    ignore: Sequence[str] = (),
    missing: Sequence[str] = (),
    separator: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Transactions:
    """Read baskets from a file, a list of sets, a matrix or a table.

    Args:
        source: A path, a list of baskets, a matrix of rows by items, or a table.
        layout: "baskets" (a row lists its items), "long" (a row is a transaction and an item)
            or "one-hot" (a column for each item).
        transaction_column: The column that names the transactions. In long form, several may
            do so together, as in "member,date".
        item_column: The column that names the items, in long form.
        ignore: Columns of a table to leave out: names, numbers or ranges such as "2-4".
        missing: Values that are no item, such as NA or NONE.
        separator: One character, or comma, semicolon, tab, bar or space.
        header: Whether the first row names the columns.
        skip_lines: How many lines at the top to leave out, where titles are not detected.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file.
    """
    if layout is not None:
        require_choice("--layout", layout, LAYOUTS)
    if item_column is not None and layout not in (None, "long"):
        raise InputError(f"--item-column is for --layout long, not {layout}. Leave one out.")
    layout = "long" if item_column is not None else layout
    request = Request(layout, transaction_column, item_column, ignore, is_guess=layout is None)
    notes: list[str] = []
    if not is_path(source):
        return assemble(called(source), of_object(source, request, notes), missing, notes)
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    with open_file(source) as file:
        ones = of_file(file, options, request, notes)
    return assemble(file.name, ones, missing, notes)
