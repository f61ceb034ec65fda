"""Eclat on bitsets, with its stack in arrays so that it can stop and go on.

Frequent items are known by rank, the most frequent being 0, and an itemset is extended only by
items of lower rank. On sparse data each item gets bitsets of its own, over just the rows that hold
it and the items that are frequent with it.
"""

from typing import NamedTuple

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import (
    LANES,
    Pointer,
    choose,
    count_common,
    offset,
    prefetch,
    raw,
)
from fewrs_ray.native.jit import inline, kernel

# A frame is an itemset on the stack, and its range of candidates to be extended by.
START, NEXT, STOP, SUPPORT, PERFECT, LOST, FRAME_FIELDS = range(7)
# Where a search stands.
DEPTH, WORDS, EPOCH, STEPS, LISTED, PROGRESS_FIELDS = range(6)
PAUSED, FINISHED, TOO_LONG = range(3)

STEPS_PER_CANDIDATE = 4
_STEPS_PER_ROW = 8
STEPS_PER_LISTING = 16
_AHEAD = 8


class Columns(NamedTuple):
    """A bitset over rows for each item, `progress[WORDS]` words long."""

    bits: Ints
    shifts: Ints
    """A bit in word w stands for `2 ** shifts[w]` rows."""
    slots: Int32s
    """Which of the bitsets is each item's."""


class Lists(NamedTuple):
    """Sparse data. All of these are empty for dense data."""

    holder_offsets: Ints
    holders: Int32s
    """The rows that hold each item."""
    spans: Int32s
    """The start and the stop in `seen` of each row."""
    seen: Int32s
    """The items of each row whose turn has passed."""
    counts: Ints
    """Each item's rows in common with the present one, plus `progress[EPOCH]`."""


class Stack(NamedTuple):
    frames: Ints
    candidates: Int32s
    """Pairs of an item and the support that the frame's itemset has with it."""
    prefixes: Ints
    """The rows of each frame's itemset."""
    progress: Ints


class Goal(NamedTuple):
    min_count: int
    deepest: int
    """Larger itemsets are not wanted."""
    longest: int
    """A larger frequent itemset ends the search: it has too many subsets."""
    tally: Ints
    """At [d, p], how many itemsets of d items stay frequent with any of p further items."""
    listing: Int32s
    """If this has room, every itemset goes here as (size, last item, support), after its parent."""


@inline
def _intersect(
    columns: Columns, stack: Stack, depth: int, item: int, frame: Pointer, min_count: int
) -> int:
    """Append the frame's earlier candidates that are frequent with `item`, and return the end."""
    bits, slots, shifts = raw(columns.bits), raw(columns.slots), raw(columns.shifts)
    candidates, progress = raw(stack.candidates), raw(stack.progress)
    words = progress[WORDS]
    parent = offset(raw(stack.prefixes), depth * words)
    rows, column = offset(parent, words), offset(bits, slots[item] * words)
    for word in range(words):
        rows[word] = parent[word] & column[word]
    stop: int = frame[STOP]
    for place in range(frame[START], frame[NEXT], 2):
        other = candidates[place]
        support = count_common(rows, offset(bits, slots[other] * words), shifts, 0, words)
        candidates[stop], candidates[stop + 1] = other, support
        stop += 2 * (support >= min_count)
    n_counted = (frame[NEXT] - frame[START]) // 2
    progress[STEPS] += (n_counted + 1) * (words // LANES + STEPS_PER_CANDIDATE)
    return stop


@inline
def _count_companions(
    lists: Lists, stack: Stack, item: int, start: int, epoch: int, min_count: int
) -> int:
    """Append the items that are frequent with `item`, and return the end. Its turn passes."""
    holders, spans, seen = raw(lists.holders), raw(lists.spans), raw(lists.seen)
    counts, candidates = raw(lists.counts), raw(stack.candidates)
    first, last = lists.holder_offsets[item], lists.holder_offsets[item + 1] - 1
    stop, steps = start, 0
    for holder in range(first, last + 1):
        prefetch(spans, 2 * holders[min(holder + 2 * _AHEAD, last)])
        prefetch(seen, spans[2 * holders[min(holder + _AHEAD, last)]])
        span = offset(spans, 2 * holders[holder])
        for place in range(span[0], span[1]):
            other = seen[place]
            counts[other] = count = max(counts[other], epoch) + 1
            if count == epoch + min_count:
                steps += _insert_in_order(candidates, start, stop, other)
                stop += 2
        steps += span[1] - span[0] + _STEPS_PER_ROW
        seen[span[1]] = item
        span[1] += 1
    for place in range(start, stop, 2):
        candidates[place + 1] = counts[candidates[place]] - epoch
    stack.progress[STEPS] += steps
    return stop


@inline
def _insert_in_order(candidates: Pointer, start: int, stop: int, item: int) -> int:
    place = stop
    while place > start and candidates[place - 2] > item:
        candidates[place] = candidates[place - 2]
        place -= 2
    candidates[place] = item
    return (stop - place) // 2


@inline
def _project(
    lists: Lists, columns: Columns, stack: Stack, item: int, start: int, stop: int
) -> None:
    """Make bitsets for those candidates over the item's rows. Slot 0 takes all other items."""
    holders, spans, seen = raw(lists.holders), raw(lists.spans), raw(lists.seen)
    bits, slots, candidates = raw(columns.bits), raw(columns.slots), raw(stack.candidates)
    first = lists.holder_offsets[item]
    n_rows = lists.holder_offsets[item + 1] - first
    stack.progress[WORDS] = words = -(-n_rows // (64 * LANES)) * LANES
    for word in range((1 + (stop - start) // 2) * words):
        bits[word] = 0
    prefix = offset(raw(stack.prefixes), words)
    for word in range(words):
        prefix[word] = -1
    for place in range(start, stop, 2):
        slots[candidates[place]] = 1 + (place - start) // 2
    for row in range(n_rows):
        prefetch(seen, spans[2 * holders[first + min(row + _AHEAD, n_rows - 1)]])
        span = offset(spans, 2 * holders[first + row])
        for place in range(span[0], span[1] - 1):
            bits[slots[seen[place]] * words + (row >> 6)] |= 1 << (row & 63)


@inline
def _drop_perfect(candidates: Pointer, start: int, stop: int, support: int) -> int:
    """Remove the candidates that are in every one of the rows, and return the new end."""
    kept = start
    for place in range(start, stop, 2):
        candidates[kept], candidates[kept + 1] = candidates[place], candidates[place + 1]
        kept += choose(candidates[place + 1] < support, 2, 0)
    return kept


@kernel
def search(lists: Lists, columns: Columns, stack: Stack, goal: Goal, until_step: int) -> int:
    """Go on until that step, a full listing or the end, and say which."""
    candidates, progress, listing = raw(stack.candidates), raw(stack.progress), raw(goal.listing)
    counting, sparse = len(goal.listing) == 0, len(lists.spans) > 0
    depth = progress[DEPTH]
    while progress[STEPS] < until_step and (counting or progress[LISTED] < len(goal.listing)):
        frame = offset(raw(stack.frames), depth * FRAME_FIELDS)
        if frame[NEXT] == frame[STOP]:
            if depth == 0:
                return FINISHED
            if depth == 1 and sparse:
                for place in range(frame[START], frame[STOP], 2):
                    columns.slots[candidates[place]] = 0
            depth -= 1
            continue

        item, support = candidates[frame[NEXT]], candidates[frame[NEXT] + 1]
        start = stop = frame[STOP]
        perfect, projecting = frame[PERFECT], sparse and depth == 0
        if projecting:
            stop = _count_companions(lists, stack, item, start, progress[EPOCH], goal.min_count)
            progress[EPOCH] += support
        elif counting and support - frame[LOST] >= goal.min_count:
            # Even if no two of the earlier candidates lose the same row, all of them fit.
            perfect += (frame[NEXT] - frame[START]) // 2
        elif depth + 1 < goal.deepest and frame[NEXT] > frame[START]:
            stop = _intersect(columns, stack, depth, item, frame, goal.min_count)
        frame[NEXT] += 2
        frame[LOST] += frame[SUPPORT] - support

        if counting:
            kept = _drop_perfect(candidates, start, stop, support)
            perfect, stop = perfect + (stop - kept) // 2, kept
        if depth + 1 + perfect > goal.longest:
            return TOO_LONG
        if counting:
            raw(goal.tally)[(depth + 1) * (goal.longest + 1) + perfect] += 1
            progress[STEPS] += STEPS_PER_CANDIDATE
        else:
            entry = offset(listing, progress[LISTED])
            entry[0], entry[1], entry[2] = depth + 1, item, support
            progress[LISTED] += 3
            progress[STEPS] += STEPS_PER_LISTING

        if stop > start:
            if projecting and stop - start > 2:
                _project(lists, columns, stack, item, start, stop)
            child = offset(frame, FRAME_FIELDS)
            child[START], child[NEXT], child[STOP] = start, start, stop
            child[SUPPORT], child[PERFECT], child[LOST] = support, perfect, 0
            depth += 1
    progress[DEPTH] = depth
    return PAUSED
