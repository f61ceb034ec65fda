"""Names a support that runs, by trying ever lower ones on the data and on a resample."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import ExactSampler, NullModel, Tick, no_tick
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.layout import frequent_items
from fewrs_ray.transactions.mining.miner import Miner, TooMuchWork

_QUICK_STEPS = 1 << 27
_QUICK_STEPS_PER_ONE = 100
_ENOUGH_ITEMSETS = 1000
_LEAST_TELLING_COUNT = 5


@dataclass(frozen=True)
class Adviser:
    data: Transactions
    null: NullModel
    budget: int
    lists: bool
    """Whether the statistic visits every itemset, or only counts them."""

    @contextmanager
    def explaining(self, min_count: int, tick: Tick) -> Iterator[None]:
        """Adds a remedy to the miner's refusal."""
        try:
            yield
        except TooMuchWork as refusal:
            remedy = "No higher support helps: leave out the items that are in nearly every row."
            for share, n_itemsets in self._workable(min_count + 1, tick):
                remedy = f"Try {self._spelled(share, n_itemsets)}."
            raise InputError(f"{refusal.cause} {remedy}{refusal.other_remedy}") from None

    def suggestion(self) -> str:
        found = self._telling()
        return f" For these data, try {self._spelled(*found)}." if found else ""

    def suggested_options(self) -> dict[str, int]:
        return {"min_count": self._rows(found[0])} if (found := self._telling()) else {}

    def _telling(self) -> tuple[Fraction, int] | None:
        """A support that gives enough itemsets to be worth a test, and their number."""
        least, found = min(_LEAST_TELLING_COUNT, -(-self.data.n_rows // 10)), None
        for share, n_itemsets in self._workable(least, no_tick):
            found = share, n_itemsets
            if n_itemsets - np.sum(self.data.supports >= self._rows(share)) >= _ENOUGH_ITEMSETS:
                break
        return found

    def _workable(self, least: int, tick: Tick) -> Iterator[tuple[Fraction, int]]:
        """Falling supports that are mined quickly, each with its number of itemsets."""
        quick = max(_QUICK_STEPS, _QUICK_STEPS_PER_ONE * len(self.data.items))
        # Long rows can give the resamples more itemsets than the data has.
        samples, previous = [*self._resample(tick), self.data], 0
        for share in _round_shares():
            if (min_count := self._rows(share)) < least or previous == 1:
                return
            if min_count != previous:
                miner, previous = Miner(min_count, min(quick, -(-self.budget // 2))), min_count
                try:
                    counts = [self._mine(miner, sample, tick) for sample in samples]
                except TooMuchWork:
                    return
                yield share, counts[-1]

    def _mine(self, miner: Miner, data: Transactions, tick: Tick) -> int:
        if not self.lists:
            return miner.count(data, tick)
        n_itemsets = miner.require_listable(data, tick)
        for _ in miner.walk(data, frequent_items(data, miner.min_count), tick):
            pass
        return n_itemsets

    def _resample(self, tick: Tick) -> list[Transactions]:
        if not self.null.preserved():
            return []
        sampler, rng = self.null.prepare(self.data), np.random.default_rng(0)
        if isinstance(sampler, ExactSampler):
            return [sampler.draw(rng)]
        chain = sampler.start(None)
        chain.advance(sampler.default_sweeps, rng, tick)
        return [chain.data()]

    def _rows(self, share: Fraction) -> int:
        return math.ceil(share * self.data.n_rows)

    def _spelled(self, share: Fraction, n_itemsets: int) -> str:
        return (
            f"--min-count {self._rows(share)} (--min-support "
            f"{np.format_float_positional(float(share), trim='-')}), at which the frequent "
            f"itemsets number {n_itemsets:,}"
        )


def _round_shares() -> Iterator[Fraction]:
    yield from (Fraction(percent, 100) for percent in (100, 98, 95, *range(90, 0, -10)))
    for zeros in count(2):
        yield from (Fraction(digit, 10**zeros) for digit in (7, 5, 3, 2, 1))
