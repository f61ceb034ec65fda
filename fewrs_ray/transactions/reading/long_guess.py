"""Telling long form, and which of its columns holds what."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.transactions.reading.keys import are_runs, filled_down
from fewrs_ray.transactions.reading.samples import sample_of
from fewrs_ray.transactions.reading.vocabulary import (
    FRACTION,
    ITEM_WORDS,
    OWNER_WORDS,
    SERIAL,
    SITE_WORDS,
    SPECIES_WORDS,
    TRANSACTION_WORDS,
    is_amount,
)

_ID = r"\D{0,12}\d+"


def named_columns(sheet: Sheet) -> tuple[int | None, int | None]:
    """Those of the transactions and of the items."""
    key, item = sheet.first_named(TRANSACTION_WORDS), sheet.first_named(ITEM_WORDS)
    site, species = sheet.first_named(SITE_WORDS), sheet.first_named(SPECIES_WORDS)
    if site is None or species is None or (key is not None and item is not None):
        return key, item
    # Beside a column for each species there may be one that counts them.
    is_count = sheet.width > 3 and is_amount(sample_of(sheet, species)).all()
    return (key, item) if is_count and cells.are_distinct(sheet.text(site)) else (site, species)


def item_column(sheet: Sheet, transaction: int) -> int | None:
    """The first with a customary name that does not just number the lines of each transaction."""
    names = [cells.plain(name) for name in sheet.header or ()]
    named = (names.index(word) for word in (*ITEM_WORDS, *SPECIES_WORDS) if word in names)
    return next((index for index in named if not _numbers_lines(sheet, index, transaction)), None)


def _numbers_lines(sheet: Sheet, index: int, transaction: int) -> bool:
    """Nearly every transaction holds the lowest number, and the longest holds nearly all."""
    if (numbers := cells.whole_numbers(sheet.text(index))) is None:
        return False
    sizes = np.bincount(cells.encode(sheet.text(transaction))[0])
    has_first = np.count_nonzero(numbers == numbers.min()) >= 0.9 * len(sizes)
    return bool(len(sizes) > 2 and has_first and len(np.unique(numbers)) <= 1.1 * sizes.max())


def has_one_item_a_row(sheet: Sheet) -> bool:
    """A column is named as holding items, and its words recur."""
    item = sheet.first_named(ITEM_WORDS)
    if item is None or sheet.width < 3:
        return False
    column = sample_of(sheet, item)
    return not cells.are_distinct(column) and not is_amount(column).all()


def items_of_till_roll(sheet: Sheet) -> int | None:
    """Long form under any names: the one column of words that varies within runs of serials."""
    if sheet.header is None or sheet.width < 3:
        return None
    keys = filled_down(sample_of(sheet, 0))
    codes, distinct = cells.encode(keys)
    has_runs = ENOUGH_ROWS <= len(distinct) <= 0.8 * len(keys) and are_runs(codes)
    if not has_runs or not cells.matches(keys, SERIAL).all():
        return None
    varying = []
    for index in range(1, sheet.width):
        column = sample_of(sheet, index)
        values, names = cells.encode(column)
        is_worded = np.mean(cells.matches(column, r"\D.*\pL.*|\pL")) > 0.9
        n_pairs = len(np.unique(codes.astype(np.int64) << 32 | values))
        if is_worded and len(names) <= 0.8 * len(keys) and n_pairs >= 0.9 * len(keys):
            varying.append(index)
    return varying[0] if len(varying) == 1 else None


def is_long(sheet: Sheet) -> bool:
    """For two columns. Refuses them where they may as well be baskets of two items."""
    keys, items = filled_down(sample_of(sheet, 0)), sample_of(sheet, 1)
    if any(cells.matches(column, FRACTION).any() for column in (keys, items)):
        return False
    codes, distinct = cells.encode(keys)
    are_ids, are_names = cells.matches(keys, _ID).all(), not cells.matches(items, r"\d*").all()
    if len(distinct) == len(keys):  # only if each cell holds a whole basket
        return bool(are_ids and np.mean(cells.matches(items, ".*[,;|].*")) >= 0.25)
    # In baskets of two, an item would come first in one row and second in another.
    is_apart = cells.positions_in(items, distinct).max() < 0
    if are_ids and are_names and is_apart and not cells.matches(items, _ID).all():
        return True
    n_items, is_full = len(items.unique()), cells.lengths(items).all()
    has_many = max(len(distinct), n_items) >= ENOUGH_ROWS
    has_two_kinds = is_apart and has_many and is_full and n_items < len(items)
    names_items = (has_two_kinds and are_names) or cells.plain(sheet.names[1]).endswith("id")
    if names_items and sheet.first_named(OWNER_WORDS) == 0:
        return True
    is_coded = is_apart and len(distinct) > 2 and not cells.matches(keys, r"\d+").any()
    is_grouped = are_runs(codes) and (len(distinct) >= ENOUGH_ROWS or is_coded)
    if (are_ids and is_grouped) or (has_two_kinds and (are_names or is_reversed(keys, items))):
        raise InputError(
            f"{sheet.place(0)}: each row may be a transaction and an item, or a basket of two "
            "items. Give --layout long or --layout baskets."
        )
    return False


def is_reversed(first: pa.Array, second: pa.Array) -> bool:
    """Whether words come first and serial numbers second."""
    return bool(cells.matches(second, SERIAL).all() and not cells.matches(first, SERIAL).all())
