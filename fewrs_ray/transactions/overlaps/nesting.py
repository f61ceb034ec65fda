"""NODF, in time proportional to the number of ones."""

import math

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.protocols import FixedFamily, Tick
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions, rows_by_length
from fewrs_ray.transactions.overlaps.kernels import sum_nesting
from fewrs_ray.transactions.transposing import transposed, transposing_cost


class NestingMeter(FixedFamily):
    def __init__(self, data: Transactions, name: str) -> None:
        self.names = [name]
        n_items = int(np.count_nonzero(data.supports))
        self.unit = 100 / (math.comb(data.n_rows, 2) + math.comb(n_items, 2))
        self.steps = self.unit / max(data.supports.max(), np.diff(data.offsets).max())
        nanoseconds, size = transposing_cost(data)
        n_rows, n_names = data.n_rows, len(data.item_names)
        self.nanoseconds = 2 * nanoseconds + 50 * (n_rows + n_names)
        by_rows, by_items = 24 * n_rows + 8 * n_names, size + 8 * n_rows + 16 * n_names
        self.task_bytes = SMALL_BYTES + max(by_rows, by_items)

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        of_rows = _nesting(data)
        tick()
        return np.array([self.unit * (of_rows + _nesting(transposed(data)))])


def _nesting(data: Transactions) -> float:
    in_longer = np.zeros(len(data.item_names), np.int64)
    return sum_nesting(data.offsets, data.items, rows_by_length(data), in_longer)
