"""Draws a permutation of the rows that leaves a matrix as it is: a step of the Burnside process."""

from typing import NamedTuple

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import Pointer, local_line, multiply_high, offset, prefetch, raw
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, copy_state

SLOTS_PER_ROW = 3
_AHEAD = 16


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
        prefetch(slots, multiply_high(hashes[rows[min(place + _AHEAD, size - 1)]], n_slots))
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
    leaders, bounds, state = raw(cycles.leaders), raw(cycles.bounds), local_line()
    copy_state(raw(generator), state)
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
    copy_state(state, raw(generator))
    return n_groups, n_followers
