"""What every layout is reduced to, and how that becomes transactions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints, offsets_of, tally
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.words import MISSING, NO_NUMBER
from fewrs_ray.transactions.data import MOST_ONES, Transactions

_MANY_ROWS = 50


@dataclass(frozen=True)
class Ones:
    n_rows: int
    rows: AnyArray
    items: AnyArray
    names: pa.Array
    """Distinct. The empty name is no item."""
    owners: Int32s | None = None
    """The transaction of each row of the table, where one may have several."""
    strata: Int32s | None = None
    may_be_ids: bool = True
    """False where the names are plainly those of items, however rare."""


def assemble(name: str, ones: Ones, missing: Sequence[str], notes: list[str]) -> Transactions:
    """Items are sorted, so the same transactions give the same arrays in every layout."""
    is_used = np.zeros(len(ones.names), bool)
    is_used[ones.items] = True
    is_item = ~cells.among(ones.names, {"", *cells.spellings(missing)})
    is_unused = is_item & ~is_used & ~cells.among(ones.names, MISSING)
    if unused := cells.select(ones.names, is_unused).to_pylist():
        notes.append(
            f"Left out {counted(len(unused), 'item')} that no transaction holds: "
            f"{listed(unused, 5)}."
        )
    is_used &= is_item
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
    _describe(item_names, len(is_first) - len(keys), n_empty, notes)
    items = keys.astype(np.int32)
    if ones.may_be_ids:
        _note_rare_items(item_names, tally(items, len(item_names)), ones.n_rows, notes)
    return Transactions(offsets_of(sizes), items, tuple(item_names), tuple(notes), ones.strata)


def _note_rare_items(names: list[str], supports: Ints, n_rows: int, notes: list[str]) -> None:
    """One for nearly every transaction is the mark of an id, a time or an unsplit basket."""
    rare = np.flatnonzero(supports == 1)
    if n_rows >= _MANY_ROWS and len(rare) >= max(0.9 * n_rows, len(names) / 2):
        notes.append(
            f"{len(rare):,} of the {len(names):,} items occur only once, such as "
            f"{quoted(names[rare[len(rare) // 2]])}. If those are no items, leave their column "
            "out with --ignore, or check --separator."
        )


def _describe(names: list[str], n_repeats: int, n_empty: int, notes: list[str]) -> None:
    if n_repeats:
        notes.append(f"Merged {counted(n_repeats, 'repeat')} of an item within a transaction.")
    if n_empty:
        notes.append(f"Kept {counted(n_empty, 'transaction')} with no item.")
    if odd := [name for name in names if len(name) < 8 and name.lower() in NO_NUMBER]:
        notes.append(
            f"Names that look like missing values were read as items: {listed(odd)}. "
            "To leave one out, name it in --missing."
        )
    if len(names) <= 5000 and (pair := cells.look_alikes(names)):
        notes.append(f"{quoted(pair[0])} and {quoted(pair[1])} were read as different items.")
