"""The rows that every two items share, as a fixed family of analyses."""

import math

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Floats
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.core.protocols import Evaluator, Observed, Tick
from fewrs_ray.transactions.data import Transactions, name_in_set
from fewrs_ray.transactions.mining.layout import Frequent, frequent_items, supports_of
from fewrs_ray.transactions.overlaps.sharing import cost_of_counting, count_shared

MOST_PAIRS = 1_000_000
_MOST_ITEMS = (1 + math.isqrt(1 + 8 * MOST_PAIRS)) // 2


def least_count_that_fits(supports: AnyArray) -> int:
    return int(np.sort(supports)[-1 - _MOST_ITEMS]) + 1 if len(supports) > _MOST_ITEMS else 1


class PairCounter(Evaluator):
    """It makes the names only to observe, so that they do not travel with every task."""

    def __init__(self, data: Transactions, min_count: int) -> None:
        self.min_count, self.chosen = min_count, frequent_items(data, min_count)
        self.n_pairs = math.comb(len(self.chosen.items), 2)
        if not 0 < self.n_pairs <= MOST_PAIRS:
            raise self._too_many() if self.n_pairs else self._too_few(data)
        nanoseconds, size = cost_of_counting(data, self.chosen)
        self.nanoseconds, self.task_bytes = nanoseconds + self.n_pairs, size + 8 * self.n_pairs

    def count_values(self) -> int:
        return self.n_pairs

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        items = self.chosen.items
        supports = supports_of(data)[items]
        if self.min_count > 1 and not np.array_equal(supports, self.chosen.supports):
            raise InputError(
                "This null changes the items' supports, so choosing items by their support would "
                "bias the test. Leave out --min-count, or use a null that keeps the supports."
            )
        shared = np.empty(self.n_pairs)
        count_shared(data, Frequent(items, supports), shared, tick)
        return shared

    def observe(self, data: Transactions, tick: Tick) -> Observed:
        names = np.array([data.item_names[item] for item in self.chosen.items], object)
        shown = [name_in_set(name) for name in names]
        second, first = np.tril_indices(len(names), -1)
        return Observed(
            [f"{one}, {other}" for rank, other in enumerate(shown) for one in shown[:rank]],
            self.evaluate(data, tick),
            details={"first": names[first].tolist(), "second": names[second].tolist()},
            facts={"min_count": self.min_count, "items": len(names)},
            steps=np.ones(self.n_pairs),
        )

    def _too_many(self) -> InputError:
        supports = self.chosen.supports
        enough = least_count_that_fits(supports)
        n_left = int(np.count_nonzero(supports >= enough))
        remedy = f"Give --min-count {enough}, which leaves {math.comb(n_left, 2):,} pairs."
        return InputError(
            f"The {len(supports):,} items that occur at least {counted(self.min_count, 'time')} "
            f"make {self.n_pairs:,} pairs, and at most {MOST_PAIRS:,} can be tested. "
            + (remedy if n_left > 1 else f"Leave out all but {_MOST_ITEMS:,} of the items.")
        )

    def _too_few(self, data: Transactions) -> InputError:
        second = int(np.sort(data.supports)[-2:][0])
        return InputError(
            f"No two items each occur {counted(self.min_count, 'time')}, so there is no pair to "
            f"test. Give --min-count {second} or less."
        )
