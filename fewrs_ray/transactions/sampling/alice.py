"""The chain over bags of rows that keeps the number of ones for each (length, support).

Two moves keep those numbers: a trade between rows of one length, and a swap between items of one
support. Bags are equally likely when a matrix is weighted by the number of row permutations that
leave it as it is. Swaps get that weight by being refused now and then. Trades get it from the
Burnside process: draw such a permutation, and let all the rows of a cycle move as one. No trade is
refused, so a row with thousands of copies comes apart in a few sweeps.
"""

import math

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick
from fewrs_ray.native.multiset import empty_multiset, multiset_bytes
from fewrs_ray.native.random import generator_state, random_words
from fewrs_ray.transactions.data import Transactions, rows_by_length
from fewrs_ray.transactions.sampling import swap_kernels as kernels
from fewrs_ray.transactions.sampling.cycle_kernel import (
    SLOTS_PER_ROW,
    Cycles,
    CycleScratch,
    split_into_cycles,
)
from fewrs_ray.transactions.sampling.rows import (
    Rows,
    Schedule,
    hash_lists,
    peak_bytes,
    start_rows,
    sweep_nanoseconds,
)

_LEAST_DEFAULT_SWEEPS = 24
_SWAPS_PER_ONE = 0.25
_SWAPS_BETWEEN_TICKS = 1 << 21

_LEAST_POOL = 3
"""Rows of one length that differ in two items can only change places, which is the same bag."""


class CycleTrades:
    """Trades between rows of one length, each moving with the copies in its cycle."""

    def __init__(self, data: Transactions, item_keys: Ints, by_length: Int32s) -> None:
        lengths = np.diff(data.offsets)
        rows = by_length[((lengths > 1) & (np.bincount(lengths)[lengths] > 1))[by_length]]
        sizes = np.unique_counts(lengths[rows]).counts
        self.item_keys = item_keys
        self.by_length = frozen(rows, np.int32)
        self.class_bounds = frozen(offsets_of(sizes), np.int64)
        self.largest = int(sizes.max(initial=0))
        # Cycles of g different lengths take at least g^2 / 2 rows.
        self.most_groups = int(np.sqrt(2 * sizes).sum()) + 1
        splitting = 8 * data.n_rows + 4 * (SLOTS_PER_ROW + 3) * self.largest
        self.bytes = 12 * len(rows) + 8 * self.most_groups + splitting if len(rows) else 0

    def run(self, rows: Rows, sweeps: float, generator: Ints, tick: Tick) -> int:
        if not len(self.by_length):
            return 0
        tick()
        cycles = self._split(rows, generator)
        leaders, bounds = frozen(cycles.leaders, np.int32), frozen(cycles.bounds, np.int64)
        schedule = Schedule(leaders, leaders, bounds, bounds)
        made = rows.trade(schedule, sweeps, _LEAST_POOL, generator, tick)
        rows.copy(cycles.copies)
        return made

    def _split(self, rows: Rows, generator: Ints) -> Cycles:
        leaders, copies = (np.empty(n * len(self.by_length), np.int32) for n in (1, 2))
        bounds = np.empty(self.most_groups + 1, np.int64)
        scratch = (np.empty(n * self.largest + 1, np.int32) for n in (SLOTS_PER_ROW, 1, 1, 1))
        n_groups, n_followers = split_into_cycles(
            self.by_length,
            self.class_bounds,
            rows.hashes(self.item_keys, self.by_length),
            Cycles(leaders, bounds, copies),
            CycleScratch(*scratch),
            generator,
        )
        return Cycles(
            leaders[: bounds[n_groups]], bounds[: n_groups + 1], copies[: 2 * n_followers]
        )


class SupportSwaps:
    """Swaps between items of one support, which carry them between rows of different lengths."""

    def __init__(self, data: Transactions, item_keys: Ints, by_length: Int32s) -> None:
        lengths = np.diff(data.offsets)
        supports, inverse, n_items = np.unique(
            data.supports, return_inverse=True, return_counts=True
        )
        # With rows of one length, trades reach every bag.
        shared = (n_items > 1) & (supports > 0) & (np.ptp(lengths[lengths > 0]) > 0)
        classes = np.where(shared, np.cumsum(shared) - 1, shared.sum())
        self.item_keys, self.by_length = item_keys, by_length
        self.item_classes = frozen(classes[inverse], np.int32)
        self.class_bounds = frozen(offsets_of((supports * n_items)[shared]), np.int64)
        self.n_ones = int(self.class_bounds[-1])
        self.most_distinct = min(data.n_rows, np.sum(lengths > 1).item() + len(item_keys) + 1)
        arrays = 8 * (self.n_ones + data.n_rows + kernels.DRAWN_SIZE)
        self.bytes = arrays + multiset_bytes(self.most_distinct) if self.n_ones else 0

    def attempts(self, sweeps: float) -> Ints:
        """How many swaps each class tries in that many sweeps."""
        return np.ceil(np.diff(self.class_bounds) * (sweeps * _SWAPS_PER_ONE)).astype(np.int64)

    def run(self, rows: Rows, sweeps: float, generator: Ints, tick: Tick) -> int:
        if not self.n_ones:
            return 0
        offsets, made = rows.observed.offsets, 0
        with rows.edited_as_lists() as items:
            tick()
            ones = np.zeros(2 * self.n_ones + 2, np.int32)
            kernels.index_ones(offsets, items, self.item_classes, self.class_bounds.copy(), ones)
            hashes = hash_lists(offsets, items, self.item_keys, self.by_length)
            table = empty_multiset(self.most_distinct, 64, len(hashes))
            kernels.count_rows(hashes, table)
            bag = kernels.Bag(offsets, items, self.item_keys, hashes)
            scratch = np.zeros(kernels.DRAWN_SIZE, np.int64)
            pieces = math.ceil(self.n_ones * sweeps * _SWAPS_PER_ONE / _SWAPS_BETWEEN_TICKS)
            bounds = self.class_bounds
            plan = np.column_stack([bounds[:-1], np.diff(bounds), self.attempts(sweeps / pieces)])
            for _ in range(pieces):
                tick()
                made += kernels.swap_items(bag, table, ones, plan, generator, scratch)
        return made


class BagSampler(ChainSampler):
    def __init__(self, data: Transactions) -> None:
        self.data = data
        item_keys = frozen(random_words(np.random.default_rng(0), len(data.item_names)), np.int64)
        by_length = rows_by_length(data)
        self.trades = CycleTrades(data, item_keys, by_length)
        self.swaps = SupportSwaps(data, item_keys, by_length)
        self.default_sweeps = max(_LEAST_DEFAULT_SWEEPS, 2 * math.ceil(1.5 * math.log(data.n_rows)))
        self.task_bytes = peak_bytes(
            data, beside_lists=self.swaps.bytes, while_trading=self.trades.bytes
        )
        self.nanoseconds = 3 * sweep_nanoseconds(data) + 10 * self.swaps.n_ones + 50_000

    def start(self, state: AnyArray | None) -> Chain:
        return _BagChain(self, state)


class _BagChain(Chain):
    def __init__(self, sampler: BagSampler, state: AnyArray | None) -> None:
        self.trades, self.swaps = sampler.trades, sampler.swaps
        self.rows = start_rows(sampler.data, state)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        generator, rounds = generator_state(rng), math.ceil(sweeps / 2)
        made = 0
        for _ in range(rounds):
            # A palindrome of reversible moves is reversible.
            made += self.trades.run(self.rows, sweeps / rounds / 2, generator, tick)
            made += self.swaps.run(self.rows, sweeps / rounds, generator, tick)
            made += self.trades.run(self.rows, sweeps / rounds / 2, generator, tick)
        return made

    def state(self) -> AnyArray:
        return self.rows.state

    def data(self) -> Transactions:
        return self.rows.data()
