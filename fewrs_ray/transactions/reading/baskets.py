"""Baskets: a line, a row or a single cell lists the items of each."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.words import MISSING
from fewrs_ray.transactions.reading.cell_baskets import split_cells
from fewrs_ray.transactions.reading.lookalikes import note_measurements
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.vocabulary import has_slots


def of_baskets(rows: Rows) -> Ones:
    items, names = cells.encode(rows.cells)
    return Ones(len(rows), np.repeat(np.arange(len(rows)), rows.widths), items, names)


def of_slots(sheet: Sheet, columns: list[int], notes: list[str], *, is_guess: bool) -> Ones:
    """Each of these columns holds one item of the row's basket, or nothing."""
    slots = [sheet.text(column) for column in columns]
    if len(slots) == 1 and (split := split_cells(slots[0], notes)):
        return split
    rows = np.tile(np.arange(sheet.n_rows), len(slots))
    ones = Ones(sheet.n_rows, rows, *cells.encode(pa.concat_arrays(slots)))
    if is_guess and not has_slots(sheet.header):
        note_measurements(ones, notes)
    return without_padding(ones, notes)


def is_list(column: pa.Array) -> bool:
    return bool(pa.types.is_list(column.type) or pa.types.is_large_list(column.type))


def of_lists(column: pa.Array) -> Ones:
    items, names = cells.encode(cells.as_text(column.flatten()))
    return Ones(len(column), cells.to_numpy(pc.list_parent_indices(column)), items, names)


def without_padding(ones: Ones, notes: list[str]) -> Ones:
    """R fills short baskets up with NA: all are then equally long, and some hold it twice."""
    for code in np.flatnonzero(cells.among(ones.names, MISSING - {""})):
        is_padding = ones.items == code
        if (
            np.ptp(np.bincount(ones.rows)) == 0
            and np.bincount(ones.rows[is_padding]).max(initial=0) > 1
        ):
            notes.append(
                f"Read {quoted(ones.names[code])} as filling up short baskets, not as an item."
            )
            return Ones(ones.n_rows, ones.rows[~is_padding], ones.items[~is_padding], ones.names)
    return ones


def named_by_spmf(ones: Ones, comments: list[str]) -> Ones:
    """SPMF names its items in lines such as @ITEM=1=apple."""
    pairs = (re.fullmatch(r"@ITEM=(\d+)=(.+)", comment.strip()) for comment in comments)
    titles = {pair[1]: pair[2] for pair in pairs if pair}
    if not titles:
        return ones
    codes, names = cells.encode(cells.texts(titles.get(n, n) for n in ones.names.to_pylist()))
    return Ones(ones.n_rows, ones.rows, codes[ones.items], names)
