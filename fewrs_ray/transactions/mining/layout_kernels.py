"""The compiled passes over the data that lay it out for the search."""

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.hashing import hash_of
from fewrs_ray.native.intrinsics import (
    Pointer,
    choose,
    multiply_high,
    offset,
    prefetch,
    raw,
    shift_right,
)
from fewrs_ray.native.jit import inline, kernel

_AHEAD = 16
_LOW_HALVES = tuple(
    sum(1 << bit for bit in range(64) if not bit & half) for half in (32, 16, 8, 4, 2, 1)
)


@kernel
def count_items(row_items: Int32s, supports: Ints) -> None:
    items, counts = raw(row_items), raw(supports)
    for place in range(len(row_items)):
        counts[items[place]] += 1


@kernel
def list_holders(
    row_offsets: Ints,
    row_items: Int32s,
    item_ranks: Int32s,
    rank_cursors: Ints,
    row_holders: Int32s,
    row_spans: Int32s,
) -> None:
    """Rank r's cursor is at r + 1. Items that are not frequent all write to one spare place."""
    offsets, items, ranks = raw(row_offsets), raw(row_items), raw(item_ranks)
    cursors, holders, spans = offset(raw(rank_cursors), 1), raw(row_holders), raw(row_spans)
    kept = 0
    for row in range(len(row_offsets) - 1):
        spans[2 * row] = spans[2 * row + 1] = kept
        for place in range(offsets[row], offsets[row + 1]):
            rank = ranks[items[place]]
            holders[cursors[rank]] = row
            cursors[rank] += rank >= 0
            kept += rank >= 0


@kernel
def pack_ranks(
    row_offsets: Ints, row_items: Int32s, item_ranks: Int32s, width: int, row_words: Ints
) -> None:
    offsets, items, ranks = raw(row_offsets), raw(row_items), raw(item_ranks)
    for row in range(len(row_offsets) - 1):
        # The first word is often the only one, and is quicker to build in a register.
        words, first = offset(raw(row_words), row * width), 0
        for place in range(offsets[row], offsets[row + 1]):
            rank = ranks[items[place]]
            if rank < 64:
                first |= choose(rank >= 0, 1 << (rank & 63), 0)
            else:
                words[rank >> 6] |= 1 << (rank & 63)
        words[0] = first


@inline
def _home(row: Pointer, width: int, n_slots: int) -> int:
    slot: int = multiply_high(hash_of(row, width), n_slots)
    return slot


@inline
def _differ(left: Pointer, right: Pointer, width: int) -> bool:
    for word in range(width):  # noqa: SIM110
        if left[word] != right[word]:
            return True
    return False


@kernel
def merge_equal(row_words: Ints, width: int, table: Int32s, row_copies: Int32s) -> int:
    """Move the distinct rows to the front, count their copies, and return how many they are."""
    words, slots, copies = raw(row_words), raw(table), raw(row_copies)
    n_distinct, last = 0, len(row_copies) - 1
    for index in range(len(row_copies)):
        prefetch(slots, _home(offset(words, min(index + _AHEAD, last) * width), width, len(table)))
        row = offset(words, index * width)
        slot = _home(row, width, len(table))
        while slots[slot] and _differ(offset(words, (slots[slot] - 1) * width), row, width):
            slot = slot + 1 if slot + 1 < len(table) else 0
        if not slots[slot]:
            for word in range(width):
                words[n_distinct * width + word] = row[word]
            copies[n_distinct] = 0
            slots[slot] = n_distinct = n_distinct + 1
        copies[slots[slot] - 1] += 1
    return n_distinct


@inline
def _transpose(block: Pointer) -> None:
    """Of 64 by 64 bits: exchange the two off-diagonal quarters of ever smaller squares."""
    half = 32
    for low in _LOW_HALVES:
        for start in range(0, 64, 2 * half):
            for upper in range(start, start + half):
                moved = (shift_right(block[upper], half) ^ block[upper + half]) & low
                block[upper] ^= moved << half
                block[upper + half] ^= moved
        half >>= 1


@kernel
def fill_columns(
    row_words: Ints, width: int, row_copies: Int32s, planes: Ints, columns: Ints, scratch: Ints
) -> None:
    rows, copies, bits, block = raw(row_words), raw(row_copies), raw(columns), raw(scratch)
    n_words = planes[-1]
    for plane in range(len(planes) - 1):
        for part in range(width):
            row = 0
            for word in range(planes[plane], planes[plane + 1]):
                filled = 0
                while filled < 64 and row < len(row_copies):
                    block[filled] = rows[row * width + part]
                    filled += copies[row] >> plane & 1
                    row += 1
                for rest in range(filled, 64):
                    block[rest] = 0
                _transpose(block)
                for bit in range(64):
                    bits[(64 * part + bit) * n_words + word] = block[bit]
