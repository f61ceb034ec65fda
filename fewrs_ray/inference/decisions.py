"""The threshold, the rejection set and the adjusted p-values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Flags, Floats, Ints, pieces
from fewrs_ray.inference.ties import reaches


@dataclass(frozen=True)
class Decision:
    threshold: float | None
    rank: int
    """The threshold's place, from the top, among the maxima that it was taken from."""
    maxima: Floats
    p_adjusted: Floats
    significant: Flags


def single_step(scores: Floats, slack: Floats, maxima: Floats, rank: int) -> Decision:
    return _decision(count_hits(scores, slack, maxima), maxima, maxima, rank)


def count_hits(scores: Floats, slack: Floats, maxima: Floats) -> Ints:
    """How many of the maxima reach each score."""
    hits = np.empty(len(scores), np.int64)
    for part in pieces(len(scores), len(maxima)):
        hits[part] = reaches(maxima[:, None], scores[part], slack[part]).sum(axis=0)
    return hits


def step_down(scores: Floats, slack: Floats, null_scores: Floats, rank: int) -> Decision:
    """Hold each analysis against the maxima over itself and those that score lower.

    `null_scores` must have a column for every analysis of the family.
    """
    worst_first = np.argsort(scores, kind="stable")
    maxima_up_to = np.maximum.accumulate(null_scores[:, worst_first], axis=1)
    own_hits = reaches(maxima_up_to, scores[worst_first], slack[worst_first]).sum(axis=0)
    hits = np.empty(len(scores), np.int64)
    hits[worst_first] = np.maximum.accumulate(own_hits[::-1])[::-1]
    last_step = max(0, int(np.count_nonzero(hits >= rank)) - 1)
    return _decision(hits, maxima_up_to[:, -1], maxima_up_to[:, last_step], rank)


def hopeless_prefix(scores: Floats, slack: Floats, maxima: Floats, rank: int) -> int | None:
    """The fewest leading resamples that show that nothing can be significant."""
    if not len(scores):
        return None
    best = np.argmax(scores - slack)
    reaching = np.flatnonzero(reaches(maxima, scores[best], slack[best]))
    return int(reaching[rank - 1]) + 1 if len(reaching) >= rank else None


def largest_rank(n_resamples: Any, alpha: float, risk: float) -> Any:
    """The largest l with B(l - 1, m, alpha) <= risk, by bisection, for one m or many."""
    from scipy.special import bdtr

    allowed, refused = np.zeros_like(n_resamples), np.add(n_resamples, 1)
    while np.any(refused - allowed > 1):
        middle = (allowed + refused + 1) // 2
        # Equality is exact at alpha 0.5, where rounding must not cost a rank.
        holds = bdtr(middle - 1, n_resamples, alpha) <= risk * (1 + 1e-12)
        allowed, refused = np.where(holds, middle, allowed), np.where(holds, refused, middle)
    return allowed


def _decision(hits: Ints, maxima: Floats, deciding_maxima: Floats, rank: int) -> Decision:
    # Fewer than `rank` maxima reach a score just when it is strictly above the rank-th largest.
    threshold = float(np.sort(deciding_maxima)[-rank])
    return Decision(threshold, rank, maxima, (hits + 1) / (len(maxima) + 1), hits < rank)
