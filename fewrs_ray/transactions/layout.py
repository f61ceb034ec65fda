"""Lays the frequent items out for the search: as bitsets when dense, as lists when sparse."""

from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.intrinsics import (
    LANES,
    Pointer,
    choose,
    multiply_high,
    offset,
    prefetch,
    raw,
    shift_right,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.search_kernel import Columns, Lists

_VECTOR_BITS = 64 * LANES
_LEAST_DENSITY = 1 / 16
_SLOTS_PER_ROW = 2
_AHEAD = 16
_ODD_MULTIPLIER = 0x5851F42D4C957F2D
_LOW_HALVES = tuple(
    sum(1 << bit for bit in range(64) if not bit & half) for half in (32, 16, 8, 4, 2, 1)
)


class Frequent(NamedTuple):
    """The frequent items by rank: the most frequent first, ties in the order of the data."""

    items: Ints
    supports: Ints


def frequent_items(data: Transactions, min_count: int) -> Frequent:
    supports = np.zeros(len(data.item_names), np.int64)
    _count_items(data.items, supports)
    items = np.flatnonzero(supports >= min_count)
    items = items[np.argsort(-supports[items], kind="stable")]
    return Frequent(items, supports[items])


def lay_out(data: Transactions, frequent: Frequent, tick: Tick) -> tuple[Lists, Columns]:
    ranks = np.full(len(data.item_names), -1, np.int32)
    ranks[frequent.items] = np.arange(len(frequent.items))
    tick()
    if _is_dense(data, frequent):
        none, no_words = np.empty(0, np.int32), np.empty(0, np.int64)
        columns = _merged_columns(data, ranks, len(frequent.items), tick)
        return Lists(no_words, none, none, none, no_words), columns
    return _lists(data, ranks, frequent.supports), _room_for_projections(frequent.supports)


def layout_size(data: Transactions, frequent: Frequent) -> tuple[int, int]:
    """The most bytes that `lay_out` takes, and the most words in one of its bitsets."""
    n_rows, n_frequent = data.n_rows, len(frequent.items)
    by_item = 12 * len(data.item_names)
    if _is_dense(data, frequent):
        # Each weight's bit takes whole vectors, and no row sets more bits than it has copies.
        words = int(_words_for(np.array(n_rows))) + LANES * n_rows.bit_length()
        width = -(-n_frequent // 64)
        merging = 4 * _SLOTS_PER_ROW * n_rows
        return by_item + n_rows * (8 * width + 4) + max(merging, 8 * 64 * width * words), words
    words = int(_words_for(frequent.supports[0]))
    lists = 8 * (int(frequent.supports.sum()) + n_rows) + 28 * n_frequent
    return by_item + lists + 8 * (_projection_words(frequent.supports) + words), words


def _is_dense(data: Transactions, frequent: Frequent) -> bool:
    return bool(frequent.supports.sum() >= _LEAST_DENSITY * data.n_rows * len(frequent.items))


def _words_for(n_bits: Ints) -> Ints:
    return -(-n_bits // _VECTOR_BITS) * LANES


def _lists(data: Transactions, ranks: Int32s, supports: Ints) -> Lists:
    holder_offsets = offsets_of(supports)
    holders, seen = (np.empty(holder_offsets[-1] + 1, np.int32) for _ in range(2))
    spans = np.empty(2 * data.n_rows, np.int32)
    _list_holders(data.offsets, data.items, ranks, np.roll(holder_offsets, 1), holders, spans)
    return Lists(holder_offsets, holders, spans, seen, np.zeros(len(supports), np.int64))


def _projection_words(supports: Ints) -> int:
    return int(np.max(np.arange(1, len(supports) + 1) * _words_for(supports)))


def _room_for_projections(supports: Ints) -> Columns:
    return Columns(
        np.empty(_projection_words(supports), np.int64),
        np.zeros(_words_for(supports[0]), np.int64),
        np.zeros(len(supports), np.int32),
    )


def _merged_columns(data: Transactions, ranks: Int32s, n_frequent: int, tick: Tick) -> Columns:
    """Equal rows become one, which appears once for each set bit of its number of copies."""
    width = -(-n_frequent // 64)
    rows, copies = np.zeros(data.n_rows * width, np.int64), np.empty(data.n_rows, np.int32)
    _pack_ranks(data.offsets, data.items, ranks, width, rows)
    tick()
    n_distinct = _merge_equal(rows, width, np.zeros(_SLOTS_PER_ROW * data.n_rows, np.int32), copies)
    copies = copies[:n_distinct]
    tick()
    planes = np.arange(int(copies.max()).bit_length())
    plane_words = _words_for(np.array([np.count_nonzero(copies & 1 << int(p)) for p in planes]))
    bits = np.zeros(64 * width * plane_words.sum(), np.int64)
    _fill_columns(rows, width, copies, offsets_of(plane_words), bits, np.empty(64, np.int64))
    return Columns(bits, np.repeat(planes, plane_words), np.arange(n_frequent, dtype=np.int32))


@kernel
def _count_items(row_items: Int32s, supports: Ints) -> None:
    items, counts = raw(row_items), raw(supports)
    for place in range(len(row_items)):
        counts[items[place]] += 1


@kernel
def _list_holders(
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
def _pack_ranks(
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
    mixed = 0
    for word in range(width):
        mixed = (mixed ^ row[word]) * _ODD_MULTIPLIER
        mixed = (mixed ^ shift_right(mixed, 32)) * _ODD_MULTIPLIER
    slot: int = multiply_high(mixed, n_slots)
    return slot


@inline
def _differ(left: Pointer, right: Pointer, width: int) -> bool:
    for word in range(width):  # noqa: SIM110
        if left[word] != right[word]:
            return True
    return False


@kernel
def _merge_equal(row_words: Ints, width: int, table: Int32s, row_copies: Int32s) -> int:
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
def _fill_columns(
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
