"""Turning the items of each row into the rows of each item, and back."""

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, frozen, offsets_of
from fewrs_ray.native.intrinsics import raw
from fewrs_ray.native.jit import kernel
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.layout import supports_of


def transposed(data: Transactions) -> Transactions:
    """A row for each item. Its items are the rows that hold it, and have no names."""
    offsets, rows = offsets_of(supports_of(data)), np.empty(len(data.items), np.int32)
    transpose(frozen(np.diff(data.offsets), np.int64), data.items, offsets[:-1].copy(), rows)
    return Transactions(offsets, rows, ("",) * data.n_rows)


def transposing_cost(data: Transactions) -> tuple[float, int]:
    """In nanoseconds and in bytes."""
    n_ones = len(data.items)
    return 20_000 + 4 * n_ones, 4 * n_ones + 8 * data.n_rows + 16 * len(data.item_names)


@kernel
def transpose(lengths: Ints, members: Int32s, member_cursors: Ints, lines: Int32s) -> None:
    """Write each line's number at the cursor of each of its members."""
    read, cursors, out, done = raw(members), raw(member_cursors), raw(lines), 0
    for line, length in enumerate(lengths):
        for place in range(done, done + length):
            out[cursors[read[place]]] = line
            cursors[read[place]] += 1
        done += length
