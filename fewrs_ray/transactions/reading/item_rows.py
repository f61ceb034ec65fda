"""A matrix with a row for each item, and so a column for each transaction."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.errors import InputError, quoted, unknown
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.keys import index_column
from fewrs_ray.transactions.reading.one_hot import of_one_hot
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.request import Request, require_columns
from fewrs_ray.transactions.reading.samples import sample_of
from fewrs_ray.transactions.reading.strata import strata_of
from fewrs_ray.transactions.reading.vocabulary import SPECIES_WORDS, is_amount


def of_item_rows(sheet: Sheet, request: Request, notes: list[str]) -> Ones:
    ignored = sheet.find_all(request.ignore, "--ignore")
    kept = [index for index in range(sheet.width) if index not in ignored]
    require_columns(sheet, len(kept))
    key = _column_of_names(sheet, kept, request)
    columns = [i for i in kept if i != key and not (i == 0 and sheet.is_unnamed(0))]
    require_columns(sheet, len(columns))
    names = sheet.text(key) if key is not None else _numbered(sheet.n_rows)
    labels = None
    if request.within is not None:
        row = _row_named(sheet, names, request.within)
        labels = cells.texts(sheet.text(column)[row].as_py() for column in columns)
        others = np.delete(np.arange(sheet.n_rows), row)
        sheet, names = _with_rows(sheet, others), cells.take(names, others)
    turned = of_one_hot(sheet, columns, request, notes)
    names = names[: turned.n_rows]
    if np.any(is_blank := cells.lengths(names)[turned.rows] == 0):
        raise InputError(
            f"{sheet.place(int(turned.rows[is_blank].min()))}: the item has no name. Give it one."
        )
    codes, distinct = cells.encode(names)
    if len(distinct) < len(names):
        repeated = distinct[np.bincount(codes).argmax()]
        notes.append(f"Rows with one name, such as {quoted(repeated)}, were merged into one item.")
    ones = Ones(len(turned.names), turned.items, codes[turned.rows], distinct, may_be_ids=False)
    if labels is None:
        return ones
    # A column of totals is gone by now.
    sources = cells.positions_in(turned.names, cells.texts(np.array(sheet.names)[columns]))
    title = f"row {quoted(request.within)}"
    return replace(ones, strata=strata_of(cells.take(labels, sources), title, notes))


def _column_of_names(sheet: Sheet, kept: list[int], request: Request) -> int | None:
    """Words come first, or last where Parquet keeps an index. Numbers may name items too."""
    if request.item_column is not None:
        return sheet.find(request.item_column, "--item-column")
    if sheet.first_named(SPECIES_WORDS) == kept[0]:
        return kept[0]
    for index in (*kept[:2], kept[-1]):
        if np.mean(is_amount(sample_of(sheet, index))) < 0.5:
            return index
    return 0 if kept[0] == 0 and (sheet.is_unnamed(0) or index_column(sheet) == 0) else None


def _numbered(count: int) -> pa.Array:
    return cells.texts(map(str, range(1, count + 1)))


def _row_named(sheet: Sheet, names: pa.Array, within: str) -> int:
    rows = Sheet(sheet.name, names.to_pylist(), len(names), 0, sheet.column)
    if (row := rows.lookup(within)) is not None:
        return row
    if sheet.lookup(within) is None:
        raise unknown("--within row", within, rows.names, sheet.name)
    raise InputError(
        f"{sheet.name}: {quoted(within)} is a column, but strata are groups of transactions, "
        "which under --items rows are the columns. Add a row with each column's stratum, and "
        "name that row in --within."
    )


def _with_rows(sheet: Sheet, rows: Ints) -> Sheet:
    return replace(
        sheet,
        n_rows=len(rows),
        column=lambda index: cells.take(sheet.column(index), rows),
        lines=None if sheet.lines is None else sheet.lines[rows],
    )
