"""A few significant subgroups that each tell something new.

This is matching pursuit. Each round regresses the outcome on the strata and the picks so far, and
picks the significant subgroup that best explains what is left over. The choice may be rough, but
not the verdict: every pick has the score that the search would give it.
"""

import math

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Flags, Floats, Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.inference import ties
from fewrs_ray.tables.language import Language
from fewrs_ray.tables.search import Search
from fewrs_ray.tables.search_kernels import CONDITIONS, ROWS, SCORE, SUM
from fewrs_ray.tables.strata import Strata
from fewrs_ray.tables.targets import Target

MOST_FINDINGS = 10

_CANDIDATES_OF_A_DEPTH = 300
_PRICE_OF_A_CONDITION = 0.9
"""One more condition multiplies a subgroup's merit by this."""
_MOSTLY_ITS_OWN = 2 / 3
"""If this share of a subgroup's excess is left over, the picks do not explain it."""
_SPENT = 0.1
"""With less than this left over, it is not looked at again."""


def distinct_hits(
    search: Search, strata: Strata, target: Target, threshold: float, tick: Tick
) -> Ints:
    """In the order in which they were picked."""
    slack = target.slack or float(ties.slack(np.array(threshold), np.finfo(float).eps))
    floor = max(0, math.floor((threshold + 2 * slack) * target.divisor)) + 1
    leaders = list(search.leaders(target, _CANDIDATES_OF_A_DEPTH, tick, floor=floor))
    if not len(leaders[-1]):
        return leaders[-1]
    pursuit = _Pursuit(search, strata, target, floor, tick)
    singles = pursuit.refinements(np.full_like(leaders[-1][0], -1))
    longer = [hits[_lengths(hits) == length] for length, hits in enumerate(leaders[1:], 2)]
    pool = np.concatenate([singles, *longer])
    picks, left = pool[:0], pool[:, SUM].astype(np.float64)
    while (merits := pursuit.merits(pool, left)).any():
        pick = pursuit.sharpened(pool[merits.argmax()], merits.max())
        picks = np.r_[picks, [pick]]
        if len(picks) == MOST_FINDINGS:
            break
        pursuit.regression.add(_rows_of(search.language, pick[CONDITIONS:]))
        left = pursuit.left_over(pool[:, CONDITIONS:])
        alive = left / pool[:, SUM] > _SPENT
        pool, left = pool[alive], left[alive]
    return picks


class _Regression:
    """Least squares of the rows' weights on their strata and on some subgroups."""

    def __init__(self, language: Language, strata: Strata, weights: Ints) -> None:
        self.language, self.strata, self.weights = language, strata, weights.astype(np.float64)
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
        self.left = self.language.sum_by_unit(residuals)


class _Pursuit:
    def __init__(
        self, search: Search, strata: Strata, target: Target, floor: int, tick: Tick
    ) -> None:
        self.language, self.two_sided = search.language, search.two_sided
        self.target, self.floor, self.tick = target, floor, tick
        weights = target.weights()
        self.unit_weights = self.language.sum_by_unit(weights)
        self.regression = _Regression(self.language, strata, weights)

    def left_over(self, conjunctions: Ints) -> Floats:
        return self.language.sums(conjunctions, self.regression.left, self.tick)

    def merits(self, hits: Ints, left: Floats) -> Floats:
        """How well each explains what is left over, or 0 if it tells nothing new."""
        sizes, lengths = hits[:, ROWS], _lengths(hits)
        spreads = np.sqrt(sizes * (1 - sizes / len(self.language.rows)))
        excess = left * np.sign(hits[:, SUM]) / spreads
        # About the most that noise gives among all conjunctions of this length.
        log_count = lengths * math.log(len(self.language.sizes))
        by_chance = np.sqrt(2 * self.regression.variance * log_count)
        own_share = left / hits[:, SUM]
        is_new = (own_share >= _MOSTLY_ITS_OWN) | ((excess > by_chance) & (own_share > _SPENT))
        return np.where(is_new, excess * _PRICE_OF_A_CONDITION**lengths, 0)

    def sharpened(self, hit: Ints, merit: float) -> Ints:
        """Add conditions while that raises the merit: the result may lie far down the list."""
        while _lengths(hit) < self.language.depth:
            hits = self.refinements(hit)
            merits = self.merits(hits, self.left_over(hits[:, CONDITIONS:]))
            if not np.any(merits > merit):
                break
            hit, merit = hits[merits.argmax()], merits.max()
        return hit

    def refinements(self, hit: Ints) -> Ints:
        """The significant subgroups that have one more condition."""
        language, end = self.language, CONDITIONS + int(_lengths(hit))
        used = language.families[hit[CONDITIONS:end]]
        further = np.flatnonzero(np.all(language.families[:, None] != used, axis=1))
        hits = np.tile(hit, (len(further), 1))
        hits[:, end] = further
        conjunctions = hits[:, CONDITIONS : end + 1]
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
    rows = np.empty(len(language.rows), np.bool_)
    rows[language.rows] = np.repeat(units, language.unit_sizes)
    return rows
