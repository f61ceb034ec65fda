"""Every frequent itemset as a searched family: its best score, and its best members."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import Evaluator, Observed, Tick
from fewrs_ray.transactions.data import Transactions, name_in_set
from fewrs_ray.transactions.mining.advice import Adviser
from fewrs_ray.transactions.mining.expectation import (
    Expectation,
    from_margins,
    from_strata,
    from_supports,
)
from fewrs_ray.transactions.mining.findings import (
    MOST_ITEMS,
    Chooser,
    Itemset,
    candidates,
    choosing_bytes,
)
from fewrs_ray.transactions.mining.layout import Frequent, frequent_items
from fewrs_ray.transactions.mining.miner import LISTED_AT_ONCE, LONGEST, Miner
from fewrs_ray.transactions.mining.scoring import Scorer, best_of, room_for
from fewrs_ray.transactions.traits import JOINT_MARGINS, LENGTHS

_ALICE_CAUTION = (
    "Under alice, a true association can make unrelated itemsets significant more often than "
    "alpha allows; the guarantee is firm only if there is none. To list itemsets, prefer gmmt."
)
_CLEAR_OF_A_TIE = 1e-12


class ItemsetRanker(Evaluator):
    def __init__(self, adviser: Adviser, min_count: int, top: int) -> None:
        self.adviser, self.miner, self.top = adviser, Miner(min_count, adviser.budget), top
        data, kept = adviser.data, adviser.null.preserved()
        frequent = frequent_items(data, min_count)
        self.shared_model: Expectation | None = None
        if LENGTHS in kept and data.strata is not None:
            self.shared_model = from_strata(data, data.strata, frequent)
        elif LENGTHS in kept:
            self.shared_model = from_margins(data, frequent, joint=JOINT_MARGINS in kept)
        n_groups = len(self.shared_model.group_rows) if self.shared_model else 1
        self.cautions = (_ALICE_CAUTION,) if JOINT_MARGINS in kept else ()
        self.task_bytes = (
            self.miner.peak_bytes(data) + 12 * LISTED_AT_ONCE + 16 * LONGEST * n_groups
        )
        self.findings_bytes = choosing_bytes(data, frequent)
        self.nanoseconds = self.miner.nanoseconds(data, for_each=30 + 2 * n_groups)

    def evaluate(self, data: Transactions, tick: Tick) -> Floats:
        frequent = frequent_items(data, self.miner.min_count)
        scorer, nowhere = self._scorer(data, frequent), room_for(0)
        with self.adviser.explaining(self.miner.min_count, tick):
            listings = self.miner.walk(data, frequent, tick)
            bests = (scorer.score(listing, 0.0, nowhere)[0] for listing in listings)
            return np.array([max(bests, default=0.0)])

    def observe(self, data: Transactions, tick: Tick) -> Observed:
        frequent = frequent_items(data, self.miner.min_count)
        with self.adviser.explaining(self.miner.min_count, tick):
            n_searched = self.miner.require_listable(data, tick) - len(frequent.items)
            listings = self.miner.walk(data, frequent, tick)
            best = best_of(self._scorer(data, frequent), listings, self.top + 1)
        itemsets = [
            Itemset(tuple(ranks[: ranks.index(-1)]), support, expected, score)
            for score, support, expected, ranks in zip(*(c.tolist() for c in best), strict=True)
        ]
        note = f"No two items share {counted(self.miner.min_count, 'row')}. Lower the support."
        return replace(
            _as_observed(data, frequent, itemsets[: self.top]),
            facts={"min_count": self.miner.min_count, "itemsets": n_searched},
            notes=self.cautions if n_searched else (note,),
            next_score=itemsets[-1].score if len(itemsets) > self.top else None,
        )

    def findings(self, data: Transactions, threshold: float, tick: Tick) -> Observed:
        frequent = frequent_items(data, self.miner.min_count)
        scorer, floor = self._scorer(data, frequent), threshold + _CLEAR_OF_A_TIE * (1 + threshold)
        for deepest in (MOST_ITEMS, LONGEST + 1):
            if offered := candidates(scorer, self.miner.walk(data, frequent, tick, deepest), floor):
                break
        picks = Chooser(data, frequent, scorer, floor).choose(offered, tick)
        return _as_observed(data, frequent, picks)

    def _scorer(self, data: Transactions, frequent: Frequent) -> Scorer:
        # A user's null may change the supports, so then each data set is judged by its own.
        return Scorer(data.n_rows, self.shared_model or from_supports(data, frequent))


def _as_observed(data: Transactions, frequent: Frequent, itemsets: Sequence[Itemset]) -> Observed:
    shown = [name_in_set(data.item_names[item]) for item in frequent.items]
    return Observed(
        names=[", ".join(shown[rank] for rank in itemset.ranks) for itemset in itemsets],
        values=np.array([itemset.support for itemset in itemsets], np.float64),
        scores=np.array([itemset.score for itemset in itemsets], np.float64),
        details={
            "size": [len(itemset.ranks) for itemset in itemsets],
            "expected": [itemset.expected for itemset in itemsets],
            "lift": [itemset.lift for itemset in itemsets],
        },
    )
