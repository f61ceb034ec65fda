"""Warnings for what reads as transactions and may be something else."""

import numpy as np
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags, Int32s, Ints
from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.samples import SAMPLE_ROWS, sample_of

_LONGEST_NAME = 6
_WIDEST_GAP = 10
_DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{2,4}(?:[ T].*)?"
_LEAST_SHARE_REUSED = 0.1


def note_split_names(rows: Rows, notes: list[str]) -> None:
    """For lines split at spaces. Items combine freely, and the words of a name hardly do."""
    sample = rows.where(np.arange(len(rows)) < SAMPLE_ROWS)
    words = sample.cells.unique()
    if sample.widths.max() < 2 or np.median(sample.widths) > _LONGEST_NAME:
        return
    if np.mean(cells.matches(words, r"\D*\pL{3}\D*")) < 0.75:
        return
    if len({tuple(sample.row(index)) for index in range(len(sample))}) <= len(words):
        example = sample.row(int(np.argmax(sample.widths > 1)))
        notes.append(
            f"Lines were split at spaces, so {quoted(' '.join(example))} is {len(example)} items. "
            "If each line is one item, give --separator comma; --separator space confirms it."
        )


def note_reused_names(
    sheet: Sheet, key: int, transactions: Int32s, others: list[int], notes: list[str]
) -> None:
    """For long form. Receipt numbers may start again each day, or at each till."""
    first_rows = np.unique(transactions, return_index=True)[1]
    continues = np.diff(transactions) == 0
    for index in others:
        if (values := _values_of_whole_receipts(sheet, index, continues)) is None:
            continue
        differs = values != values[first_rows][transactions]
        if cells.n_distinct(transactions[differs]) >= _LEAST_SHARE_REUSED * len(first_rows):
            row, names = int(differs.argmax()), sheet.names
            notes.append(
                f"{quoted(sheet.text(key)[row])} comes again in {sheet.title(key)} with another "
                f"{quoted(names[index])}, at {sheet.line(row)}, and all its rows were read as one "
                "transaction. If the numbers start again, give --transaction-column "
                f"{quoted(f'{names[index]},{names[key]}')}."
            )
            return


def _values_of_whole_receipts(sheet: Sheet, index: int, continues: Flags) -> Int32s | None:
    """A column's codes, if it holds days or never changes while a transaction goes on."""
    column = sheet.text(index)
    if not cells.lengths(column).all():
        return None
    if cells.matches(sample_of(sheet, index), _DATE).all():
        return cells.encode(pc.replace_substring_regex(column, "[ T].*", ""))[0]
    codes = cells.encode(column)[0]
    is_steady = continues.sum() >= ENOUGH_ROWS and not np.diff(codes)[continues].any()
    return codes if is_steady else None


def note_measurements(ones: Ones, notes: list[str]) -> None:
    """For baskets that may be a table of whole numbers with no header."""
    grid = _grid_of_numbers(ones)
    if grid is not None and (reason := _sign_of_columns(grid)):
        notes.append(
            f"Read each number as an item, though this may be a table of measurements: every row "
            f"holds {grid.shape[1]} numbers, and {reason}. For a table with an outcome use "
            "`fewrs subgroups`; --layout baskets confirms that these are baskets."
        )


def _grid_of_numbers(ones: Ones) -> Ints | None:
    """The first rows, if all are equally long and nearly all hold only whole numbers."""
    in_sample = ones.rows < SAMPLE_ROWS
    rows, items = ones.rows[in_sample], ones.items[in_sample]
    widths = np.bincount(rows)
    if len(widths) < ENOUGH_ROWS or widths[0] < 2 or np.ptp(widths):
        return None
    grid = items[np.argsort(rows, kind="stable")].reshape(len(widths), -1)
    grid = grid[cells.matches(ones.names, r"-?\d{1,18}")[grid].all(axis=1)]
    if len(grid) < 0.8 * len(widths):
        return None
    return cells.to_numpy(cells.take(ones.names, grid.ravel()).cast("int64")).reshape(grid.shape)


def _sign_of_columns(grid: Ints) -> str | None:
    if np.mean((np.diff(np.sort(grid)) == 0).any(axis=1)) > 0.05:
        return "some rows hold a number twice"
    lowest, highest = np.sort(grid.min(axis=0)), np.sort(grid.max(axis=0))
    is_apart = highest[:-1] < lowest[1:]
    steps = np.diff(grid)
    is_sorted = np.all(steps > 0) or np.all(steps < 0)
    # A table coded as items, as in the FIMI files, numbers its columns' values in turn from 1.
    is_coded = np.diff(np.unique(grid), prepend=0).max() <= _WIDEST_GAP
    if is_coded and (is_sorted or is_apart.all()):
        return None
    # Sorting baskets shifts each place's numbers, but leaves neighbours overlapping.
    low, high = np.sort(np.quantile(grid, [0.1, 0.9], axis=0))
    has_ranges = is_apart.any() if is_sorted else high[0] < low[-1]
    return "the columns have ranges of their own" if has_ranges else None
