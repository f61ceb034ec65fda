"""Telling the layout of transactions from their columns."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.baskets import is_list
from fewrs_ray.transactions.reading.cell_baskets import column_of_baskets
from fewrs_ray.transactions.reading.keys import index_column, joint_key_columns, key_of_dummies
from fewrs_ray.transactions.reading.long_guess import (
    has_one_item_a_row,
    is_long,
    items_of_till_roll,
    named_columns,
)
from fewrs_ray.transactions.reading.refusals import (
    refuse_long_form,
    refuse_measurements,
    refuse_stray_mark,
)
from fewrs_ray.transactions.reading.request import Request, left_out_of, require_columns
from fewrs_ray.transactions.reading.samples import are_marks, sample_of
from fewrs_ray.transactions.reading.vocabulary import (
    FRACTION,
    ZERO,
    is_absent,
    is_amount,
    is_mark,
    names_slots,
)


def layout_of(sheet: Sheet, request: Request) -> str:
    if request.layout is not None:
        return request.layout
    if request.items is not None:
        refuse_long_form(sheet, *named_columns(sheet))
        return "one-hot"
    if joint_key_columns(sheet, request):
        return "long"
    left_out = left_out_of(sheet, request)
    if request.transaction_column is not None:
        key = sheet.find(request.transaction_column, "--transaction-column")
        left_out.add(key)
        if sheet.width <= 2:
            return "long"
        if not cells.are_distinct(sheet.text(key)):
            return "one-hot" if are_marks(sheet.without(left_out)) else "long"
    elif key_of_dummies(sheet, left_out) is not None:
        return "one-hot"
    require_columns(sheet, sheet.width - len(left_out))
    return _guess_layout(sheet.without(left_out))


def _guess_layout(sheet: Sheet) -> str:
    """The surest signs come first. Refuses a table of anything but items."""
    has_lists = any(is_list(sheet.column(index)) for index in range(min(sheet.width, 5)))
    if has_lists or None not in named_columns(sheet):
        return "long"
    columns = [sample_of(sheet, index) for index in range(sheet.width)]
    key = index_column(sheet)
    body = [column for index, column in enumerate(columns) if index != key]
    if _is_one_hot(body, has_header=bool(sheet.header)):
        return "one-hot"
    titles = [name for index, name in enumerate(sheet.header or ()) if index != key]
    if titles and sheet.width > 1 and names_slots(titles):
        return "baskets"
    if has_one_item_a_row(sheet):
        return "long"
    if _are_quantities(body, has_header=bool(sheet.header)):
        return "one-hot"
    if (sheet.width == 2 and is_long(sheet)) or items_of_till_roll(sheet) is not None:
        return "long"
    if column_of_baskets(Sheet.of(sheet.name, sheet.header, columns)) is not None:
        return "long"
    refuse_stray_mark(sheet, columns, key)
    _refuse_words_among_quantities(sheet, columns, key)
    refuse_measurements(sheet, columns, key)
    return "baskets"


def _refuse_words_among_quantities(sheet: Sheet, columns: list[pa.Array], key: int | None) -> None:
    body = {index: column for index, column in enumerate(columns) if index != key}
    worded = [index for index, column in body.items() if not is_amount(column).all()]
    rest = [column for index, column in body.items() if index not in worded]
    if sheet.header and 0 < len(worded) <= len(rest) / 3 and _are_quantities(rest, has_header=True):
        column = columns[worded[0]]
        row = int(is_amount(column).argmin())
        raise InputError(
            f"{sheet.place(row)}: {quoted(column[row])} in {sheet.title(worded[0])} is no "
            "quantity, though most columns seem to be items. Mend it, leave the column out with "
            "--ignore, or name it in --within if it groups the rows."
        )


def _is_one_hot(columns: list[pa.Array], *, has_header: bool) -> bool:
    """With no header, letters such as x and y may well be items."""
    values = pa.concat_arrays(columns).unique()
    has_digits = cells.matches(values, r"\d.*|(?i:true|false)").any()
    return bool(is_mark(values).all() and (has_header or (has_digits and len(columns) > 1)))


def _are_quantities(columns: list[pa.Array], *, has_header: bool) -> bool:
    """Most items are absent from some basket, which measurements seldom are."""
    values = pa.concat_arrays(columns).unique()
    if np.all(is_absent(values) | cells.matches(values, r"\d+(?:[.,]0*)?")):
        # With no header, whole numbers may well be items.
        absent = [is_absent(column) & has_header for column in columns]
    elif is_amount(values).all() and (has_header or cells.matches(values, FRACTION).any()):
        # Among measurements NA is common, and so are blanks after the items of short baskets.
        nothing = rf"{ZERO}|[-.]|" if has_header else ZERO
        absent = [cells.matches(column, nothing) for column in columns]
    else:
        return False
    return bool(np.mean([part.any() for part in absent]) > 0.75 and np.mean(absent) >= 0.2)
