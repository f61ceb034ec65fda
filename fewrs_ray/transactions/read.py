"""Reading transactions: baskets, long form or a one-hot table."""

from collections.abc import Mapping, Sequence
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
from fewrs_ray.text.headers import MOST_COLUMNS, Clues
from fewrs_ray.text.objects import (
    called,
    is_collection,
    is_frame,
    is_rows,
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
    ignore: Sequence[str]


def read_transactions(
    source: Any,
    *,
    layout: str | None = None,
    transaction_column: str | None = None,
    item_column: str | None = None,
    ignore: Sequence[str] = (),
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
        ignore: Columns of a table to leave out: names, numbers or ranges such as "2-4".
        separator: One character, or comma, semicolon, tab, bar or space.
        header: Whether the first row names the columns.
        encoding: The text's encoding, such as cp1251.
        sheet: The worksheet of an Excel file.
    """
    if layout is not None:
        require_choice("--layout", layout, LAYOUTS)
    if item_column is not None and layout not in (None, "long"):
        raise InputError(f"--item-column is for --layout long, not {layout}. Leave one out.")
    layout = "long" if item_column is not None else layout
    request = _Request(layout, transaction_column, item_column, ignore)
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
    if request.layout != "baskets" or request.ignore:
        own_notes: list[str] = []
        if (sheet := _as_sheet(stream, options, request, own_notes)) is not None:
            layout = request.layout or _layout_of(sheet, request)
            if layout != "baskets" or _left_out(sheet, request):
                notes += own_notes
                return _of_sheet(sheet, replace(request, layout=layout), notes)
            if guess.has_slots(sheet.header) and options.header is None:
                options = replace(options, header=True)
        guess.require_items(stream.name, rows)
    return layouts.named_by_spmf(_of_lines(stream, rows, options, request, notes), stream.comments)


def _as_sheet(
    stream: RowStream, options: Options, request: _Request, notes: list[str]
) -> Sheet | None:
    """None where the rows differ in length, and nothing asks for columns."""
    if stream.head.widths.max() > MOST_COLUMNS and request.layout is None:
        return None
    if options.header is None and guess.starts_with_names(stream.head):
        options = replace(options, header=True)
    named = [str(name) for name in (request.transaction_column, request.item_column) if name]
    words = [*layouts.TRANSACTION_WORDS, *layouts.ITEM_WORDS, *named, *map(str, request.ignore)]
    # Among items a rare value is no sign of a header. Among yes and no it is.
    top = top_of(stream, options, Clues(words, categories=guess.ends_in_marks(stream.head)), notes)
    body = stream.head.where(stream.head.lines >= top.first_line)
    share = np.mean(body.widths == top.width) if len(body) else 1
    is_even = share > 0.7 if top.header and not guess.has_slots(top.header) else share == 1
    if request.layout or request.ignore or not len(body) or (is_even and top.width > 1):
        return whole_sheet(stream, top, body, notes)
    return None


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


def _left_out(sheet: Sheet, request: _Request) -> set[int]:
    has_index = sheet.width > 1 and sheet.is_unnamed(0)
    return sheet.find_all(request.ignore, "--ignore") | ({0} if has_index else set())


def _layout_of(sheet: Sheet, request: _Request) -> str:
    left_out = _left_out(sheet, request)
    if request.transaction_column is not None:
        index = sheet.find(request.transaction_column, "--transaction-column")
        if len(sheet.text(index).unique()) < sheet.n_rows or sheet.width <= 2:
            return "long"
        left_out.add(index)
    if len(left_out) == sheet.width:
        raise InputError(f"{sheet.name}: no column is left to hold items. Check --ignore.")
    return guess.guess_layout(sheet.without(left_out))


def _of_sheet(sheet: Sheet, request: _Request, notes: list[str]) -> Ones:
    layout = request.layout or _layout_of(sheet, request)
    index = None
    if request.transaction_column is not None:
        index = sheet.find(request.transaction_column, "--transaction-column")
    left_out = _left_out(sheet, request)
    if layout == "long":
        return layouts.of_long(sheet, *_long_columns(sheet, index, left_out, request, notes), notes)
    kept = [column for column in range(sheet.width) if column not in {index, *left_out}]
    rest = sheet.without(left_out)
    if (
        index is None
        and (found := guess.index_column(rest)) is not None
        and (layout == "one-hot" or found == rest.first_named(layouts.TRANSACTION_WORDS))
    ):
        notes.append(f"Column {quoted(sheet.names[kept.pop(found)])} was read as naming the rows.")
    if not kept:
        raise InputError(f"{sheet.name}: no column is left to hold items. Check --ignore.")
    if layout == "one-hot":
        notes.append("Read with a column for each item, in which any quantity above 0 counts once.")
        return layouts.of_one_hot(sheet, kept)
    columns = [sheet.text(column) for column in kept]
    if len(columns) == 1 and (ones := layouts.split_cells(columns[0], notes)):
        return ones
    items, names = cells.encode(pa.concat_arrays(columns))
    return Ones(sheet.n_rows, np.tile(np.arange(sheet.n_rows), len(columns)), items, names)


def _long_columns(
    sheet: Sheet, transaction: int | None, left_out: set[int], request: _Request, notes: list[str]
) -> tuple[int | None, int]:
    named_transaction, item = guess.long_columns(sheet)
    if request.item_column is not None:
        item = sheet.find(request.item_column, "--item-column")
    columns = [index for index in range(sheet.width) if index not in left_out]
    lists = [index for index in columns[:5] if layouts.is_list(sheet.column(index))]
    if request.item_column is None and len(lists) == 1:
        item = lists[0]
    if item is not None and (item in lists or columns == [item]):
        return transaction, item
    if transaction is None and named_transaction != item:
        transaction = named_transaction
    if len(columns) == 1 and item is None and transaction is None:
        return None, columns[0]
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
    if request.layout is None and _is_matrix_of_counts(source):
        request = replace(request, layout="one-hot")
    is_table = is_frame(source) or getattr(source, "ndim", 1) != 1 or _is_dict_of_columns(source)
    wants_columns = request.layout in ("long", "one-hot") or request.transaction_column is not None
    if is_table or wants_columns or request.ignore or not is_rows(source):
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
    if request.layout is None and _are_marks(baskets):
        return _of_sheet(sheet_of_object(baskets), replace(request, layout="one-hot"), notes)
    return layouts.of_baskets(Rows.of(baskets, range(1, len(baskets) + 1)))


def _is_matrix_of_counts(source: object) -> bool:
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biu":
        return False
    return bool(source.size and np.mean(source == 0) >= 0.2)


def _is_dict_of_columns(source: object) -> bool:
    """As against a dict from each transaction to its basket."""
    if not isinstance(source, Mapping) or not all(map(is_collection, source.values())):
        return False
    names = {cells.plain(str(key)) for key in source}
    if names & set(layouts.TRANSACTION_WORDS) and names & set(layouts.ITEM_WORDS):
        return True
    lists = [column for column in source.values() if isinstance(column, list | np.ndarray)]
    return len(lists) == len(source) and _are_marks([list(map(text_of, c)) for c in lists])


def _are_marks(rows: list[list[str]]) -> bool:
    """Equally long rows of 0/1 or True/False, in which a value repeats, as no item would."""
    if len({len(row) for row in rows}) != 1 or all(len(set(row)) == len(row) for row in rows):
        return False
    return set(chain.from_iterable(rows)) <= {"0", "1", "True", "False"}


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
