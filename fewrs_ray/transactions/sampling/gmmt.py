"""The chain over matrices with fixed row and column sums."""

import math

import numpy as np

from fewrs_ray.core.arrays import AnyArray, frozen
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick
from fewrs_ray.native.random import generator_state
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.sampling.rows import Schedule, peak_bytes, rows_by_length, start_rows

_LEAST_DEFAULT_SWEEPS = 16


class MatrixSampler(ChainSampler):
    """Curveball trades between any two rows."""

    def __init__(self, data: Transactions) -> None:
        self.data = data
        members = rows_by_length(data)
        lengths = np.diff(data.offsets)[members]
        # A trade renews only as much of a long row as its guest holds, so it gets more turns.
        turns = np.maximum(1, np.rint(lengths / lengths.mean())).astype(np.int64)
        self.schedule = Schedule(
            frozen(np.repeat(members, turns), np.int32),
            members,
            frozen(np.array([0, turns.sum()]), np.int64),
            frozen(np.array([0, len(members)]), np.int64),
        )
        self.default_sweeps = max(_LEAST_DEFAULT_SWEEPS, 2 * math.ceil(math.log(data.n_rows)))
        self.task_bytes = peak_bytes(data, while_trading=8 * len(self.schedule.hosts))

    def start(self, state: AnyArray | None) -> Chain:
        return _MatrixChain(self, state)


class _MatrixChain(Chain):
    def __init__(self, sampler: MatrixSampler, state: AnyArray | None) -> None:
        self.schedule, self.rows = sampler.schedule, start_rows(sampler.data, state)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        return self.rows.trade(self.schedule, sweeps, 2, generator_state(rng), tick)

    def state(self) -> AnyArray:
        return self.rows.state

    def data(self) -> Transactions:
        return self.rows.data()
