"""Chooses, among the significant itemsets, a few that each tell something new.

An itemset's merit is the evidence for its excess rows, for each of its items. Picks go by merit,
less what earlier picks have told, and skip what a significant part of the itemset explains.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations
from operator import and_
from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s
from fewrs_ray.core.protocols import Tick
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.layout import Frequent
from fewrs_ray.transactions.mining.miner import LISTED_AT_ONCE
from fewrs_ray.transactions.mining.scoring import Scorer, room_for
from fewrs_ray.transactions.transposing import transposed, transposing_cost

Ranks = tuple[int, ...]

MOST_ITEMS = 5
"""Longer itemsets are looked at only if no shorter one is significant."""

_MOST_FINDINGS = 10
_PAIRS_CONSIDERED = 1024
"""For each further item, half as many."""
_POOL_BYTES = 8 << 20
_NEARLY_ALL = 0.9
_LEAST_LIFT = 1.1
_LEAST_DEVIATIONS = 3
_LEAST_NOVELTY = 0.25
_NOVELTY_WITH_A_SHARED_ITEM = 0.6


class Itemset(NamedTuple):
    ranks: Ranks
    support: int
    expected: float
    score: float

    @property
    def lift(self) -> float:
        return self.support / self.expected


def candidates(
    scorer: Scorer, listings: Iterable[Int32s], floor: float
) -> list[tuple[float, Ranks]]:
    """Of each size, the itemsets of greatest merit among those that score above `floor`."""
    found = room_for(LISTED_AT_ONCE)
    pools: dict[int, list[tuple[Floats, Int32s]]] = {}
    for listing in listings:
        count = scorer.score(listing, floor, found)[1]
        supports, expected = found.supports[:count], found.expected[:count]
        sizes = np.argmax(found.ranks[:count] < 0, axis=1)
        merits = (supports * np.log(supports / expected) - supports + expected) / sizes
        for size in np.flatnonzero(np.bincount(sizes)).tolist():
            rows = np.flatnonzero(sizes == size)
            pool = pools.setdefault(size, [])
            pool.append((merits[rows], found.ranks[rows, :size]))
            if len(pool) > 16:
                pool[:] = [_best_of(pool, size)]
    best = (_best_of(pool, size) for size, pool in pools.items())
    return [
        (merit, tuple(ranks))
        for merits, itemsets in best
        for merit, ranks in zip(merits.tolist(), itemsets.tolist(), strict=True)
    ]


def _best_of(pool: list[tuple[Floats, Int32s]], size: int) -> tuple[Floats, Int32s]:
    merits, ranks = map(np.concatenate, zip(*pool, strict=True))
    room = max(_PAIRS_CONSIDERED >> (size - 2), _MOST_FINDINGS)
    best = np.argpartition(-merits, min(room, len(merits)) - 1)[:room]
    return merits[best], ranks[best]


class Chooser:
    """Sets of rows are Python integers, with a bit for each row."""

    def __init__(
        self, data: Transactions, frequent: Frequent, scorer: Scorer, floor: float
    ) -> None:
        self.frequent, self.scorer, self.floor = frequent, scorer, floor
        self.n_rows, self.holders = data.n_rows, transposed(data)
        self.columns: dict[int, int] = {}
        self.judged: dict[Ranks, Itemset] = {}

    def choose(self, offered: list[tuple[float, Ranks]], tick: Tick) -> list[Itemset]:
        picks: list[tuple[Itemset, int]] = []
        # Novelty only falls, so an itemset is brought up to date when it reaches the front.
        queue = [(-merit, ranks, 1.0, 0) for merit, ranks in offered]
        heapq.heapify(queue)
        while queue and len(picks) < _MOST_FINDINGS:
            tick()
            priority, ranks, novelty, n_compared = heapq.heappop(queue)
            if n_compared < len(picks):
                left = self._novelty(ranks, picks[n_compared:])
                if novelty * left >= _LEAST_NOVELTY:
                    heapq.heappush(queue, (priority * left, ranks, novelty * left, len(picks)))
            elif not self._is_explained(itemset := self._judge(ranks)):
                picks.append((itemset, self._rows(ranks)))
        # An itemset that is barely above its expected support is shown only for want of another.
        strong = [itemset for itemset, _ in picks if itemset.lift >= _LEAST_LIFT]
        return strong or [itemset for itemset, _ in picks]

    def _novelty(self, ranks: Ranks, picks: list[tuple[Itemset, int]]) -> float:
        """The share of an itemset that those picks leave untold."""
        shared = [len(set(ranks).intersection(pick.ranks)) for pick, _ in picks]
        if max(shared) > 1:
            return 0
        rows, n, novelty = (
            self._rows(ranks),
            self.n_rows,
            _NOVELTY_WITH_A_SHARED_ITEM ** sum(shared),
        )
        size = rows.bit_count()
        for pick, its_rows in picks:
            excess = max(n * (rows & its_rows).bit_count() - size * pick.support, 0)
            novelty *= 1 - excess**2 / max(size * (n - size) * pick.support * (n - pick.support), 1)
        return novelty

    def _is_explained(self, itemset: Itemset) -> bool:
        """Whether it has about the rows that two of its parts would give it, were they unrelated.

        Only a significant part explains anything, so the smallest significant itemsets all stay.
        """
        for parts in _splits(itemset.ranks):
            known = [p for p in map(self._judge, parts) if p.score > self.floor]
            if not known:
                continue
            if len(parts) == 1 and itemset.support >= _NEARLY_ALL * known[0].support:
                return True
            explained = itemset.expected * math.prod(part.lift for part in known)
            enough = max(_LEAST_LIFT * explained, explained + _LEAST_DEVIATIONS * explained**0.5)
            if itemset.support < enough:
                return True
        return False

    def _judge(self, ranks: Ranks) -> Itemset:
        if ranks not in self.judged:
            support = self._rows(ranks).bit_count()
            self.judged[ranks] = Itemset(ranks, support, *self.scorer.score_one(ranks, support))
        return self.judged[ranks]

    def _rows(self, ranks: Ranks) -> int:
        return reduce(and_, map(self._column, ranks))

    def _column(self, rank: int) -> int:
        if rank not in self.columns:
            item, holds = self.frequent.items[rank], np.zeros(self.n_rows, bool)
            holds[self.holders.items[slice(*self.holders.offsets[item : item + 2])]] = True
            self.columns[rank] = int.from_bytes(np.packbits(holds).tobytes())
        return self.columns[rank]


def choosing_bytes(data: Transactions, frequent: Frequent) -> int:
    """Beyond what mining takes: the rows of each item, a bitset for each in use, and the pools."""
    n_columns = min(len(frequent.items), 6 * _PAIRS_CONSIDERED)
    return transposing_cost(data)[1] + (n_columns + 32) * data.n_rows // 7 + _POOL_BYTES


def _splits(ranks: Ranks) -> Iterator[list[Ranks]]:
    """Each way to split off one item or two, without any part that is a single item."""
    for size in range(1, min(3, len(ranks) - 1)):
        for part in combinations(ranks, size):
            rest = tuple(rank for rank in ranks if rank not in part)
            yield [rest, part][:size]
