"""Reading transactions: baskets, long form or a one-hot table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import offsets_of
from fewrs_ray.core.errors import InputError, require_choice
from fewrs_ray.text import cells
from fewrs_ray.text.delimited import Options, RowStream, stream_rows
from fewrs_ray.text.files import is_path, open_file
from fewrs_ray.text.headers import MOST_COLUMNS, Clues
from fewrs_ray.text.objects import (
    called,
)
from fewrs_ray.text.opening import declared_sheet, top_of, whole_sheet
from fewrs_ray.text.rows import SPACES, Rows
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.transactions import read_guess as guess
from fewrs_ray.transactions import read_layouts as layouts
from fewrs_ray.transactions.data import MOST_ONES, Transactions
from fewrs_ray.transactions.read_doubts import note_measurements, note_split_names
from fewrs_ray.transactions.read_layouts import Ones
from fewrs_ray.transactions.read_objects import of_object
from fewrs_ray.transactions.read_sheets import Request, layout_of, left_out_of, of_sheet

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
        return _assemble(called(source), of_object(source, request, notes), missing, notes)
    options = Options(separator=separator, header=header, encoding=encoding, sheet=sheet)
    with open_file(source) as file:
        if (declared := declared_sheet(file, options, notes)) is not None:
            ones = of_sheet(declared, request, notes)
        else:
            stream = stream_rows(file, options, notes, lists=request.layout in (None, "baskets"))
            ones = _of_stream(stream, options, request, notes)
    return _assemble(file.name, ones, missing, notes)


def _of_stream(stream: RowStream, options: Options, request: Request, notes: list[str]) -> Ones:
    rows = stream.head = Rows.join(stream.blocks())
    if request.layout != "baskets" or request.ignore:
        own_notes: list[str] = []
        if (sheet := _as_sheet(stream, options, request, own_notes)) is not None:
            layout = request.layout or layout_of(sheet, request)
            if layout != "baskets" or left_out_of(sheet, request):
                notes += own_notes
                return of_sheet(sheet, replace(request, layout=layout), notes)
            if guess.has_slots(sheet.header) and options.header is None:
                options = replace(options, header=True)
        guess.require_items(stream.name, rows)
    return layouts.named_by_spmf(_of_lines(stream, rows, options, request, notes), stream.comments)


def takes_header(stream: RowStream) -> bool:
    """Whether, with no options, the baskets start below a header."""
    request = Request(None, None, None, (), is_guess=True)
    if (sheet := _as_sheet(stream, Options(), request, [])) is not None:
        if layout_of(sheet, request) != "baskets" or left_out_of(sheet, request):
            return sheet.header is not None
        if guess.has_slots(sheet.header):
            return True
    above, lines = guess.count_lines_above(stream.head, None, []), stream.head.lines
    return bool(above and lines[above] == lines[above - 1] + 1)  # a title stands apart


def _as_sheet(
    stream: RowStream, options: Options, request: Request, notes: list[str]
) -> Sheet | None:
    """None where the rows differ in length, and nothing asks for columns."""
    if stream.head.widths.max() > MOST_COLUMNS and request.layout is None:
        return None
    if options.header is None and guess.starts_with_names(stream.head):
        options = replace(options, header=True)
    named = [str(name) for name in (request.transaction_column, request.item_column) if name]
    named += [part for name in named if "," in name for part in name.split(",")]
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
    stream: RowStream, rows: Rows, options: Options, request: Request, notes: list[str]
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
    if stream.separator == SPACES and options.separator is None:
        note_split_names(rows, notes)
    ones = layouts.of_baskets(rows)
    if request.is_guess and header is None:
        note_measurements(ones, notes)
    return layouts.without_padding(ones, notes)


def _starts_with_counts(rows: Rows) -> bool:
    sizes = cells.whole_numbers(rows.column(0))
    if sizes is None or len(rows) < 10 or sizes.min() == sizes.max():
        return False
    return np.array_equal(sizes + 1, rows.count(cells.lengths(rows.cells) > 0))


def _assemble(name: str, ones: Ones, missing: Sequence[str], notes: list[str]) -> Transactions:
    """Items are sorted, so the same transactions give the same arrays in every layout."""
    is_used = np.zeros(len(ones.names), bool)
    is_used[ones.items] = True
    is_used &= ~cells.among(ones.names, {"", *cells.spellings(missing)})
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
