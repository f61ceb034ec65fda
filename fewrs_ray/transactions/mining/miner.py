"""Counts or lists frequent itemsets, within a budget and with pauses to be cancelled in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.core.protocols import Tick
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions
from fewrs_ray.transactions.mining import search_kernel as kernel
from fewrs_ray.transactions.mining.layout import Frequent, frequent_items, lay_out, layout_size

MOST_EXACT = 2**53
"""A 64-bit float holds every whole number up to this one."""

LONGEST = 53
"""A frequent itemset with more items has more than `MOST_EXACT` frequent subsets."""

LISTED_AT_ONCE = 4096

_STEPS_BETWEEN_TICKS = 1 << 26


@dataclass(frozen=True)
class Miner:
    min_count: int
    budget: int

    def count(self, data: Transactions, tick: Tick) -> int:
        """The number of non-empty frequent itemsets."""
        tally = self._tally(data, LONGEST + 1, LONGEST, tick)
        return self._exact(data, sum(n << perfect for _, perfect, n in tally))

    def count_by_size(self, data: Transactions, largest: int, tick: Tick) -> list[int]:
        """The numbers of frequent itemsets of 1 to `largest` items, for `largest` of 4 or more."""
        counts = [0] * largest
        for depth, perfect, n in self._tally(data, largest, longest_for(largest), tick):
            for added in range(min(perfect, largest - depth) + 1):
                counts[depth + added - 1] += n * math.comb(perfect, added)
        return [self._exact(data, count) for count in counts]

    def walk(self, data: Transactions, frequent: Frequent, tick: Tick) -> Iterator[Int32s]:
        """Batches of (size, rank of the last item, support), flat and valid until the next.

        An itemset extends the latest one that is smaller by an item.
        """
        listing, no_tally = np.empty(3 * LISTED_AT_ONCE, np.int32), np.empty((0, 0), np.int64)
        goal = kernel.Goal(self.min_count, LONGEST + 1, LONGEST, no_tally, listing)
        for n_listed in self._search(data, frequent, goal, tick):
            yield listing[:n_listed]

    def require_listable(self, data: Transactions, tick: Tick) -> int:
        """Count first, which can be far quicker than a listing that runs out of budget."""
        count = self.count(data, tick)
        if count * kernel.STEPS_PER_LISTING > self.budget:
            raise self._over_budget(data, f"Scoring all {count:,} frequent itemsets")
        return count

    def peak_bytes(self, data: Transactions, deepest: int = LONGEST + 1) -> int:
        frequent = frequent_items(data, self.min_count)
        if not len(frequent.items):
            return SMALL_BYTES + 9 * len(data.item_names)
        size, words = layout_size(data, frequent)
        n_frequent = len(frequent.items)
        stack = 8 * _levels(data, n_frequent, deepest) * (n_frequent + words)
        return SMALL_BYTES + size + stack + 24 * n_frequent

    def _tally(
        self, data: Transactions, deepest: int, longest: int, tick: Tick
    ) -> list[tuple[int, int, int]]:
        tally = np.zeros((deepest + 1, longest + 1), np.int64)
        goal = kernel.Goal(self.min_count, deepest, longest, tally, np.empty(0, np.int32))
        for _ in self._search(data, frequent_items(data, self.min_count), goal, tick):
            pass
        return [(d, p, int(tally[d, p])) for d, p in np.argwhere(tally).tolist()]

    def _search(
        self, data: Transactions, frequent: Frequent, goal: kernel.Goal, tick: Tick
    ) -> Iterator[int]:
        """Yield at each pause how much of the listing is filled."""
        if not len(frequent.items):
            return
        levels = _levels(data, len(frequent.items), goal.deepest)
        lists, columns = lay_out(data, frequent, tick)
        stack = _first_stack(data.n_rows, frequent.supports, len(columns.shifts), levels)
        progress, outcome = stack.progress, kernel.PAUSED
        while outcome != kernel.FINISHED:
            tick()
            until = min(int(progress[kernel.STEPS]) + _STEPS_BETWEEN_TICKS, self.budget + 1)
            outcome = kernel.search(lists, columns, stack, goal, until)
            if outcome == kernel.TOO_LONG:
                raise self._too_many(data)
            if progress[kernel.STEPS] > self.budget:
                raise self._over_budget(data, "Mining")
            yield int(progress[kernel.LISTED])
            progress[kernel.LISTED] = 0

    def _exact(self, data: Transactions, count: int) -> int:
        if count > MOST_EXACT:
            raise self._too_many(data)
        return count

    def _too_many(self, data: Transactions) -> InputError:
        return InputError(
            f"More than 2^53 itemsets are in at least {counted(self.min_count, 'row')}, and so "
            f"large a count cannot be held exactly. {self._remedy(data)}"
        )

    def _over_budget(self, data: Transactions, work: str) -> InputError:
        return InputError(
            f"{work} at a support of {counted(self.min_count, 'row')} takes more than the budget "
            f"of {counted(self.budget, 'step')}. {self._remedy(data)} Or raise budget (--budget)."
        )

    def _remedy(self, data: Transactions) -> str:
        if self.min_count >= data.n_rows:
            return "Leave out the items that are in every row."
        higher = min(2 * self.min_count, (self.min_count + data.n_rows + 1) // 2)
        return (
            f"Try a higher support, such as --min-count {higher} "
            f"(--min-support {higher / data.n_rows:.2g})."
        )


def longest_for(size: int) -> int:
    """The most items whose subsets of that size can be counted exactly."""
    longest = size
    while math.comb(longest + 1, size) <= MOST_EXACT:
        longest += 1
    return longest


def _levels(data: Transactions, n_frequent: int, deepest: int) -> int:
    return min(n_frequent, deepest, int(np.diff(data.offsets).max())) + 1


def _first_stack(n_rows: int, supports: Ints, words: int, levels: int) -> kernel.Stack:
    """The empty itemset, with every frequent item as a candidate."""
    stop = 2 * len(supports)
    stack = kernel.Stack(
        frames=np.zeros(levels * kernel.FRAME_FIELDS, np.int64),
        candidates=np.empty(levels * stop, np.int32),
        prefixes=np.empty(levels * words, np.int64),
        progress=np.zeros(kernel.PROGRESS_FIELDS, np.int64),
    )
    stack.frames[kernel.STOP], stack.frames[kernel.SUPPORT] = stop, n_rows
    stack.candidates[:stop:2], stack.candidates[1:stop:2] = np.arange(len(supports)), supports
    stack.prefixes[:words] = -1
    stack.progress[kernel.WORDS] = words
    return stack
