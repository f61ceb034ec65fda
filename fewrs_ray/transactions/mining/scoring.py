"""Scores the itemsets that the miner lists, and keeps the best."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s, frozen
from fewrs_ray.transactions.mining.expectation import Expectation
from fewrs_ray.transactions.mining.miner import LISTED_AT_ONCE, LONGEST
from fewrs_ray.transactions.mining.score_kernel import Found, Path, score_listing


class Scorer:
    def __init__(self, n_rows: int, model: Expectation) -> None:
        self.n_rows, self.model, self.scales = n_rows, model, _scales(len(model.shares))
        by_group = (LONGEST + 1, len(model.group_rows))
        self.path = Path(
            ranks=np.zeros(LONGEST + 1, np.int32),
            expected=np.full(by_group, model.group_rows),
            surprise=np.zeros(by_group),
            share=np.ones(LONGEST + 1),
            odds=np.zeros(LONGEST + 1),
        )

    def score(self, listing: Int32s, floor: float, found: Found) -> tuple[float, int]:
        return score_listing(listing, self.n_rows, self.model, self.scales, self.path, floor, found)

    def score_one(self, ranks: Sequence[int], support: int) -> tuple[float, float]:
        """The expected support and the score, for two or more rising ranks."""
        path = [(size, rank, support) for size, rank in enumerate(reversed(ranks), 1)]
        found = room_for(len(ranks))
        last = self.score(np.array(path, np.int32).ravel(), -1.0, found)[1] - 1
        return float(found.expected[last]), float(found.scores[last])


def _scales(n_frequent: int) -> Floats:
    """By size, about the largest of as many normal values as there are itemsets up to that size."""
    of_size = (math.comb(n_frequent, size) * (size > 1) for size in range(LONGEST + 1))
    return frozen(np.sqrt([2 * math.log(max(n, 2)) for n in accumulate(of_size)]), np.float64)


def room_for(count: int) -> Found:
    ranks = np.empty((count, LONGEST + 1), np.int32)
    return Found(np.empty(count), np.empty(count, np.int32), np.empty(count), ranks)


def best_of(scorer: Scorer, listings: Iterable[Int32s], count: int) -> Found:
    found, held, floor = room_for(2 * count + LISTED_AT_ONCE), 0, -1.0
    for listing in listings:
        held += scorer.score(listing, floor, Found._make(column[held:] for column in found))[1]
        if held > 2 * count:
            held = _keep_best(found, held, count)
            floor = float(found.scores[held - 1])
    held = _keep_best(found, held, count)
    return Found._make(column[:held] for column in found)


def _keep_best(found: Found, held: int, count: int) -> int:
    order = np.argsort(-found.scores[:held], kind="stable")[:count]
    for column in found:
        column[: len(order)] = column[order]
    return len(order)
