"""The compiled loops over rows that are held as lists of items."""

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import (
    Pointer,
    choose,
    local_line,
    lowest_bit,
    prefetch,
    raw,
    unsigned_less,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, copy_state

_AHEAD = 8
"""A trade's rows are prefetched this many trades early, and their offsets twice as early."""


@inline
def _prefetch_row(offsets: Pointer, items: Pointer, row: int) -> None:
    prefetch(items, offsets[row])
    prefetch(items, offsets[row + 1] - 1)


@inline
def _held_by_host(
    items: Pointer, where: Pointer, host: int, host_stop: int, start: int, stop: int
) -> int:
    """One bit for each item from `start` to `stop`, at most 64 of them.

    Shifting the bits in, last first, keeps the compiler from using gathers, which are slower.
    """
    hits = 0
    for place in range(stop - 1, start - 1, -1):
        hits = hits << 1 | unsigned_less(where[items[place]] - host, host_stop - host)
    return hits


@inline
def _move_shared_to_front(
    items: Pointer, where: Pointer, host: int, host_stop: int, guest: int, guest_stop: int
) -> int:
    """Do so in both rows, and return how many items they share."""
    shared = 0
    for start in range(guest, guest_stop, 64):
        hits = _held_by_host(items, where, host, host_stop, start, min(start + 64, guest_stop))
        while hits:
            place = start + lowest_bit(hits)
            item = items[place]
            items[place] = items[guest + shared]
            items[guest + shared] = item
            _exchange(items, where, host + shared, where[item])
            shared += 1
            hits &= hits - 1
    return shared


@inline
def _exchange(items: Pointer, where: Pointer, place: int, other: int) -> None:
    given, taken = items[place], items[other]
    items[other], where[given] = given, other
    items[place], where[taken] = taken, place


@inline
def _deal(
    items: Pointer, where: Pointer, start: int, size: int, other: int, pool: int, state: Pointer
) -> bool:
    """Fill one row's places from the pool by Fisher-Yates. The other row keeps what is left."""
    furthest = -1
    for dealt in range(size):
        drawn = dealt + below(state, pool - dealt)
        _exchange(items, where, start + dealt, drawn + choose(drawn < size, start, other - size))
        furthest = max(furthest, drawn)
    return furthest >= size


@kernel
def trade_lists(
    row_offsets: Ints,
    row_items: Int32s,
    pairs: Int32s,
    least_pool: int,
    places: Int32s,
    generator: Ints,
) -> int:
    """Make each trade, and return how many changed their rows.

    `places` starts at -1 and names, for each item, a place in some row that holds it. It is exact
    for the host, so a host's further trades cost only the lengths of its guests.
    """
    offsets, items, rows, where = raw(row_offsets), raw(row_items), raw(pairs), raw(places)
    state, last = local_line(), len(pairs) - 2
    copy_state(raw(generator), state)
    made, marked = 0, -1
    for pair in range(0, len(pairs), 2):
        far, near = min(pair + 4 * _AHEAD, last), min(pair + 2 * _AHEAD, last)
        for end in range(2):
            prefetch(offsets, rows[far + end])
            _prefetch_row(offsets, items, rows[near + end])
        row, other = rows[pair], rows[pair + 1]
        if row == other:
            continue
        host, host_stop = offsets[row], offsets[row + 1]
        guest, guest_stop = offsets[other], offsets[other + 1]
        if row != marked:
            marked = row
            for place in range(host, host_stop):
                where[items[place]] = place
        shared = _move_shared_to_front(items, where, host, host_stop, guest, guest_stop)
        host, guest = host + shared, guest + shared
        hosted, brought = host_stop - host, guest_stop - guest
        if hosted + brought >= least_pool:
            shorter, longer = (host, guest) if hosted < brought else (guest, host)
            size, pool = min(hosted, brought), hosted + brought
            made += _deal(items, where, shorter, size, longer, pool, state)
    copy_state(state, raw(generator))
    return made


@kernel
def hash_lists(
    row_offsets: Ints, row_items: Int32s, item_keys: Ints, by_length: Int32s, hashes: Ints
) -> None:
    """The XOR of the keys of the items, for those rows."""
    offsets, items, keys, out = raw(row_offsets), raw(row_items), raw(item_keys), raw(hashes)
    rows, last = raw(by_length), len(by_length) - 1
    for index in range(len(by_length)):
        prefetch(offsets, rows[min(index + 4 * _AHEAD, last)])
        prefetch(items, offsets[rows[min(index + 2 * _AHEAD, last)]])
        total = 0
        for place in range(offsets[rows[index]], offsets[rows[index] + 1]):
            total ^= keys[items[place]]
        out[rows[index]] = total


@kernel
def copy_lists(row_offsets: Ints, row_items: Int32s, copies: Int32s) -> None:
    """Overwrite the first row of each pair with the second, which is as long."""
    offsets, items, rows = raw(row_offsets), raw(row_items), raw(copies)
    for pair in range(0, len(copies), 2):
        start, source = offsets[rows[pair]], offsets[rows[pair + 1]]
        for place in range(offsets[rows[pair] + 1] - start):
            items[start + place] = items[source + place]
