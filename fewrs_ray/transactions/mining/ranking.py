"""Every frequent itemset as a searched family: its best score, and its best members."""

import math
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s, frozen
from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import Evaluator, NullModel, Observed, Tick
from fewrs_ray.transactions.data import Transactions, name_in_set
from fewrs_ray.transactions.mining.expectation import Expectation, from_margins, from_supports
from fewrs_ray.transactions.mining.layout import Frequent, frequent_items
from fewrs_ray.transactions.mining.miner import LISTED_AT_ONCE, LONGEST, Miner
from fewrs_ray.transactions.mining.score_kernel import Found, Path, score_listing
from fewrs_ray.transactions.nulls import GMMT, Alice

_ALICE_CAUTION = (
    "Under alice, a true association can make unrelated itemsets significant more often than "
    "alpha allows; the guarantee is firm only if there is none. To list itemsets, prefer gmmt."
)


class ItemsetRanker(Evaluator):
    def __init__(
        self, data: Transactions, null: NullModel, min_count: int, budget: int, top: int
    ) -> None:
        self.miner, self.top = Miner(min_count, budget), top
        self.shared_model: Expectation | None = None
        if isinstance(null, GMMT | Alice):
            frequent = frequent_items(data, min_count)
            self.shared_model = from_margins(data, frequent, joint=isinstance(null, Alice))
        self.cautions = (_ALICE_CAUTION,) if isinstance(null, Alice) else ()
        self.task_bytes = self.miner.peak_bytes(data) + 12 * LISTED_AT_ONCE

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        frequent = frequent_items(data, self.miner.min_count)
        scorer, nowhere = self._scorer(data, frequent), _room_for(0)
        listings = self.miner.walk(data, frequent, tick)
        bests = (scorer.score(listing, 0.0, nowhere)[0] for listing in listings)
        return np.array([max(bests, default=0.0)])

    def observe(self, data: Transactions, tick: Tick) -> Observed:
        frequent = frequent_items(data, self.miner.min_count)
        n_searched = self.miner.require_listable(data, tick) - len(frequent.items)
        listings = self.miner.walk(data, frequent, tick)
        best = _best(self._scorer(data, frequent), listings, self.top + 1)
        scores, supports, expected, ranks = Found._make(column[: self.top] for column in best)
        itemsets = [frequent.items[row[: np.argmax(row < 0)]] for row in ranks]
        note = f"No two items share {counted(self.miner.min_count, 'row')}. Lower the support."
        return Observed(
            names=[", ".join(name_in_set(data.item_names[i]) for i in items) for items in itemsets],
            values=supports.astype(np.float64),
            scores=scores,
            details={
                "size": [len(items) for items in itemsets],
                "expected": expected.tolist(),
                "lift": (supports / expected).tolist(),
            },
            facts={"min_count": self.miner.min_count, "itemsets": n_searched},
            notes=self.cautions if n_searched else (note,),
            next_score=float(best.scores[-1]) if len(best.scores) > self.top else None,
        )

    def _scorer(self, data: Transactions, frequent: Frequent) -> "_Scorer":
        # A user's null may change the supports, so then each data set is judged by its own.
        return _Scorer(data.n_rows, self.shared_model or from_supports(data, frequent))


class _Scorer:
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


def _scales(n_frequent: int) -> Floats:
    """By size, about the largest of as many normal values as there are itemsets up to that size."""
    of_size = (math.comb(n_frequent, size) * (size > 1) for size in range(LONGEST + 1))
    return frozen(np.sqrt([2 * math.log(max(n, 2)) for n in accumulate(of_size)]), np.float64)


def _room_for(count: int) -> Found:
    ranks = np.empty((count, LONGEST + 1), np.int32)
    return Found(np.empty(count), np.empty(count, np.int32), np.empty(count), ranks)


def _best(scorer: _Scorer, listings: Iterable[Int32s], count: int) -> Found:
    found, held, floor = _room_for(2 * count + LISTED_AT_ONCE), 0, -1.0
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
