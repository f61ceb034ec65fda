"""Counts or lists frequent itemsets, within a budget and with pauses to be cancelled in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s, Ints
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.intrinsics import LANES
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions
from fewrs_ray.transactions.mining import search_kernel as kernel
from fewrs_ray.transactions.mining.layout import (
    Frequent,
    frequent_items,
    is_dense,
    lay_out,
    layout_size,
    pairing_nanoseconds,
)

MOST_EXACT = 2**53
"""A 64-bit float holds every whole number up to this one."""

LONGEST = 53
"""A frequent itemset with more items has more than `MOST_EXACT` frequent subsets."""

LISTED_AT_ONCE = 4096

_STEPS_BETWEEN_TICKS = 1 << 26
_COST_BINS = 256
_MOST_COSTED = 2000


class TooMuchWork(InputError):
    """The support is too low. Which one would do is for an `Adviser` to find."""

    def __init__(self, cause: str, other_remedy: str = "") -> None:
        super().__init__(cause + other_remedy)
        self.cause, self.other_remedy = cause, other_remedy


@dataclass(frozen=True)
class Miner:
    min_count: int
    budget: int

    def count(self, data: Transactions, tick: Tick) -> int:
        """The number of non-empty frequent itemsets."""
        *_, tally = self._tallies(data, LONGEST + 1, LONGEST, tick)
        return self._exact(_total(tally))

    def count_by_size(self, data: Transactions, largest: int, tick: Tick) -> list[int]:
        """The numbers of frequent itemsets of 1 to `largest` items, for `largest` of 4 or more."""
        counts = [0] * largest
        *_, tally = self._tallies(data, largest, longest_for(largest), tick)
        for depth, perfect in np.argwhere(tally).tolist():
            for added in range(min(perfect, largest - depth) + 1):
                counts[depth + added - 1] += int(tally[depth, perfect]) * math.comb(perfect, added)
        return [self._exact(count) for count in counts]

    def walk(
        self, data: Transactions, frequent: Frequent, tick: Tick, deepest: int = LONGEST + 1
    ) -> Iterator[Int32s]:
        """Batches of (size, rank of the last item, support), flat and valid until the next.

        An itemset extends the latest one that is smaller by an item.
        """
        listing, no_tally = np.empty(3 * LISTED_AT_ONCE, np.int32), np.empty((0, 0), np.int64)
        goal = kernel.Goal(self.min_count, deepest, LONGEST, no_tally, listing)
        for n_listed in self._search(data, frequent, goal, tick):
            yield listing[:n_listed]

    def require_listable(self, data: Transactions, tick: Tick) -> int:
        """Count first, and only until it is certain that a listing would run out of budget."""
        frequent = frequent_items(data, self.min_count)
        most = self.budget // _least_steps_to_list(data, frequent, tick) + len(frequent.items)
        for tally in self._tallies(data, LONGEST + 1, LONGEST, tick):
            if (count := _total(tally)) > most:
                raise self._over_budget(f"Scoring the {count:,} or more frequent itemsets")
        return self._exact(count)

    def nanoseconds(self, data: Transactions, for_each: float = 0) -> float:
        """Roughly what a resample takes to mine, with that much more for each itemset."""
        frequent = frequent_items(data, self.min_count)
        if not len(frequent.items):
            return len(data.items)
        count = _chance_itemsets(frequent.supports / data.n_rows, self.min_count / data.n_rows)
        words = layout_size(data, frequent)[1]
        return 100_000 + pairing_nanoseconds(data, frequent) + count * (for_each + 10 + words / 4)

    def peak_bytes(self, data: Transactions, deepest: int = LONGEST + 1) -> int:
        frequent = frequent_items(data, self.min_count)
        if not len(frequent.items):
            return SMALL_BYTES + 9 * len(data.item_names)
        size, words = layout_size(data, frequent)
        n_frequent = len(frequent.items)
        stack = 8 * _levels(data, n_frequent, deepest) * (n_frequent + words)
        return SMALL_BYTES + size + stack + 24 * n_frequent

    def _tallies(
        self, data: Transactions, deepest: int, longest: int, tick: Tick
    ) -> Iterator[Ints]:
        """The one tally, at each pause and at the end."""
        tally = np.zeros((deepest + 1, longest + 1), np.int64)
        goal = kernel.Goal(self.min_count, deepest, longest, tally, np.empty(0, np.int32))
        yield tally
        for _ in self._search(data, frequent_items(data, self.min_count), goal, tick):
            yield tally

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
                raise self._too_many()
            if progress[kernel.STEPS] > self.budget:
                raise self._over_budget("Mining")
            yield int(progress[kernel.LISTED])
            progress[kernel.LISTED] = 0

    def _exact(self, count: int) -> int:
        if count > MOST_EXACT:
            raise self._too_many()
        return count

    def _too_many(self) -> TooMuchWork:
        return TooMuchWork(
            f"More than 2^53 itemsets are in at least {counted(self.min_count, 'row')}, and so "
            "large a count cannot be held exactly."
        )

    def _over_budget(self, work: str) -> TooMuchWork:
        return TooMuchWork(
            f"{work} at a support of {counted(self.min_count, 'row')} takes more than the budget "
            f"of {counted(self.budget, 'step')}.",
            " Or raise budget (--budget).",
        )


def _total(tally: Ints) -> int:
    return sum(n << perfect for perfect, n in enumerate(tally.sum(axis=0).tolist()))


def _least_steps_to_list(data: Transactions, frequent: Frequent, tick: Tick) -> int:
    """For an itemset of two or more items. On dense data, each is also counted in a bitset."""
    if len(frequent.items) and is_dense(data, frequent):
        words = len(lay_out(data, frequent, tick)[1].shifts)
        return kernel.STEPS_PER_LISTING + kernel.STEPS_PER_CANDIDATE + words // LANES
    return kernel.STEPS_PER_LISTING


def _chance_itemsets(shares: Floats, least_share: float) -> float:
    """About how many sets of these items would be frequent, were the items independent."""
    costs = np.log(shares) / min(math.log(least_share), -1e-9) * _COST_BINS
    ways = np.zeros(_COST_BINS + 1)
    ways[0] = 1
    for cost in np.rint(costs[costs + costs[0] <= _COST_BINS][:_MOST_COSTED]).astype(int):
        ways[cost:] = np.minimum(ways[cost:] + ways[: len(ways) - cost], MOST_EXACT)
    return float(ways.sum())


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
