"""The changing rows of a chain: lists of items when sparse, words of bits when dense.

A Curveball trade pools the items that two rows do not share, and deals them out again at random.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints, frozen
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.intrinsics import LINE_ITEMS
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions
from fewrs_ray.transactions.sampling import list_kernels, word_kernels
from fewrs_ray.transactions.sampling.pair_kernel import draw_pairs

_PADDING = LINE_ITEMS
"""Spare places after the last list, so that any row can be read a vector at a time."""

_ONES_BETWEEN_TICKS = 1 << 24
_LEAST_ONES_PER_WORD = 3


class Schedule(NamedTuple):
    """Groups of rows that may trade. In a sweep, each host trades with a member of its group."""

    hosts: Int32s
    members: Int32s
    host_bounds: Ints
    member_bounds: Ints


class Rows(ABC):
    state: AnyArray

    def __init__(self, observed: Transactions) -> None:
        self.observed = observed

    @abstractmethod
    def items(self) -> Int32s:
        """The rows as lists, at the observed offsets."""

    @abstractmethod
    def edited_as_lists(self) -> AbstractContextManager[Int32s]:
        """The same, padded, with changes kept."""

    @abstractmethod
    def hashes(self, item_keys: Ints, by_length: Int32s) -> Ints:
        """A word for each row, which among those listed is the same just for equal rows."""

    @abstractmethod
    def copy(self, copies: Int32s) -> None:
        """Overwrite the first row of each pair with the second."""

    @abstractmethod
    def _trade_pairs(self, pairs: Int32s, least_pool: int, generator: Ints) -> int: ...

    def trade(
        self, schedule: Schedule, sweeps: float, least_pool: int, generator: Ints, tick: Tick
    ) -> int:
        """Trade reversibly, between rows that differ in at least `least_pool` items."""
        # Pieces of one length have one kernel, and a power of a reversible kernel is reversible.
        pieces = math.ceil(sweeps * max(1, len(self.observed.items) / _ONES_BETWEEN_TICKS))
        pairs = np.empty(2 * len(schedule.hosts), np.int32)
        made = 0
        for _ in range(pieces):
            tick()
            count = draw_pairs(*schedule, sweeps / pieces, generator, pairs)
            made += self._trade_pairs(pairs[: 2 * count], least_pool, generator)
        return made

    def data(self) -> Transactions:
        return self.observed.with_rows(self.observed.offsets, self.items())


class _Lists(Rows):
    def __init__(self, observed: Transactions, state: AnyArray | None) -> None:
        super().__init__(observed)
        self.state = _padded_items(observed)
        self.state[:] = observed.items if state is None else state

    def items(self) -> Int32s:
        return self.state

    def edited_as_lists(self) -> AbstractContextManager[Int32s]:
        return nullcontext(self.state)

    def hashes(self, item_keys: Ints, by_length: Int32s) -> Ints:
        return hash_lists(self.observed.offsets, self.state, item_keys, by_length)

    def copy(self, copies: Int32s) -> None:
        list_kernels.copy_lists(self.observed.offsets, self.state, copies)

    def _trade_pairs(self, pairs: Int32s, least_pool: int, generator: Ints) -> int:
        offsets, places = self.observed.offsets, np.empty(len(self.observed.item_names), np.int32)
        places.fill(-1)
        return list_kernels.trade_lists(offsets, self.state, pairs, least_pool, places, generator)


class _Words(Rows):
    def __init__(self, observed: Transactions, state: AnyArray | None) -> None:
        super().__init__(observed)
        self.width = _width(observed)
        self.state = np.empty(observed.n_rows * self.width, np.int64)
        if state is None:
            self._pack(observed.items)
        else:
            self.state[:] = state

    def _pack(self, items: Int32s) -> None:
        self.state.fill(0)
        word_kernels.pack(self.observed.offsets, frozen(items, np.int32), self.width, self.state)

    def items(self) -> Int32s:
        items = _padded_items(self.observed)
        word_kernels.unpack(self.state, self.width, items)
        return items

    @contextmanager
    def edited_as_lists(self) -> Iterator[Int32s]:
        items = self.items()
        yield items
        self._pack(items)

    def hashes(self, item_keys: Ints, by_length: Int32s) -> Ints:
        hashes = np.empty(self.observed.n_rows, np.int64)
        word_kernels.hash_words(self.state, self.width, hashes)
        return hashes

    def copy(self, copies: Int32s) -> None:
        word_kernels.copy_words(self.state, self.width, copies)

    def _trade_pairs(self, pairs: Int32s, least_pool: int, generator: Ints) -> int:
        return word_kernels.trade_words(self.state, self.width, pairs, least_pool, generator)


def _padded_items(data: Transactions) -> Int32s:
    return np.zeros(len(data.items) + _PADDING, np.int32)[:-_PADDING]


def _width(data: Transactions) -> int:
    return -(-len(data.item_names) // 64)


def is_dense(data: Transactions) -> bool:
    return len(data.items) >= _LEAST_ONES_PER_WORD * data.n_rows * _width(data)


def start_rows(data: Transactions, state: AnyArray | None) -> Rows:
    return (_Words if is_dense(data) else _Lists)(data, state)


def peak_bytes(data: Transactions, *, beside_lists: int = 0, while_trading: int) -> int:
    """The memory of a chain whose moves need that much, with the rows as lists or as they are."""
    lists = 4 * (len(data.items) + _PADDING)
    if is_dense(data):
        return (
            SMALL_BYTES + 8 * data.n_rows * _width(data) + max(while_trading, lists + beside_lists)
        )
    places = 4 * len(data.item_names) if while_trading else 0
    return SMALL_BYTES + lists + max(while_trading + places, beside_lists)


def hash_lists(offsets: Ints, items: Int32s, item_keys: Ints, by_length: Int32s) -> Ints:
    hashes = np.zeros(len(offsets) - 1, np.int64)
    list_kernels.hash_lists(offsets, items, item_keys, by_length, hashes)
    return hashes


def sweep_nanoseconds(data: Transactions) -> float:
    """Roughly what it takes for every row to trade once."""
    if is_dense(data):
        # A pool of more than a word is dealt bit by bit.
        return 5000 + 20 * data.n_rows + (5 if _width(data) > 4 else 0.3) * len(data.items)
    return 5000 + 20 * data.n_rows + 5 * len(data.items)
