"""The passes of a reshuffle step. Each streams through memory, or works on one pile in the cache.

An edge is one word, whose halves are its two ends. `cursors` holds the next free place of each
pile. Piles are counted before they are dealt, so none has a limit that could bias it.
"""

from typing import NamedTuple

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints
from fewrs_ray.native.intrinsics import (
    LINE_ITEMS,
    LINE_WORDS,
    Pointer,
    local_line,
    multiply_high,
    offset,
    prefetch,
    raw,
    shift_right,
    unsigned_less,
    unsigned_remainder,
    wrapping_add,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, copy_state, next_word

PILE_BITS = 16
ROW_BITS = 31
"""A ticket holds a bundle's kind above its row: twice its length, plus 1 if it is set aside."""

_ODD_MULTIPLIER = 0x5851F42D4C957F2D
_BELOW_SLOT_BITS = 16
_FREE = -1
_SINGLE = 2
_BLOCK, _QUARTER = 256, 64
_PILE, _BITS = _BLOCK, 2 * _BLOCK

SCRATCH_SIZE = _BITS + _QUARTER


class Classes(NamedTuple):
    """The ends on nodes of one colour are a class; in a directed graph, tails and heads are two."""

    colours: AnyArray
    node_mask: int
    """0 where colours do not matter, so that every node has the first of them."""
    heads_from: int
    """What is added to a colour to give the class of an edge's second end."""
    piles: Ints
    """Each class's first pile, above one less than its number of piles, a power of two."""


class Tally(NamedTuple):
    """Room to count the distinct edges of one pile."""

    slots: Int32s
    """A power of two of them, each free or a position in the other two."""
    keys: Ints
    multiplicities: Int32s


@inline
def _turned(edge: int) -> int:
    turned: int = edge << 32 | shift_right(edge, 32)
    return turned


@inline
def _key(edge: int, directed: bool) -> int:
    return edge if directed else min(edge, _turned(edge))


@inline
def _hash(key: int) -> int:
    mixed = key * _ODD_MULTIPLIER
    hashed: int = (mixed ^ shift_right(mixed, 32)) * _ODD_MULTIPLIER
    return hashed


@kernel
def count_by_hash(edge_words: Ints, directed: bool, pile_sizes: Ints) -> int:
    """Also returns a fingerprint of the edges, which does not depend on their order."""
    edges, sizes, fingerprint = raw(edge_words), raw(pile_sizes), 0
    for row in range(len(edge_words)):
        hashed = _hash(_key(edges[row], directed))
        sizes[multiply_high(hashed, len(pile_sizes))] += 1
        fingerprint = wrapping_add(fingerprint, hashed ^ shift_right(hashed, 32))
    return fingerprint


@kernel
def deal_by_hash(edge_words: Ints, directed: bool, pile_cursors: Ints, spare: Ints) -> None:
    edges, cursors, dealt = raw(edge_words), raw(pile_cursors), raw(spare)
    for row in range(len(edge_words)):
        key = _key(edges[row], directed)
        pile = multiply_high(_hash(key), len(pile_cursors))
        place = cursors[pile]
        cursors[pile], dealt[place] = place + 1, key
        prefetch(dealt, place + LINE_WORDS)


@inline
def _count_distinct(dealt: Pointer, start: int, stop: int, tally: Tally) -> int:
    """How many distinct edges a pile has, or -1 if the tally has no room for them."""
    slots, keys, counts = raw(tally.slots), raw(tally.keys), raw(tally.multiplicities)
    mask, found = len(tally.slots) - 1, 0
    for slot in range(len(tally.slots)):
        slots[slot] = _FREE
    for place in range(start, stop):
        key = dealt[place]
        slot = _hash(key) >> _BELOW_SLOT_BITS & mask
        while slots[slot] != _FREE and keys[slots[slot]] != key:
            slot = (slot + 1) & mask
        if slots[slot] != _FREE:
            counts[slots[slot]] += 1
        elif found < len(tally.keys):
            slots[slot], keys[found], counts[found] = found, key, 1
            found += 1
        else:
            return -1
    return found


@kernel
def break_into_bundles(
    spare: Ints,
    pile_bounds: Ints,
    directed: bool,
    tally: Tally,
    edge_words: Ints,
    bundle_counts: Ints,
    generator: Ints,
) -> int:
    """Break up the edges of some piles. Returns how many were done before one outgrew the tally.

    Bundles of one fill the edges from the front. The others, and those set aside, fill them from
    the back, and get a ticket in the part of `spare` that has been read. Both are counted.
    """
    dealt, edges, state = raw(spare), raw(edge_words), raw(generator)
    keys, counts = raw(tally.keys), raw(tally.multiplicities)
    for pile in range(len(pile_bounds) - 1):
        n_distinct = _count_distinct(dealt, pile_bounds[pile], pile_bounds[pile + 1], tally)
        if n_distinct < 0:
            return pile
        n_single, n_other = bundle_counts[0], bundle_counts[1]
        for index in range(n_distinct):
            key, left = keys[index], counts[index] + 0
            may_rest = not directed and key == _turned(key)
            if left == 1 and not may_rest:
                edges[n_single] = key
                n_single += 1
                continue
            while left:
                length = 1 + below(state, left)
                kind = 2 * length + (next_word(state) & may_rest)
                left -= length
                if kind == _SINGLE:
                    edges[n_single] = key
                    n_single += 1
                else:
                    n_other += 1
                    row = len(edge_words) - n_other
                    edges[row], dealt[n_other - 1] = key, kind << ROW_BITS | row
        bundle_counts[0], bundle_counts[1] = n_single, n_other
    return len(pile_bounds) - 1


@kernel
def redeem(ticket_words: Ints, edge_words: Ints) -> None:
    """Put its bundle's edge in the place of each ticket."""
    tickets, edges = raw(ticket_words), raw(edge_words)
    for index in range(len(ticket_words)):
        tickets[index] = edges[tickets[index] & (1 << ROW_BITS) - 1]


@inline
def _choose_piles(
    ends: Pointer, n_ends: int, classes: Classes, block: Pointer, state: Pointer
) -> None:
    """Fill the block with each end's class, and a pile drawn from that class's.

    These are short loops of their own, so that lookups overlap and arithmetic is vectorised.
    """
    colours, of_tails = raw(classes.colours), raw(classes.piles)
    of_heads = offset(of_tails, classes.heads_from)
    for edge in range(n_ends >> 1):
        block[2 * edge] = of_tails[colours[ends[2 * edge] & classes.node_mask]]
        block[2 * edge + 1] = of_heads[colours[ends[2 * edge + 1] & classes.node_mask]]
    for word in range(_QUARTER):
        block[_BITS + word] = next_word(state)
    for word in range(_QUARTER):
        for part in range(4):
            end, bits = part * _QUARTER + word, shift_right(block[_BITS + word], 16 * part)
            block[_PILE + end] = shift_right(block[end], PILE_BITS) + (block[end] & bits & 0xFFFF)


@kernel
def count_at_random(
    edge_ends: Int32s, classes: Classes, pile_sizes: Ints, generator: Ints, scratch: Ints
) -> None:
    """Count the piles that `deal_at_random` makes from the same state of the generator."""
    sizes, block, state = raw(pile_sizes), raw(scratch), local_line()
    copy_state(raw(generator), state)
    for start in range(0, len(edge_ends), _BLOCK):
        ends, n_ends = offset(raw(edge_ends), start), min(_BLOCK, len(edge_ends) - start)
        _choose_piles(ends, n_ends, classes, block, state)
        for end in range(n_ends):
            sizes[block[_PILE + end]] += 1
    copy_state(state, raw(generator))


@kernel
def deal_at_random(
    edge_ends: Int32s,
    classes: Classes,
    pile_cursors: Ints,
    spare: Int32s,
    generator: Ints,
    scratch: Ints,
) -> None:
    """Move each end's node to a pile, and leave its class's first pile in its place."""
    cursors, dealt, block, state = raw(pile_cursors), raw(spare), raw(scratch), local_line()
    copy_state(raw(generator), state)
    for start in range(0, len(edge_ends), _BLOCK):
        ends, n_ends = offset(raw(edge_ends), start), min(_BLOCK, len(edge_ends) - start)
        _choose_piles(ends, n_ends, classes, block, state)
        for end in range(n_ends):
            pile = block[_PILE + end]
            place = cursors[pile]
            cursors[pile], dealt[place] = place + 1, ends[end]
            prefetch(dealt, place + LINE_ITEMS)
        for end in range(n_ends):
            ends[end] = shift_right(block[end], PILE_BITS)
    copy_state(state, raw(generator))


@inline
def _two_below(state: Pointer, bound: int) -> tuple[int, int]:
    """Uniform below `bound` and below one less, from one word: the digits of a draw of Lemire's."""
    word, pairs = next_word(state), bound * (bound - 1)
    if unsigned_less(word * pairs, pairs):
        while unsigned_less(word * pairs, unsigned_remainder(-pairs, pairs)):
            word = next_word(state)
    return multiply_high(word, bound), multiply_high(word * bound, bound - 1)


@kernel
def shuffle_piles(spare: Int32s, pile_bounds: Ints, generator: Ints) -> None:
    """Fisher and Yates's shuffle of each pile."""
    dealt, state = raw(spare), local_line()
    copy_state(raw(generator), state)
    for pile in range(len(pile_bounds) - 1):
        start, stop = pile_bounds[pile], pile_bounds[pile + 1]
        for last in range(stop - 1, start, -2):
            prefetch(dealt, 2 * stop - last)  # The next pile, in the time that this one takes.
            one, other = _two_below(state, last + 1 - start)
            dealt[last], dealt[start + one] = dealt[start + one], dealt[last]
            dealt[last - 1], dealt[start + other] = dealt[start + other], dealt[last - 1]
    copy_state(state, raw(generator))


@kernel
def hand_back(edge_ends: Int32s, pile_cursors: Ints, spare: Int32s) -> None:
    """Give each end the next node of its class, whose piles lie one after another."""
    ends, cursors, dealt = raw(edge_ends), raw(pile_cursors), raw(spare)
    for end in range(len(edge_ends)):
        first_pile = ends[end]
        place = cursors[first_pile]
        cursors[first_pile], ends[end] = place + 1, dealt[place]
