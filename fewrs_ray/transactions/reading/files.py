"""Transactions in a file, whose lines may or may not fall into columns."""

from dataclasses import replace
from functools import reduce

import numpy as np

from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.columns import top_of, whole_sheet
from fewrs_ray.parsing.delimited import RowStream, stream_rows
from fewrs_ray.parsing.dialect import Dialect
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.headers import MOST_COLUMNS, Clues
from fewrs_ray.parsing.opening import declared_sheet
from fewrs_ray.parsing.rows import SPACES, Rows
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.baskets import named_by_spmf, of_baskets, without_padding
from fewrs_ray.transactions.reading.cell_baskets import split_cells
from fewrs_ray.transactions.reading.headers import (
    MOST_ABOVE,
    count_lines_above,
    ends_in_marks,
    starts_with_names,
)
from fewrs_ray.transactions.reading.konect import as_long_form, is_bipartite
from fewrs_ray.transactions.reading.layout_guess import layout_of
from fewrs_ray.transactions.reading.lookalikes import note_measurements, note_split_names
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.refusals import require_items
from fewrs_ray.transactions.reading.request import Request, left_out_of
from fewrs_ray.transactions.reading.row_names import (
    count_unnamed_keys,
    starts_with_key,
    with_row_numbers_apart,
)
from fewrs_ray.transactions.reading.sheets import of_sheet
from fewrs_ray.transactions.reading.vocabulary import (
    ITEM_WORDS,
    SITE_WORDS,
    SPECIES_WORDS,
    TRANSACTION_WORDS,
    has_slots,
)


def of_file(file: InputFile, options: Dialect, request: Request, notes: list[str]) -> Ones:
    if (sheet := declared_sheet(file, options, notes)) is not None:
        return of_sheet(sheet, request, notes)
    may_be_lists = request.layout in (None, "baskets") and request.items is None
    stream = stream_rows(file, options, notes, lists=may_be_lists)
    stream.head = Rows.join(stream.blocks())
    if is_bipartite(stream, request):
        return of_sheet(*as_long_form(stream, request), notes)
    if request.layout != "baskets" or request.needs_columns:
        sheet_notes: list[str] = []
        if (sheet := _as_sheet(stream, options, request, sheet_notes)) is not None:
            if layout := _needs_columns(sheet, request):
                notes += sheet_notes
                return of_sheet(sheet, replace(request, layout=layout), notes)
            if has_slots(sheet.header) and options.header is None:
                options = replace(options, header=True)
        require_items(stream.name, stream.head)
    return named_by_spmf(_of_lines(stream, options, request, notes), stream.comments)


def takes_header(stream: RowStream) -> bool:
    """Whether, with no options, the transactions start below a header."""
    sheet = _as_sheet(stream, Dialect(), Request(), [])
    if sheet is not None and (_needs_columns(sheet, Request()) or has_slots(sheet.header)):
        return sheet.header is not None
    above, lines = count_lines_above(stream.head, None, []), stream.head.lines
    return bool(above and lines[above] == lines[above - 1] + 1)  # a title stands apart


def _as_sheet(
    stream: RowStream, options: Dialect, request: Request, notes: list[str]
) -> Sheet | None:
    """None where the rows differ in length, and nothing asks for columns."""
    if stream.head.widths.max() > MOST_COLUMNS and request.layout is None:
        return None
    if options.header is None and (starts_with_names(stream.head) or _implies_header(request)):
        options = replace(options, header=True)
    has_strata_row = request.items == "rows" and request.within is not None
    asked = (
        request.transaction_column,
        request.item_column,
        None if has_strata_row else request.within,
    )
    named = [str(name) for name in asked if name]
    named += map(str, request.ignore)
    named += [part for name in named if "," in name for part in name.split(",")]
    words = [*TRANSACTION_WORDS, *ITEM_WORDS, *named]
    if _names_sites(stream.head):
        words += *SITE_WORDS, *SPECIES_WORDS
    # Among items a rare value is no sign of a header. Among yes and no it is.
    categories = ends_in_marks(stream.head) and not has_strata_row
    top = top_of(stream, options, Clues(words, categories=categories), notes)
    body = stream.head.from_line(top.first_line)
    share = np.mean(body.widths == top.width) if len(body) else 1
    is_even = share > 0.7 if _names_columns(top.header, body) else share == 1
    if request.layout or request.needs_columns or not len(body) or (is_even and top.width > 1):
        return whole_sheet(stream, top, body, notes)
    return None


def _names_sites(rows: Rows) -> bool:
    """Below a title, the species must be named too."""
    top = [set(map(cells.plain, rows.row(index))) for index in range(min(len(rows), MOST_ABOVE))]
    return any(
        names.intersection(SITE_WORDS) and (not index or names.intersection(SPECIES_WORDS))
        for index, names in enumerate(top)
    )


def _implies_header(request: Request) -> bool:
    return request.within is not None and not str(request.within).isdigit()


def _names_columns(header: list[str] | None, body: Rows) -> bool:
    """`order_id,product` may also head whole baskets, but then no order comes twice."""
    if not header or not has_slots(header):
        return bool(header)
    return cells.plain(header[0]) in TRANSACTION_WORDS and not cells.are_distinct(body.column(0))


def _needs_columns(sheet: Sheet, request: Request) -> str | None:
    """The layout, unless each whole line is a basket."""
    layout = layout_of(sheet, request)
    return layout if layout != "baskets" or left_out_of(sheet, request) else None


def _of_lines(stream: RowStream, options: Dialect, request: Request, notes: list[str]) -> Ones:
    rows = with_row_numbers_apart(stream.head) if request.is_guess else stream.head
    above = count_lines_above(rows, options.header, notes)
    header, rows = rows.row(above - 1) if above else None, rows.after(above)
    if not len(rows):
        raise InputError(f"{stream.name} has a header and no baskets. Check --header.")
    rows = _without_keys(stream.name, header, rows, request, notes)
    if options.separator is None:
        if np.all(rows.widths == 1):
            return split_cells(rows.cells, notes) or of_baskets(rows)
        if stream.separator == SPACES:
            note_split_names(rows, notes)
    ones = of_baskets(rows)
    if request.is_guess and header is None:
        note_measurements(ones, notes)
    return without_padding(ones, notes)


def _without_keys(
    name: str, header: list[str] | None, rows: Rows, request: Request, notes: list[str]
) -> Rows:
    if request.transaction_column is not None:
        width = len(header) if header else int(rows.widths.max())
        sheet = Sheet(name, header, width, len(rows), rows.column, rows.lines)
        return rows.without_column(sheet.find(request.transaction_column, "--transaction-column"))
    if n_keys := count_unnamed_keys(header):
        notes.append(
            f"The first line was read as a header, and {counted(n_keys, 'value')} at the start of "
            "each other line as naming the basket. If they are items, give --no-header."
        )
        return reduce(Rows.without_column, [0] * n_keys, rows)
    if request.layout is not None or not starts_with_key(header, rows):
        return rows
    notes.append(
        "The first value of each line was read as naming or counting the basket. "
        "If it is an item, give --layout baskets."
    )
    return rows.without_column(0)
