"""The chain over matrices with fixed row and column sums."""

import math

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, frozen, offsets_of
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick
from fewrs_ray.native.random import generator_state
from fewrs_ray.transactions.data import Transactions, rows_by_length
from fewrs_ray.transactions.sampling.rows import (
    Schedule,
    peak_bytes,
    start_rows,
    sweep_nanoseconds,
)

_LEAST_DEFAULT_SWEEPS = 16
_NOTABLE_SHARE_STUCK = 0.1


class MatrixSampler(ChainSampler):
    """Curveball trades between any two rows of one stratum."""

    def __init__(self, data: Transactions) -> None:
        self.data = data
        strata = np.zeros(data.n_rows, np.int32) if data.strata is None else data.strata
        members = rows_by_length(data)
        members = members[np.argsort(strata[members], kind="stable")]
        lengths, sizes = np.diff(data.offsets)[members], np.unique_counts(strata[members]).counts
        bounds = offsets_of(sizes)
        means = np.add.reduceat(lengths, bounds[:-1]) / sizes
        # A trade renews only as much of a long row as its guest holds, so it gets more turns.
        turns = np.maximum(1, np.rint(lengths / np.repeat(means, sizes))).astype(np.int64)
        self.schedule = Schedule(
            frozen(np.repeat(members, turns), np.int32),
            frozen(members, np.int32),
            frozen(offsets_of(turns)[bounds], np.int64),
            frozen(bounds, np.int64),
        )
        self.default_sweeps = max(_LEAST_DEFAULT_SWEEPS, 2 * math.ceil(math.log(data.n_rows)))
        self.task_bytes = peak_bytes(data, while_trading=8 * len(self.schedule.hosts))
        self.nanoseconds = sweep_nanoseconds(data)
        self.notes = () if data.strata is None else _about_stuck_strata(data, strata, self.schedule)

    def start(self, state: AnyArray | None) -> Chain:
        return _MatrixChain(self, state)


def _about_stuck_strata(data: Transactions, strata: Int32s, schedule: Schedule) -> tuple[str, ...]:
    """No trade changes a stratum in which each row holds all that the shorter ones do.

    Just then its pairs of rows share, in all, as much as their lengths allow.
    """
    members, bounds = schedule.members, schedule.member_bounds
    lengths, n_items = np.diff(data.offsets), len(data.item_names)
    cells, holders = np.unique_counts(np.repeat(strata * np.int64(n_items), lengths) + data.items)
    shared = np.bincount(cells // n_items, holders * (holders - 1) // 2, data.n_rows)
    n_longer = np.repeat(bounds[1:], np.diff(bounds)) - 1 - np.arange(len(members))
    allowed = np.bincount(strata[members], lengths[members] * n_longer, data.n_rows)
    n_stuck = int(np.count_nonzero((shared == allowed)[strata]))
    if n_stuck < _NOTABLE_SHARE_STUCK * data.n_rows:
        return ()
    outcome = f"Nothing can move in the strata of {n_stuck:,} of the {data.n_rows:,} transactions"
    if n_stuck == data.n_rows:
        outcome = "Nothing can move within any stratum, so the test cannot find anything"
    return (
        f"{outcome}: they are so small or alike that no two in one have items to trade. "
        "Give --within a column with fewer, larger groups.",
    )


class _MatrixChain(Chain):
    def __init__(self, sampler: MatrixSampler, state: AnyArray | None) -> None:
        self.schedule, self.rows = sampler.schedule, start_rows(sampler.data, state)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        return self.rows.trade(self.schedule, sweeps, 2, generator_state(rng), tick)

    def state(self) -> AnyArray:
        return self.rows.state

    def data(self) -> Transactions:
        return self.rows.data()
