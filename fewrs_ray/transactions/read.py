"""Reading transactions: baskets, long form or a one-hot table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import offsets_of
from fewrs_ray.core.errors import InputError, listed, quoted, require_choice
from fewrs_ray.text import cells
from fewrs_ray.text.delimited import Options, RowStream, stream_rows
from fewrs_ray.text.files import is_path, open_file
from fewrs_ray.text.headers import Clues
from fewrs_ray.text.objects import (
    called,
    is_collection,
    is_frame,
    is_sparse,
    sheet_of_object,
    text_of,
)
from fewrs_ray.text.opening import declared_sheet, top_of, whole_sheet
from fewrs_ray.text.rows import Rows
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.transactions import read_guess as guess
from fewrs_ray.transactions import read_layouts as layouts
from fewrs_ray.transactions.data import MOST_ONES, Transactions
from fewrs_ray.transactions.read_layouts import Ones

LAYOUTS = ("baskets", "long", "one-hot")


@dataclass(frozen=True)
class _Request:
    layout: str | None
    transaction_column: str | None
    item_column: str | None


def read_transactions(
    source: Any,
    *,
    layout: str | None = None,
    transaction_column: str | None = None,
    item_column: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Transactions:
    """Read baskets from a file, a list of sets, a matrix or a table.

    Args:
        source: A path, a list of baskets, a matrix of rows by items, or a table.
        layout: "baskets" (a row lists its items), "long" (a row is a transaction and an item)
            or "one-hot" (a column for each item).
        transaction_column: The column that names the transactions.
        item_column: The column that names the items, in long form.
        separator: One character, or comma, semicolon, tab, bar or space.
        header: Whether the first row names the columns.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file.
    """
    if layout is not None:
        require_choice("--layout", layout, LAYOUTS)
    if item_column is not None and layout not in (None, "long"):
        raise InputError(f"--item-column is for --layout long, not {layout}. Leave one out.")
    request = _Request("long" if item_column is not None else layout, transaction_column, item_column)
    notes: list[str] = []
    if not is_path(source):
        return _assemble(called(source), _of_object(source, request, notes), notes)
    options = Options(separator=separator, header=header, encoding=encoding, sheet=sheet)
    with open_file(source) as file:
        if (declared := declared_sheet(file, options, notes)) is not None:
            ones = _of_sheet(declared, request, notes)
        else:
            stream = stream_rows(file, options, notes, lists=request.layout in (None, "baskets"))
            ones = _of_stream(stream, options, request, notes)
    return _assemble(file.name, ones, notes)


def _of_stream(stream: RowStream, options: Options, request: _Request, notes: list[str]) -> Ones:
    rows = stream.head = Rows.join(stream.blocks())
    if request.layout != "baskets":
        named = [str(name) for name in (request.transaction_column, request.item_column) if name]
        words = [*layouts.TRANSACTION_WORDS, *layouts.ITEM_WORDS, *named]
        own_notes: list[str] = []
        top = top_of(stream, options, Clues(words, categories=False), own_notes)
        if top.header is None and options.header is None and _has_marks_below(rows):
            top = top_of(stream, replace(options, header=True), Clues(words), own_notes := [])
        body = rows.where(rows.lines >= top.first_line)
        is_even = len(body) and np.mean(body.widths == top.width) > (0.7 if top.header else 0.999)
        is_slots = top.header and guess.names_slots(top.header[1:] or top.header)
        is_even = is_even and not (is_slots and np.any(body.widths != top.width))
        if request.layout or (is_even and top.width > 1) or (top.header and not len(body)):
            sheet = whole_sheet(stream, top, body, own_notes)
            layout = request.layout or _layout_of(sheet, request)
            if layout != "baskets" or (sheet.header and is_slots):
                notes += own_notes
                return _of_sheet(sheet, replace(request, layout=layout), notes)
        guess.require_items(stream.name, rows)
    return layouts.named_by_spmf(_of_lines(stream, rows, options, request, notes), stream.comments)


def _has_marks_below(rows: Rows) -> bool:
    """Whether a first row of names stands above nothing but yes and no, or 0 and 1."""
    first, below = rows.cells[: rows.widths[0]], rows.cells[rows.widths[0] :][:10_000]
    marks = layouts.YES | layouts.NO | {"0", "1"}
    is_named = not cells.among(first, marks - {"", "x", "y"}).all() and len(first) > 1
    is_even = bool(np.all(rows.widths == len(first))) and len(below) > 0
    return is_even and is_named and bool(cells.among(below, marks).all()) and (
        not cells.among(below, ["x", "y", "t", "f", "n"]).all()
        or cells.positions_in(below, first).max() < 0
    )


def _of_lines(
    stream: RowStream, rows: Rows, options: Options, request: _Request, notes: list[str]
) -> Ones:
    above = guess.count_lines_above(rows, options.header, notes)
    header = rows.row(above - 1) if above else None
    rows = rows.where(np.arange(len(rows)) >= above)
    if not len(rows):
        raise InputError(f"{stream.name} has a header and no baskets. Check --header.")
    index = None
    if request.transaction_column is not None:
        width = len(header) if header else int(rows.widths.max())
        names = Sheet(stream.name, header, width, len(rows), rows.column, rows.lines)
        index = names.find(request.transaction_column, "--transaction-column")
    elif request.layout is None and (
        (header and len(header) > 1 and cells.plain(header[0]) in layouts.TRANSACTION_WORDS)
        or guess.has_row_names(rows)
        or _starts_with_counts(rows)
    ):
        index = 0
        notes.append(
            "The first value of each line was read as naming or counting the basket. "
            "If it is an item, give --layout baskets."
        )
    if index is not None:
        is_item = np.ones(len(rows.cells), bool)
        is_item[rows.offsets[:-1][rows.widths > index] + index] = False
        rows = rows.with_cells(is_item)
    if np.all(rows.widths == 1) and options.separator is None:
        return layouts.split_cells(rows.cells, notes) or layouts.of_baskets(rows)
    return layouts.of_baskets(rows)


def _starts_with_counts(rows: Rows) -> bool:
    sizes = cells.whole_numbers(rows.column(0))
    if sizes is None or len(rows) < 10 or sizes.min() == sizes.max():
        return False
    return np.array_equal(sizes + 1, rows.count(cells.lengths(rows.cells) > 0))


def _layout_of(sheet: Sheet, request: _Request) -> str:
    if request.transaction_column is None:
        return guess.guess_layout(sheet)
    index = sheet.find(request.transaction_column, "--transaction-column")
    if len(sheet.text(index).unique()) < sheet.n_rows or sheet.width <= 2:
        return "long"
    others = [column for column in range(sheet.width) if column != index]
    header = [sheet.header[column] for column in others] if sheet.header else None
    rest = replace(sheet, header=header, width=len(others), column=lambda i: sheet.column(others[i]))
    return guess.guess_layout(rest)


def _of_sheet(sheet: Sheet, request: _Request, notes: list[str]) -> Ones:
    layout = request.layout or _layout_of(sheet, request)
    index = None
    if request.transaction_column is not None:
        index = sheet.find(request.transaction_column, "--transaction-column")
    if layout == "long":
        return layouts.of_long(sheet, *_long_columns(sheet, index, request, notes), notes)
    if layout == "one-hot":
        notes.append("Read as a table with a column for each item: any quantity above 0 counts once.")
        return layouts.of_one_hot(sheet, guess.index_column(sheet) if index is None else index, notes)
    if index is None and sheet.header and guess.index_column(sheet) is not None:
        index = 0 if sheet.is_unnamed(0) else sheet.first_named(layouts.TRANSACTION_WORDS)
    columns = [sheet.text(column) for column in range(sheet.width) if column != index]
    if len(columns) == 1 and (ones := layouts.split_cells(columns[0], notes)):
        return ones
    items, names = cells.encode(pa.concat_arrays(columns))
    return Ones(sheet.n_rows, np.tile(np.arange(sheet.n_rows), len(columns)), items, names)


def _long_columns(
    sheet: Sheet, transaction: int | None, request: _Request, notes: list[str]
) -> tuple[int | None, int]:
    named_transaction, item = guess.long_columns(sheet)
    if request.item_column is not None:
        item = sheet.find(request.item_column, "--item-column")
    columns = [index for index in range(sheet.width) if not sheet.is_unnamed(index)]
    lists = [index for index in columns[:5] if layouts.is_list(sheet.column(index))]
    if request.item_column is None and len(lists) == 1:
        item = lists[0]
    if item is not None and (item in lists or sheet.width == 1):
        return transaction, item
    if transaction is None and named_transaction != item:
        transaction = named_transaction
    if len(columns) == 2:
        if transaction is None:
            transaction = next(index for index in columns if index != item)
        if item is None:
            item = next(index for index in columns if index != transaction)
    names = sheet.names
    if transaction is None or item is None or transaction == item:
        raise InputError(
            f"{sheet.name}: say which of the columns {listed(names)} names the transaction and "
            "which the item, with --transaction-column and --item-column."
        )
    if request.transaction_column is None or request.item_column is None:
        notes.append(
            f"Read in long form, with transactions in column {quoted(names[transaction])} and "
            f"items in column {quoted(names[item])}."
        )
    return transaction, item


def _of_object(source: Any, request: _Request, notes: list[str]) -> Ones:
    name = called(source)
    if is_sparse(source) and source.ndim == 2:
        entries = source.tocsr().tocoo()
        if not np.all(entries.data >= 0) or (request.layout is None and np.any(entries.data % 1)):
            raise guess.not_baskets(name, "some entries are negative or fractions")
        present = entries.data != 0
        names = cells.texts(map(str, range(1, source.shape[1] + 1)))
        return Ones(source.shape[0], entries.row[present], entries.col[present], names)
    if isinstance(source, np.ndarray) and source.ndim == 2 and request.layout is None:
        if source.dtype.kind in "biu" and source.size and np.mean(source == 0) >= 0.2:
            request = replace(request, layout="one-hot")
    is_table = is_frame(source) or getattr(source, "ndim", 1) != 1 or not is_collection(source)
    wants_columns = request.layout in ("long", "one-hot") or request.transaction_column is not None
    if is_table or wants_columns or hasattr(source, "read"):
        return _of_sheet(sheet_of_object(source), request, notes)
    if isinstance(source, Mapping):
        source = source.values()
    for method in ("to_pylist", "to_list"):
        source = getattr(source, method)() if hasattr(source, method) else source
    baskets = []
    for number, basket in enumerate(source, 1):
        if not is_collection(basket):
            raise InputError(
                f"{name}, row {number}: {quoted(basket)} is not a basket. "
                "Give a set or list of items for each row."
            )
        if isinstance(basket, Mapping):
            basket = [item for item, quantity in basket.items() if quantity]
        baskets.append([text_of(item) for item in basket])
    widths = {len(basket) for basket in baskets}
    if request.layout is None and len(widths) == 1 and max(widths) > 2:
        if set(chain.from_iterable(baskets)) in ({"0", "1"}, {"True", "False"}):
            return _of_sheet(sheet_of_object(baskets), replace(request, layout="one-hot"), notes)
    return layouts.of_baskets(Rows.of(baskets, range(1, len(baskets) + 1)))


def _assemble(name: str, ones: Ones, notes: list[str]) -> Transactions:
    """Items are sorted, so the same transactions give the same arrays in every layout."""
    is_used = np.zeros(len(ones.names), bool)
    is_used[ones.items] = True
    is_used &= cells.lengths(ones.names) > 0
    if not is_used.any():
        raise InputError(f"{name} is empty: no transaction holds an item.")
    ranks = np.full(len(is_used), -1, np.int32)
    ranks[is_used], names = cells.in_order(cells.select(ones.names, is_used))
    items = ranks[ones.items]
    keys = ones.rows.astype(np.int64) << 32
    keys |= items
    keys = keys[items >= 0]
    keys.sort(kind="stable")
    is_first = np.concatenate(([True], keys[1:] != keys[:-1]))
    keys = keys[is_first]
    if len(keys) > MOST_ONES:
        raise InputError(f"{name} holds more than the {MOST_ONES:,} items in all that fit.")
    sizes, item_names = np.bincount(keys >> 32, minlength=ones.n_rows), names.to_pylist()
    n_empty = int(np.count_nonzero(sizes == 0))
    layouts.describe_items(item_names, len(is_first) - len(keys), n_empty, notes)
    return Transactions(offsets_of(sizes), keys.astype(np.int32), tuple(item_names), tuple(notes))
