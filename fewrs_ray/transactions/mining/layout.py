"""Lays the frequent items out for the search: as bitsets when dense, as lists when sparse."""

from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.intrinsics import (
    LANES,
)
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining import layout_kernels as kernels
from fewrs_ray.transactions.mining.search_kernel import Columns, Lists

_VECTOR_BITS = 64 * LANES
_LEAST_DENSITY = 1 / 16
_SLOTS_PER_ROW = 2


class Frequent(NamedTuple):
    """The frequent items by rank: the most frequent first, ties in the order of the data."""

    items: Ints
    supports: Ints


def supports_of(data: Transactions) -> Ints:
    """Quicker than `data.supports`, which must do without Numba."""
    supports = np.zeros(len(data.item_names), np.int64)
    kernels.count_items(data.items, supports)
    return supports


def frequent_items(data: Transactions, min_count: int) -> Frequent:
    supports = supports_of(data)
    items = np.flatnonzero(supports >= min_count)
    items = items[np.argsort(-supports[items], kind="stable")]
    return Frequent(items, supports[items])


def lay_out(data: Transactions, frequent: Frequent, tick: Tick) -> tuple[Lists, Columns]:
    ranks = np.full(len(data.item_names), -1, np.int32)
    ranks[frequent.items] = np.arange(len(frequent.items))
    tick()
    if is_dense(data, frequent):
        none, no_words = np.empty(0, np.int32), np.empty(0, np.int64)
        columns = _merged_columns(data, ranks, len(frequent.items), tick)
        return Lists(no_words, none, none, none, no_words), columns
    return _lists(data, ranks, frequent.supports), _room_for_projections(frequent.supports)


def layout_size(data: Transactions, frequent: Frequent) -> tuple[int, int]:
    """The most bytes that `lay_out` takes, and the most words in one of its bitsets."""
    n_rows, n_frequent = data.n_rows, len(frequent.items)
    by_item = 12 * len(data.item_names)
    if is_dense(data, frequent):
        # Each weight's bit takes whole vectors, and no row sets more bits than it has copies.
        words = int(_words_for(np.array(n_rows))) + LANES * n_rows.bit_length()
        width = -(-n_frequent // 64)
        merging = 4 * _SLOTS_PER_ROW * n_rows
        return by_item + n_rows * (8 * width + 4) + max(merging, 8 * 64 * width * words), words
    words = int(_words_for(frequent.supports[0]))
    lists = 8 * (int(frequent.supports.sum()) + n_rows) + 28 * n_frequent
    return by_item + lists + 8 * (_projection_words(frequent.supports) + words), words


def pairing_nanoseconds(data: Transactions, frequent: Frequent) -> float:
    """Roughly what it takes to lay the items out, and to count the rows that every two share."""
    n_ones, held = len(data.items), float(frequent.supports.sum())
    if is_dense(data, frequent):
        n_vectors = 2 + data.n_rows / _VECTOR_BITS
        return 60_000 + 2 * n_ones + 20 * data.n_rows + len(frequent.items) ** 2 / 2 * n_vectors
    lengths = np.diff(data.offsets) * (held / n_ones)
    return 40_000 + 2 * n_ones + 8 * held + float(lengths @ lengths) / 2


def is_dense(data: Transactions, frequent: Frequent) -> bool:
    return bool(frequent.supports.sum() >= _LEAST_DENSITY * data.n_rows * len(frequent.items))


def _words_for(n_bits: Ints) -> Ints:
    return -(-n_bits // _VECTOR_BITS) * LANES


def _lists(data: Transactions, ranks: Int32s, supports: Ints) -> Lists:
    holder_offsets = offsets_of(supports)
    holders, seen = (np.empty(holder_offsets[-1] + 1, np.int32) for _ in range(2))
    spans = np.empty(2 * data.n_rows, np.int32)
    cursors = np.roll(holder_offsets, 1)
    kernels.list_holders(data.offsets, data.items, ranks, cursors, holders, spans)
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
    kernels.pack_ranks(data.offsets, data.items, ranks, width, rows)
    tick()
    copies = copies[: _merge_equal(rows, width, copies)]
    tick()
    planes = np.arange(int(copies.max()).bit_length())
    plane_words = _words_for(np.array([np.count_nonzero(copies & 1 << int(p)) for p in planes]))
    bits = np.zeros(64 * width * plane_words.sum(), np.int64)
    kernels.fill_columns(rows, width, copies, offsets_of(plane_words), bits, np.empty(64, np.int64))
    return Columns(bits, np.repeat(planes, plane_words), np.arange(n_frequent, dtype=np.int32))


def _merge_equal(rows: Ints, width: int, copies: Int32s) -> int:
    """Its hash table is freed before the columns are made."""
    slots = np.zeros(_SLOTS_PER_ROW * len(copies), np.int32)
    return kernels.merge_equal(rows, width, slots, copies)
