"""A few significant subgroups that each tell something new.

This is matching pursuit. Each round regresses the outcome on the strata and the picks so far, and
picks the significant subgroup that best explains what is left over. The choice may be rough, but
not the verdict: every pick has the score that the search would give it.
"""

import math
import sys

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Flags, Floats, Ints, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.tables.language import Language
from fewrs_ray.tables.search import Search
from fewrs_ray.tables.search_kernels import CONDITIONS, ROWS, SCORE, SUM, sum_shares
from fewrs_ray.tables.strata import Strata
from fewrs_ray.tables.targets import Target

MOST_FINDINGS = 10
BYTES_A_ROW = 90
"""What the regression takes, beyond a search's memory."""

_ROUNDED_UP = 1 + 4 * sys.float_info.epsilon
_CANDIDATES_OF_A_DEPTH = 300, 5_000
_SHARE_OF_A_SEARCH = 0.01
_MOST_ATTEMPTS = 3 * MOST_FINDINGS
_PRICE_OF_A_CONDITION = 0.9
"""One more condition multiplies a subgroup's merit by this."""
_MOSTLY_ITS_OWN = 2 / 3
"""If this share of a subgroup's excess is left over, the picks do not explain it."""
_SPENT = 0.2
"""With less than this left over, they do."""
_NEARLY_ALL = 0.9
"""A subgroup with more of the rows than this is hardly different from the table."""


def distinct_hits(
    search: Search, strata: Strata, target: Target, threshold: float, tick: Tick
) -> Ints:
    """In the order in which they were picked."""
    floor = math.floor((threshold + (target.slack or 0)) * target.divisor * _ROUNDED_UP) + 1
    # A costly search affords more candidates, and its many conditions need them.
    affordable = search.language.words_visited / len(search.language.covers) * _SHARE_OF_A_SEARCH
    count = int(np.clip(affordable, *_CANDIDATES_OF_A_DEPTH))
    leaders = list(search.leaders(target, count, tick, floor=floor))
    if not len(leaders[-1]):
        return leaders[-1]
    pursuit = _Pursuit(search, strata, target, floor, tick)
    singles = pursuit.longer(np.full_like(leaders[-1][0], -1))
    longer = [hits[_lengths(hits) == length] for length, hits in enumerate(leaders[1:], 2)]
    pool = np.concatenate([singles, *longer])
    picks, spreads, left = pool[:0], pursuit.spreads(pool), pool[:, SUM].astype(np.float64)
    for _ in range(_MOST_ATTEMPTS):
        merits, is_new = pursuit.appraise(pool, spreads, left)
        if not is_new.any():
            break
        best = np.argmax(merits * is_new)
        if (pick := pursuit.polished(pool[best], merits[best])) is None:
            left[best] = 0
            continue
        picks = np.r_[picks, [pick]]
        if len(picks) == MOST_FINDINGS:
            break
        pursuit.regression.add(_rows_of(search.language, pick[CONDITIONS:]))
        left = pursuit.left_over(pool)
        alive = left / pool[:, SUM] > _SPENT
        pool, spreads, left = pool[alive], spreads[alive], left[alive]
    return picks


class _Regression:
    """Least squares of the weights on the strata and some subgroups. Rows go unit by unit."""

    def __init__(self, language: Language, strata: Strata, weights: Ints) -> None:
        self.language, self.weights = language, weights.take(language.rows).astype(np.float64)
        self.strata = Strata(None if strata.codes is None else strata.codes.take(language.rows))
        self.patterns = np.zeros(len(weights), np.intp)
        """Bit k says whether a row is in subgroup k."""
        self.products, self.totals = np.zeros((0, 0)), np.zeros(0)
        self._leave(self.weights)

    def add(self, rows: Flags) -> None:
        count = len(self.totals) + 1
        self.patterns += rows * (1 << count - 1)
        members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
        shared = np.bincount(self.patterns, self.strata.centred(rows), len(members)) @ members
        self.products = np.pad(self.products, (0, 1))
        self.products[-1] = self.products[:, -1] = shared
        self.totals = np.r_[self.totals, np.sum(self.weights * rows)]
        effects = np.linalg.lstsq(self.products, self.totals)[0]
        self._leave(self.weights - self.strata.centred((members @ effects)[self.patterns]))

    def _leave(self, residuals: Floats) -> None:
        self.variance = float(np.mean(residuals**2))
        self.left = self.language.merged(residuals)


class _Pursuit:
    def __init__(
        self, search: Search, strata: Strata, target: Target, floor: int, tick: Tick
    ) -> None:
        self.language, self.two_sided = search.language, search.two_sided
        self.target, self.floor, self.tick = target, floor, tick
        weights = target.weights()
        self.unit_weights = self.language.sum_by_unit(weights)
        self.regression = _Regression(self.language, strata, weights)

    def left_over(self, hits: Ints) -> Floats:
        return self.language.sums(hits[:, CONDITIONS:], self.regression.left, self.tick)

    def spreads(self, hits: Ints) -> Floats:
        """The deviation of each one's sum, if rows were noise of deviation 1 within strata."""
        language, sizes, strata = self.language, hits[:, ROWS], self.regression.strata
        shares = sizes**2 / len(language.rows)
        if strata.codes is not None:
            starts, codes = offsets_of(language.unit_sizes), strata.codes
            for piece, padded in language.in_pieces(hits[:, CONDITIONS:], self.tick):
                tallies = np.outer(1 / strata.sizes, [1, 0, 0])
                sum_shares(padded, language.covers, starts, codes, tallies, shares[piece])
        spreads: Floats = np.sqrt(np.maximum(sizes - shares, 0.5))
        return spreads

    def appraise(self, hits: Ints, spreads: Floats, left: Floats) -> tuple[Floats, Flags]:
        """How well each explains what is left over, and whether that is news."""
        lengths, shares = _lengths(hits), hits[:, ROWS] / len(self.language.rows)
        excess, own_share = left * np.sign(hits[:, SUM]) / spreads, left / hits[:, SUM]
        # About the most that noise gives among all conjunctions of this length.
        log_count = lengths * math.log(len(self.language.sizes))
        stands_out = excess > np.sqrt(2 * self.regression.variance * log_count)
        is_new = own_share > np.where(stands_out, _SPENT, _MOSTLY_ITS_OWN)
        if len(self.regression.totals):
            is_new &= shares <= _NEARLY_ALL
        # A subgroup explains as much as all the other rows do, and the smaller says it better.
        return excess * np.sqrt(1 - shares) * _PRICE_OF_A_CONDITION**lengths, is_new

    def polished(self, hit: Ints, merit: float) -> Ints | None:
        """Drop and then add conditions while that raises the merit, however far down the list.

        None if it was only old news with a needless condition.
        """
        while (better := self._best(self.shorter(hit), merit, only_new=False)) is not None:
            hit, merit, is_new = better
            if not is_new:
                return None
        while (better := self._best(self.longer(hit), merit, only_new=True)) is not None:
            hit, merit, _ = better
        return hit

    def _best(self, hits: Ints, merit: float, *, only_new: bool) -> tuple[Ints, float, bool] | None:
        """The best of those that beat this merit, with its own, and whether it is news."""
        if not len(hits):
            return None
        merits, is_new = self.appraise(hits, self.spreads(hits), self.left_over(hits))
        merits *= is_new | (not only_new)
        best = merits.argmax()
        return (hits[best], merits[best], is_new[best]) if merits[best] > merit else None

    def shorter(self, hit: Ints) -> Ints:
        """The significant subgroups that have one condition fewer."""
        own = hit[CONDITIONS:][: _lengths(hit)]
        fewer = [np.delete(own, place) for place in range(len(own))]
        return self._significant(np.array(fewer))

    def longer(self, hit: Ints) -> Ints:
        """The significant subgroups that have one condition more."""
        own, families = hit[CONDITIONS:][: _lengths(hit)], self.language.families
        further = np.flatnonzero(np.all(families[:, None] != families[own], axis=1))
        return self._significant(np.c_[np.tile(own, (len(further), 1)), further])

    def _significant(self, conjunctions: Ints) -> Ints:
        language, length = self.language, conjunctions.shape[1]
        hits = np.full((len(conjunctions), CONDITIONS + language.depth), -1)
        if not 0 < length <= language.depth:
            return hits[:0]
        hits[:, CONDITIONS : CONDITIONS + length] = conjunctions
        hits[:, SUM] = language.sums(conjunctions, self.unit_weights, self.tick)
        hits[:, ROWS] = language.sums(conjunctions, language.unit_sizes, self.tick)
        scores = self.target.scaled(hits[:, SUM], hits[:, ROWS])
        hits[:, SCORE] = np.abs(scores) if self.two_sided else scores
        significant: Ints = hits[hits[:, SCORE] >= self.floor]
        return significant


def _lengths(hits: Ints) -> AnyArray:
    lengths: AnyArray = np.count_nonzero(hits[..., CONDITIONS:] >= 0, axis=-1)
    return lengths


def _rows_of(language: Language, conditions: Ints) -> Flags:
    cover = np.bitwise_and.reduce(language.covers[:, conditions[conditions >= 0]], axis=1)
    units = np.unpackbits(cover.view(np.uint8), count=len(language.unit_sizes), bitorder="little")
    rows = units if language.unit_starts is None else np.repeat(units, language.unit_sizes)
    return rows.view(np.bool_)
