"""Transactions held in memory: lists of baskets, matrices and tables."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.objects import (
    called,
    index_names,
    is_collection,
    is_frame,
    is_pandas,
    is_rows,
    is_sparse,
    sheet_of_object,
    text_of,
)
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import ENOUGH_ROWS
from fewrs_ray.transactions.reading.baskets import of_baskets, without_padding
from fewrs_ray.transactions.reading.long_guess import is_long
from fewrs_ray.transactions.reading.lookalikes import note_measurements
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.refusals import not_baskets
from fewrs_ray.transactions.reading.request import Request
from fewrs_ray.transactions.reading.samples import are_marks
from fewrs_ray.transactions.reading.sheets import of_sheet
from fewrs_ray.transactions.reading.vocabulary import ITEM_WORDS, TRANSACTION_WORDS


def of_object(source: Any, request: Request, notes: list[str]) -> Ones:
    if is_sparse(source) and source.ndim == 2 and request.within is None:
        return _of_sparse(source.T if request.items == "rows" else source)
    if request.within in index_names(source):
        source = source.reset_index(request.within)
    if request.items == "rows":
        return of_sheet(sheet_of_object(_with_index_first(source)), request, notes)
    if _has_transactions_in_index(source, request):
        source, request = _with_index_as_column(source, request)
    if request.layout is None and _is_matrix_of_counts(source):
        request = replace(request, layout="one-hot")
    is_table = is_frame(source) or getattr(source, "ndim", 1) != 1 or _is_dict_of_columns(source)
    wants_columns = request.layout in ("long", "one-hot") or request.transaction_column is not None
    if is_table or wants_columns or request.needs_columns or not is_rows(source):
        return of_sheet(sheet_of_object(source), request, notes)
    return _of_collections(source, request, notes)


def _of_sparse(matrix: Any) -> Ones:
    entries = matrix.tocsr().tocoo()
    if not np.all(entries.data >= 0):
        raise not_baskets(called(matrix), "some entries are negative or missing")
    present = entries.data != 0
    names = cells.texts(map(str, range(1, matrix.shape[1] + 1)))
    return Ones(matrix.shape[0], entries.row[present], entries.col[present], names)


def _with_index_first(source: Any) -> Any:
    """A pandas index names the items, unless it merely numbers the rows."""
    has_names = is_pandas(source) and (index_names(source) or source.index.dtype.kind not in "iu")
    # A copy joins the columns of a wide table, of which pandas would otherwise warn.
    return source.copy().reset_index(allow_duplicates=True) if has_names else source


def _of_collections(source: Any, request: Request, notes: list[str]) -> Ones:
    """Each is a basket, unless together they turn out to be the rows of a table."""
    name = called(source)
    if isinstance(source, Mapping):
        source = source.values()
    for method in ("to_pylist", "to_list"):
        source = getattr(source, method)() if hasattr(source, method) else source
    rows = list(source)
    baskets = [_items_of(row, name, number) for number, row in enumerate(rows, 1)]
    may_be_records = request.layout is None and all(isinstance(row, list | tuple) for row in rows)
    if request.layout is None and _are_bits(baskets):
        return of_sheet(sheet_of_object(baskets), replace(request, layout="one-hot"), notes)
    if may_be_records and _are_records(rows, baskets):
        return of_sheet(sheet_of_object(baskets), request, notes)
    ones = of_baskets(Rows.of(baskets, range(1, len(baskets) + 1)))
    if may_be_records:
        note_measurements(ones, notes)
    return without_padding(ones, notes)


def _items_of(basket: Any, name: str, row: int) -> list[str]:
    if not is_collection(basket):
        raise InputError(
            f"{name}, row {row}: {quoted(basket)} is not a basket. "
            "Give a set or list of items for each row."
        )
    if isinstance(basket, Mapping):
        basket = [item for item, quantity in basket.items() if quantity]
    return [text_of(item) for item in basket]


def _has_transactions_in_index(source: Any, request: Request) -> bool:
    """As after `set_index` or `explode`, where a pandas index names a transaction many times."""
    if not is_pandas(source) or not len(source):
        return False
    if request.transaction_column is not None:
        return request.transaction_column in index_names(source)
    if source.index.is_unique or request.layout not in (None, "long"):
        return False
    if source.ndim == 1 or source.shape[1] == 1:
        return not is_collection(source.to_numpy().flat[0])
    words = {cells.plain(str(name)) for name in source.columns}
    if not words.isdisjoint(TRANSACTION_WORDS):
        return False
    return bool(index_names(source)) or are_marks(sheet_of_object(source), one_a_row=True)


def _with_index_as_column(source: Any, request: Request) -> tuple[Any, Request]:
    frame = source.reset_index(allow_duplicates=True)
    levels = ",".join(map(str, frame.columns[: source.index.nlevels]))
    if request.item_column is None and frame.shape[1] == source.index.nlevels + 1:
        request = replace(request, item_column=str(frame.columns[-1]))
    return frame, replace(request, transaction_column=request.transaction_column or levels)


def _are_records(rows: list[Any], baskets: list[list[str]]) -> bool:
    """Whether these are the rows of a table, as from `values.tolist()`, and so no baskets."""
    if len({len(row) for row in rows}) != 1:
        return False
    if _holds_cover(rows):
        return True
    if len(rows) < 4:
        return False
    if len(rows[0]) == 2:
        return is_long(sheet_of_object(baskets))
    is_mixed = {isinstance(value, str) for value in rows[0] if text_of(value)} == {True, False}
    return is_mixed and len(rows) >= ENOUGH_ROWS


def _holds_cover(rows: list[Any]) -> bool:
    values = list(chain.from_iterable(rows))
    return 0 in values and any(isinstance(value, float) and value % 1 > 0 for value in values)


def _is_matrix_of_counts(source: object) -> bool:
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biu":
        return False
    return bool(source.size and np.mean(source == 0) >= 0.2)


def _is_dict_of_columns(source: object) -> bool:
    """As against a dict from each transaction to its basket."""
    if not isinstance(source, Mapping) or not all(map(is_collection, source.values())):
        return False
    names = {cells.plain(str(key)) for key in source}
    if names & set(TRANSACTION_WORDS) and names & set(ITEM_WORDS):
        return True
    lists = [column for column in source.values() if isinstance(column, list | np.ndarray)]
    return len(lists) == len(source) and _are_bits([list(map(text_of, c)) for c in lists])


def _are_bits(rows: list[list[str]]) -> bool:
    """Equally long rows of 0/1 or True/False, in which a value repeats, as no item would."""
    if len({len(row) for row in rows}) != 1 or all(len(set(row)) == len(row) for row in rows):
        return False
    return set(chain.from_iterable(rows)) <= {"0", "1", "True", "False"}
