"""The number of frequent itemsets, as a fixed family of analyses."""

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import FixedFamily, Observed, Tick
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.advice import Adviser
from fewrs_ray.transactions.mining.miner import Miner

_LARGEST_SIZE = 10


class ItemsetCounter(FixedFamily):
    def __init__(self, adviser: Adviser, min_count: int, *, by_size: bool) -> None:
        self.adviser, self.miner, self.by_size = adviser, Miner(min_count, adviser.budget), by_size
        data = adviser.data
        self.nanoseconds = self.miner.nanoseconds(data)
        if by_size:
            self.names = [f"size {size}" for size in range(1, _LARGEST_SIZE + 1)]
            self.task_bytes = self.miner.peak_bytes(data, _LARGEST_SIZE)
        else:
            self.names = ["frequent itemsets"]
            self.task_bytes = self.miner.peak_bytes(data)

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        with self.adviser.explaining(self.miner.min_count, tick):
            if self.by_size:
                return np.array(self.miner.count_by_size(data, _LARGEST_SIZE, tick), np.float64)
            return np.array([self.miner.count(data, tick)], np.float64)

    def observe(self, data: Transactions, tick: Tick) -> Observed:
        counts, min_count = self.evaluate(data, tick), self.miner.min_count
        note = (
            f"No item is in {counted(min_count, 'row')}: the most frequent is in "
            f"{data.supports.max():,}. Lower the support."
        )
        notes = () if counts.any() else (note,)
        return Observed(
            self.names,
            counts,
            facts={"min_count": min_count},
            notes=notes,
            steps=np.ones(len(counts)),
        )
