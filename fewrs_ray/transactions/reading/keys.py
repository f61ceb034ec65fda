"""Columns that name the transactions."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.request import Request
from fewrs_ray.transactions.reading.samples import are_marks, sample_of
from fewrs_ray.transactions.reading.vocabulary import (
    OWNER_WORDS,
    SITE_WORDS,
    SPECIES_WORDS,
    TRANSACTION_WORDS,
    is_amount,
    is_mark,
)


def joint_key_columns(sheet: Sheet, request: Request) -> list[int]:
    """Those that name a transaction together, if several were asked for."""
    wanted = request.transaction_column
    if not isinstance(wanted, str) or "," not in wanted or wanted in sheet.names:
        return []
    if request.layout not in (None, "long"):
        raise InputError("Several columns in --transaction-column are for --layout long.")
    return sorted(sheet.find_all([wanted], "--transaction-column"))


def with_joint_key(sheet: Sheet, keys: list[int]) -> Sheet:
    """With one more column, which is empty where any of the keys is."""
    parts = [cells.null_unless(text, cells.lengths(text) > 0) for text in map(sheet.text, keys)]
    joint = pc.binary_join_element_wise(*parts, cells.texts(["\x1f"])[0])
    return replace(
        sheet,
        header=[*sheet.names, ",".join(sheet.names[key] for key in keys)],
        width=sheet.width + 1,
        column=lambda index: joint if index == sheet.width else sheet.column(index),
    )


def index_column(sheet: Sheet) -> int | None:
    """A column that names each row, where the others hold items."""
    if sheet.width < 2:
        return None
    named = sheet.first_named((*TRANSACTION_WORDS, "index"))
    site = 0 if sheet.first_named(SPECIES_WORDS) == 0 else sheet.first_named(SITE_WORDS)
    if named is None and site in (0, sheet.width - 1):  # Parquet keeps an index last.
        named = site
    index = 0 if named is None else named
    column = sheet.text(index)
    if not cells.are_distinct(column):
        return None
    if named is not None and len(column) > 2:
        return index
    if np.mean(is_amount(column)) < 0.5:
        return index if named is not None or is_amount(sample_of(sheet, 1)).all() else None
    return index if len(column) > 3 and (len(column) >= ENOUGH_ROWS or _counts(column)) else None


def _counts(column: pa.Array) -> bool:
    numbers = cells.whole_numbers(column)
    return numbers is not None and bool(np.all(np.diff(numbers) == 1))


def key_of_dummies(sheet: Sheet, left_out: set[int]) -> int | None:
    """The column of transactions, where long form has had its items spread over columns."""
    kept = [index for index in range(sheet.width) if index not in left_out]
    if sheet.header is None or len(kept) < 2:
        return None
    customary = sheet.first_named(TRANSACTION_WORDS)
    for key in (customary, kept[0], kept[-1], 0):
        if key is None or (key in left_out and not sheet.is_unnamed(key)):
            continue
        codes, names = cells.encode(sheet.text(key))
        if len(names) == sheet.n_rows or is_mark(names).all():
            continue
        name = cells.plain(sheet.header[key])
        is_key = key == customary or name in OWNER_WORDS or name.endswith("id") or are_runs(codes)
        if is_key and are_marks(sheet.without({key, *left_out}), one_a_row=key != customary):
            return key
    return None


def are_runs(codes: Int32s) -> bool:
    """Whether equal values stand together."""
    return bool(np.all(np.diff(codes) >= 0))


def transactions_of_rows(sheet: Sheet, column: int, notes: list[str]) -> tuple[Int32s, int]:
    """Each row's transaction, and how many there are."""
    written = sheet.text(column)
    keys, title = filled_down(written), quoted(sheet.names[column])
    if np.any(blank := cells.lengths(keys) == 0):
        raise InputError(
            f"{sheet.place(int(blank.argmax()))}: column {title} names no transaction. "
            "Complete or remove the row."
        )
    if keys is not written:
        notes.append(f"A row that is blank in column {title} was read as continuing the one above.")
    rows, distinct = cells.encode(keys)
    return rows, len(distinct)


def filled_down(keys: pa.Array) -> pa.Array:
    """Merged cells are saved with each name once, on its first row. Other blanks stay."""
    is_named = cells.lengths(keys) > 0
    if is_named.all() or not is_named[0]:
        return keys
    names = cells.select(keys, is_named)
    return cells.take(names, np.cumsum(is_named) - 1) if cells.are_distinct(names) else keys


def merged(ones: Ones, sheet: Sheet, key: int, notes: list[str]) -> Ones:
    """With one transaction for all the rows that bear the same name."""
    if cells.are_distinct(sheet.text(key)):
        return ones
    rows, n_rows = transactions_of_rows(sheet, key, notes)
    notes.append(f"Rows that agree in {sheet.title(key)} were merged into one transaction.")
    return replace(ones, n_rows=n_rows, rows=rows[ones.rows], owners=rows)
