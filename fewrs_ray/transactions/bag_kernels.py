"""The compiled loops that make every bag of rows equally likely, however often its rows repeat."""

from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import Pointer, multiply_high, offset, prefetch, raw
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.multiset import Multiset, add, prefetch_key, remove
from fewrs_ray.native.random import accepts, below, next_word

_LANES = 16
_BATCH = 1024
_AHEAD = 8
"""A swap's buckets are prefetched this many swaps early, its rows and its ones earlier still."""

DRAWN_SIZE = 2 * (_BATCH + 3 * _AHEAD)
SLOTS_PER_ROW = 2


class Cycles(NamedTuple):
    """What `split_into_cycles` writes: the leaders in groups, and (follower, leader) pairs."""

    leaders: Int32s
    bounds: Ints
    copies: Int32s


class CycleScratch(NamedTuple):
    """Arrays as long as the largest class of rows, indexed by place in the class."""

    slots: Int32s
    """A hash table from a row's content to its latest leader, plus one."""
    seen: Int32s
    """At a latest leader: how many equal rows there have been."""
    weights: Int32s
    """The length of the cycle that a row leads, or zero."""
    cursors: Int32s


@inline
def _cut_cycles(
    rows: Pointer,
    size: int,
    hashes: Pointer,
    scratch: CycleScratch,
    copies: Pointer,
    state: Pointer,
) -> int:
    """Feller's coupling: the k-th of some equal rows starts a new cycle with probability 1/k."""
    slots, seen, weights = raw(scratch.slots), raw(scratch.seen), raw(scratch.weights)
    n_slots, n_followers = SLOTS_PER_ROW * size, 0
    for slot in range(n_slots):
        slots[slot] = 0
    for place in range(size):
        prefetch(slots, multiply_high(hashes[rows[min(place + 2 * _AHEAD, size - 1)]], n_slots))
        content = hashes[rows[place]]
        slot = multiply_high(content, n_slots)
        while slots[slot] and hashes[rows[slots[slot] - 1]] != content:
            slot = slot + 1 if slot + 1 < n_slots else 0
        leader = slots[slot] - 1
        count = 1 if leader < 0 else seen[leader] + 1
        if count == 1 or below(state, count) == 0:
            slots[slot], seen[place], weights[place] = place + 1, count, 1
        else:
            seen[leader], weights[place] = count, 0
            weights[leader] += 1
            copies[2 * n_followers], copies[2 * n_followers + 1] = rows[place], rows[leader]
            n_followers += 1
    return n_followers


@inline
def _group_by_weight(
    rows: Pointer, size: int, scratch: CycleScratch, leaders: Pointer, bounds: Pointer
) -> int:
    """Append a group for each length of cycle, and return how many there are."""
    weights, cursors = raw(scratch.weights), raw(scratch.cursors)
    heaviest = n_groups = 0
    for place in range(size):
        heaviest = max(heaviest, weights[place])
    for weight in range(heaviest + 1):
        cursors[weight] = 0
    for place in range(size):
        cursors[weights[place]] += 1
    for weight in range(1, heaviest + 1):
        count = cursors[weight]
        if count:
            cursors[weight] = bounds[n_groups]
            bounds[n_groups + 1] = bounds[n_groups] + count
            n_groups += 1
    for place in range(size):
        if weights[place]:
            leaders[cursors[weights[place]]] = rows[place]
            cursors[weights[place]] += 1
    return n_groups


@kernel
def split_into_cycles(
    by_length: Int32s,
    class_bounds: Ints,
    row_hashes: Ints,
    cycles: Cycles,
    scratch: CycleScratch,
    generator: Ints,
) -> tuple[int, int]:
    """Draw a permutation of the rows that leaves the matrix as it is, and group its cycles.

    A group is the cycles of one length whose rows are of one length, each named by one row, its
    leader. Returns the numbers of groups and of followers.
    """
    leaders, bounds, state = raw(cycles.leaders), raw(cycles.bounds), raw(generator)
    bounds[0] = n_groups = n_followers = 0
    for index in range(len(class_bounds) - 1):
        rows = offset(raw(by_length), class_bounds[index])
        size = class_bounds[index + 1] - class_bounds[index]
        copies = offset(raw(cycles.copies), 2 * n_followers)
        n_followers += _cut_cycles(rows, size, raw(row_hashes), scratch, copies, state)
        n_groups += _group_by_weight(rows, size, scratch, leaders, offset(bounds, n_groups))
    # Leaders trade in turn, and the order of a bag's rows must not decide whose turn it is.
    for group in range(n_groups):
        members = offset(leaders, bounds[group])
        for place in range(1, bounds[group + 1] - bounds[group]):
            other = below(state, place + 1)
            members[place], members[other] = members[other], members[place]
    return n_groups, n_followers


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


def _emit_matches(_: Any, items: Any, item: Any) -> Any:
    """One bit for each of sixteen items: whether it is `item`."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), _LANES)
        loaded = builder.load(builder.bitcast(values[0], vector.as_pointer()), align=4)
        first = builder.insert_element(vector(ir.Undefined), values[1], ir.IntType(32)(0))
        equal = builder.icmp_signed(
            "==", loaded, builder.shuffle_vector(first, first, vector(None))
        )
        return builder.zext(builder.bitcast(equal, ir.IntType(_LANES)), ir.IntType(64))

    return types.int64(items, types.int32), generate


_matches: Callable[[Pointer, int], int] = intrinsic(_emit_matches)


class Bag(NamedTuple):
    offsets: Ints
    items: Int32s
    item_keys: Ints
    hashes: Ints
    """The XOR of the keys of each row's items. `table` counts them."""


@inline
def _holds(bag: Bag, row: int, item: int) -> bool:
    items, start, stop = raw(bag.items), raw(bag.offsets)[row], raw(bag.offsets)[row + 1]
    found = 0
    while stop - start > _LANES:
        found |= _matches(offset(items, start), item)
        start += _LANES
    return bool(found | _matches(offset(items, start), item) & ((1 << stop - start) - 1))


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
        prefetch(items, raw(bag.offsets)[row])
        prefetch_key(table, hashes[row])
        prefetch_key(table, hashes[row] ^ change)


@inline
def _try_swap(bag: Bag, table: Multiset, one: Pointer, other: Pointer, state: Pointer) -> bool:
    """Exchange the items of two ones, under the rule that makes every bag equally likely."""
    items, keys, hashes = raw(bag.items), raw(bag.item_keys), raw(bag.hashes)
    i, j, r, s = items[one[0]], items[other[0]], one[1], other[1]
    change, old_r, old_s = keys[i] ^ keys[j], hashes[r], hashes[s]
    if _holds(bag, r, j) | _holds(bag, s, i) | (old_r ^ change == old_s):
        return False
    ways_here = remove(table, old_r) * remove(table, old_s)
    ways_back = add(table, old_r ^ change) * add(table, old_s ^ change)
    if accepts(state, ways_back, ways_here):
        items[one[0]], items[other[0]] = j, i
        hashes[r], hashes[s] = old_r ^ change, old_s ^ change
        return True
    remove(table, old_r ^ change)
    remove(table, old_s ^ change)
    add(table, old_r)
    add(table, old_s)
    return False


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
            for index in range(2 * count, 2 * (count + taken)):
                drawn[index] = 2 * (first + below(state, size))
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
