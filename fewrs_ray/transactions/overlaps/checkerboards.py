"""The C-score. Multiplied out, only the squares of the shared rows need a visit to each pair."""

import math

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.protocols import FixedFamily, Tick
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.layout import frequent_items, supports_of
from fewrs_ray.transactions.overlaps.kernels import count_paths
from fewrs_ray.transactions.overlaps.sharing import cost_of_counting, count_shared
from fewrs_ray.transactions.transposing import transposed, transposing_cost


class CheckerboardCounter(FixedFamily):
    def __init__(self, data: Transactions, name: str) -> None:
        self.names = [name]
        self.n_pairs = math.comb(int(np.count_nonzero(data.supports)), 2)
        self.steps = 1 / self.n_pairs
        by_items, by_rows = (
            cost_of_counting(side, frequent_items(side, 1)) for side in (data, transposed(data))
        )
        turning = transposing_cost(data)
        by_rows = by_rows[0] + turning[0], by_rows[1] + turning[1]
        self.pairs_rows = by_rows < by_items
        self.nanoseconds, self.task_bytes = min(by_items, by_rows)

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        supports, n_ones = supports_of(data), len(data.items)
        own = int(supports @ supports)
        if self.pairs_rows:
            # A matrix times its transpose has one sum of squares, whichever comes first.
            lengths = np.diff(data.offsets)
            squares = _sum_squares(transposed(data), tick) + (int(lengths @ lengths) - own) // 2
        else:
            squares = _sum_squares(data, tick)
        total = (n_ones**2 - own) // 2 - count_paths(data.offsets, data.items, supports) + squares
        return np.array([total / self.n_pairs])


def _sum_squares(data: Transactions, tick: Tick) -> int:
    return count_shared(data, frequent_items(data, 1), np.empty(0), tick)
