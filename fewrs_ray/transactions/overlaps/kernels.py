"""The compiled loops over pairs of items, which are known by rank.

Ranks j < i have place i (i - 1) / 2 + j. With no room for every pair, only squares are summed.
"""

from fewrs_ray.core.arrays import Floats, Int32s, Ints
from fewrs_ray.native.intrinsics import count_common, offset, prefetch, raw
from fewrs_ray.native.jit import kernel
from fewrs_ray.transactions.mining.search_kernel import Columns, Lists

_AHEAD = 8
_STEPS_BETWEEN_TICKS = 1 << 26


@kernel
def share_lists(lists: Lists, first: int, n_items: int, shared: Floats) -> tuple[int, int]:
    """From rank `first` on, for a while. Return the next rank, and the sum of squares."""
    holders, spans, seen = raw(lists.holders), raw(lists.spans), raw(lists.seen)
    counts, last = raw(lists.counts), lists.holder_offsets[n_items] - 1
    item, steps, squares = first, 0, 0
    while item < n_items and steps < _STEPS_BETWEEN_TICKS:
        # Earlier items left no count above this start, so nothing needs clearing.
        start, stop = lists.holder_offsets[item], lists.holder_offsets[item + 1]
        for holder in range(start, stop):
            prefetch(spans, 2 * holders[min(holder + 2 * _AHEAD, last)])
            prefetch(seen, spans[2 * holders[min(holder + _AHEAD, last)]])
            span = offset(spans, 2 * holders[holder])
            for place in range(span[0], span[1]):
                before = max(counts[seen[place]], start)
                counts[seen[place]] = before + 1
                squares += 2 * (before - start) + 1
            steps += span[1] - span[0]
            seen[span[1]] = item
            span[1] += 1
        if len(shared):
            out = offset(raw(shared), item * (item - 1) // 2)
            for other in range(item):
                out[other] = max(counts[other] - start, 0)
        item += 1
    return item, squares


@kernel
def share_bits(columns: Columns, first: int, n_items: int, shared: Floats) -> tuple[int, int]:
    """The same, for dense data."""
    bits, shifts, words = raw(columns.bits), raw(columns.shifts), len(columns.shifts)
    item, steps, squares = first, 0, 0
    while item < n_items and steps < _STEPS_BETWEEN_TICKS:
        column = offset(bits, item * words)
        for other in range(item):
            count = count_common(column, offset(bits, other * words), shifts, 0, words)
            squares += count * count
            if len(shared):
                raw(shared)[item * (item - 1) // 2 + other] = count
        item, steps = item + 1, steps + item * words
    return item, squares


@kernel
def count_paths(row_offsets: Ints, row_items: Int32s, item_supports: Ints) -> int:
    """The sum, over pairs of items, of their shared rows times the sum of their supports."""
    offsets, items, supports, total = raw(row_offsets), raw(row_items), raw(item_supports), 0
    for row in range(len(row_offsets) - 1):
        held = 0
        for place in range(offsets[row], offsets[row + 1]):
            held += supports[items[place]]
        total += (offsets[row + 1] - offsets[row] - 1) * held
    return total


@kernel
def sum_nesting(row_offsets: Ints, row_items: Int32s, by_length: Int32s, in_longer: Ints) -> float:
    """The sum, over pairs of rows of unequal length, of the shorter's share within the longer.

    No pair is visited: each one of a row counts the longer rows that hold its item.
    """
    offsets, items, rows, holders = raw(row_offsets), raw(row_items), raw(by_length), raw(in_longer)
    total, stop = 0.0, len(by_length)
    while stop:
        length = offsets[rows[stop - 1] + 1] - offsets[rows[stop - 1]]
        start, shared = stop, 0
        while start and offsets[rows[start - 1] + 1] - offsets[rows[start - 1]] == length:
            start -= 1
            for place in range(length):
                shared += holders[items[offsets[rows[start]] + place]]
        for index in range(start, stop):
            for place in range(length):
                holders[items[offsets[rows[index]] + place]] += 1
        total, stop = total + shared / length, start
    return total
