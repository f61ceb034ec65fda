"""Swaps of items between rows, accepted so that every bag of rows is equally likely."""

from typing import NamedTuple

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import (
    LINE_ITEMS,
    Pointer,
    local_line,
    matching_items,
    offset,
    prefetch,
    raw,
)
from fewrs_ray.native.jit import helper, inline, kernel
from fewrs_ray.native.multiset import (
    Multiset,
    add,
    find,
    find_room,
    home_of,
    prefetch_key,
    recount,
    remove,
    tag_of,
)
from fewrs_ray.native.random import accepts, below, copy_state, next_word

_BATCH = 1024
_AHEAD = 8
"""A swap's buckets are prefetched this many swaps early, its rows and its ones earlier still."""

DRAWN_SIZE = 2 * (_BATCH + 3 * _AHEAD)


@kernel
def index_ones(
    row_offsets: Ints, row_items: Int32s, item_classes: Int32s, class_cursors: Ints, ones: Int32s
) -> None:
    """List each class's ones as (place, row). The last class's all go to one spare entry."""
    offsets, items, classes = raw(row_offsets), raw(row_items), raw(item_classes)
    cursors, out, spare = raw(class_cursors), raw(ones), len(ones) // 2 - 1
    for row in range(len(row_offsets) - 1):
        for place in range(offsets[row], offsets[row + 1]):
            entry = cursors[classes[items[place]]]
            out[2 * entry], out[2 * entry + 1] = place, row
            cursors[classes[items[place]]] = min(entry + 1, spare)


@kernel
def count_rows(row_hashes: Ints, table: Multiset) -> None:
    hashes, last = raw(row_hashes), len(row_hashes) - 1
    for row in range(len(row_hashes)):
        prefetch_key(table, hashes[min(row + 2 * _AHEAD, last)])
        add(table, hashes[row])


class Bag(NamedTuple):
    offsets: Ints
    items: Int32s
    item_keys: Ints
    hashes: Ints
    """The XOR of the keys of each row's items. `table` counts them."""


@inline
def _holds(bag: Bag, row: int, item: int) -> bool:
    items, start, stop = raw(bag.items), raw(bag.offsets)[row], raw(bag.offsets)[row + 1]
    found = matching_items(offset(items, start), item)
    found |= matching_items(offset(items, max(start, stop - LINE_ITEMS)), item)
    middle = start + LINE_ITEMS
    while middle < stop - LINE_ITEMS:
        found |= matching_items(offset(items, middle), item)
        middle += LINE_ITEMS
    return bool(found & ((1 << min(stop - start, LINE_ITEMS)) - 1))


@inline
def _prefetch_row(bag: Bag, one: Pointer) -> None:
    prefetch(raw(bag.items), one[0])
    prefetch(raw(bag.offsets), one[1])
    prefetch(raw(bag.hashes), one[1])


@inline
def _prefetch_buckets(bag: Bag, table: Multiset, one: Pointer, other: Pointer) -> None:
    items, keys, hashes = raw(bag.items), raw(bag.item_keys), raw(bag.hashes)
    change = keys[items[one[0]]] ^ keys[items[other[0]]]
    for row in (one[1], other[1]):
        start = raw(bag.offsets)[row]
        prefetch(items, start)
        prefetch(items, max(raw(bag.offsets)[row + 1], start + LINE_ITEMS) - 1)
        prefetch_key(table, hashes[row])
        prefetch_key(table, hashes[row] ^ change)


@inline
def _replace_rows(table: Multiset, r: int, s: int, change: int, state: Pointer) -> bool:
    """Count two changed rows instead, with the chance that offsets the orders of equal rows."""
    home_r, home_s = home_of(table, r ^ change), home_of(table, s ^ change)
    old_r = find(table, home_of(table, r), tag_of(table, r))
    old_s = find(table, home_of(table, s), tag_of(table, s))
    new_r = find_room(table, home_r, tag_of(table, r ^ change))
    new_s = find_room(table, home_s, tag_of(table, s ^ change))
    if not (
        old_r.at_home and old_s.at_home and new_r.at_home and new_s.at_home and home_r != home_s
    ):
        return _replace_in_turn(table, r, s, change, state)
    ways_back = (new_r.multiplicity + 1) * (new_s.multiplicity + 1)
    if not accepts(state, ways_back, old_r.multiplicity * old_s.multiplicity):
        return False
    recount(old_r, -1)
    recount(old_s, -1)
    recount(new_r, 1)
    recount(new_s, 1)
    return True


@helper
def _replace_in_turn(table: Multiset, r: int, s: int, change: int, state: Pointer) -> bool:
    """The same, for when a bucket has overflowed or both new rows want one."""
    ways_here = remove(table, r) * remove(table, s)
    if accepts(state, add(table, r ^ change) * add(table, s ^ change), ways_here):
        return True
    remove(table, r ^ change)
    remove(table, s ^ change)
    add(table, r)
    add(table, s)
    return False


@inline
def _try_swap(bag: Bag, table: Multiset, one: Pointer, other: Pointer, state: Pointer) -> bool:
    items, keys, hashes = raw(bag.items), raw(bag.item_keys), raw(bag.hashes)
    i, j, r, s = items[one[0]], items[other[0]], one[1], other[1]
    change, old_r, old_s = keys[i] ^ keys[j], hashes[r], hashes[s]
    same_bag = old_r ^ change == old_s
    if _holds(bag, r, j) | _holds(bag, s, i) | same_bag:
        return False
    if not _replace_rows(table, old_r, old_s, change, state):
        return False
    items[one[0]], items[other[0]] = j, i
    hashes[r], hashes[s] = old_r ^ change, old_s ^ change
    return True


@inline
def _draw_ones(drawn: Pointer, count: int, first: int, size: int, generator: Pointer) -> None:
    state = local_line()
    copy_state(generator, state)
    for index in range(count):
        drawn[index] = 2 * (first + below(state, size))
    copy_state(state, generator)


@kernel
def swap_items(
    bag: Bag, table: Multiset, indexed_ones: Int32s, plan: Ints, generator: Ints, scratch: Ints
) -> int:
    """Follow a plan of (first one, ones, attempts) for each class; return the swaps made.

    A coin decides whether the plan is read backwards, which makes it reversible.
    """
    ones, drawn, state = raw(indexed_ones), raw(scratch), raw(generator)
    backwards = next_word(state) < 0
    made = step = attempted = 0
    while step < len(plan):
        count = 0
        while count < _BATCH and step < len(plan):
            entry = offset(raw(plan), 3 * (len(plan) - 1 - step if backwards else step))
            first, size, attempts = entry[0], entry[1], entry[2]
            taken = min(_BATCH - count, attempts - attempted)
            _draw_ones(offset(drawn, 2 * count), 2 * taken, first, size, state)
            count, attempted = count + taken, attempted + taken
            if attempted == attempts:
                step, attempted = step + 1, 0
        for move in range(0, 2 * count, 2):
            far, middle, near = move + 6 * _AHEAD, move + 4 * _AHEAD, move + 2 * _AHEAD
            for end in range(2):
                prefetch(ones, drawn[far + end])
                _prefetch_row(bag, offset(ones, drawn[middle + end]))
            _prefetch_buckets(bag, table, offset(ones, drawn[near]), offset(ones, drawn[near + 1]))
            one, other = offset(ones, drawn[move]), offset(ones, drawn[move + 1])
            made += _try_swap(bag, table, one, other, state)
    return made
