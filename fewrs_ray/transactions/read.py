"""Reading transactions: baskets, long form or a one-hot table."""

from typing import Annotated, Any

from fewrs_ray.core.declarations import Option, documented
from fewrs_ray.core.errors import InputError, require_choice
from fewrs_ray.parsing import dialect as how
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import is_path, open_file
from fewrs_ray.parsing.objects import called
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.reading.files import of_file
from fewrs_ray.transactions.reading.objects import of_object
from fewrs_ray.transactions.reading.ones import assemble
from fewrs_ray.transactions.reading.request import Request

LAYOUTS = ("baskets", "long", "one-hot")
_SIDES = ("columns", "rows")


@documented
def read_transactions(
    source: Any,
    *,
    layout: Annotated[
        str | None,
        Option(
            "A row lists its items, pairs a transaction with one, or has a column for each.",
            choices=LAYOUTS,
            left_out="detected",
        ),
    ] = None,
    transaction_column: Annotated[
        str | None,
        Option(
            "The column that names the transactions. In long form, several may: member,date.",
            "NAME",
        ),
    ] = None,
    item_column: Annotated[
        str | None, Option("The column that names the items, in long form.", "NAME")
    ] = None,
    items: Annotated[
        str | None,
        Option(
            "Where a matrix has its items, such as species or genes.",
            choices=_SIDES,
            left_out="columns",
        ),
    ] = None,
    within: Annotated[
        str | None,
        Option(
            "A column of groups, such as regions: items move only within a group. "
            "If the items are rows, it is a row.",
            "COLUMN",
        ),
    ] = None,
    ignore: how.Ignored = (),
    missing: how.Missing = (),
    separator: how.Separator = None,
    header: how.Header = None,
    skip_lines: how.SkipLines = 0,
    encoding: how.Encoding = None,
    sheet: how.Worksheet = None,
) -> Transactions:
    """Read baskets from a file, a list of sets, a matrix or a table.

    Parameters
    ----------
    source
        A path, a list of baskets, a matrix, or a table.

    Returns
    -------
    Transactions
        Its `notes` say how the source was read.

    Raises
    ------
    InputError
        If the source is ambiguous, or does not hold items. The message names the remedy.

    Examples
    --------
    >>> fr.read_transactions("examples/plants.csv", within="soil")
    Transactions(rows=120, items=10, ones=430, strata=2)
    """
    if layout is not None:
        require_choice("--layout", layout, LAYOUTS)
    if items is not None:
        require_choice("--items", items, _SIDES)
        if layout not in (None, "one-hot"):
            raise InputError(f"--items is for a matrix, not for --layout {layout}. Leave one out.")
    if items == "rows" and transaction_column is not None:
        raise InputError(
            "Under --items rows each column is a transaction. Leave out --transaction-column, "
            "or for long form leave out --items."
        )
    if item_column is not None and items != "rows":
        if layout not in (None, "long"):
            raise InputError(f"--item-column is for --layout long, not {layout}. Leave one out.")
        layout = "long"
    request = Request(
        layout,
        transaction_column,
        item_column,
        ignore,
        is_guess=layout is None,
        items=items,
        within=within,
        missing=missing,
    )
    notes: list[str] = []
    if not is_path(source):
        return assemble(called(source), of_object(source, request, notes), missing, notes)
    options = Dialect(
        separator=separator, header=header, encoding=encoding, sheet=sheet, skip_lines=skip_lines
    )
    with open_file(source) as file:
        ones = of_file(file, options, request, notes)
    return assemble(file.name, ones, missing, notes)
