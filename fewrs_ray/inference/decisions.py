"""The threshold, the rejection set and the adjusted p-values."""

from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.arrays import Flags, Floats, Ints
from fewrs_ray.inference.ties import reaches

_CELLS_AT_A_TIME = 1 << 20


@dataclass(frozen=True)
class Decision:
    threshold: float
    maxima: Floats
    p_adjusted: Floats
    significant: Flags


def single_step(scores: Floats, slack: Floats, maxima: Floats, rank: int) -> Decision:
    hits = np.empty(len(scores), np.int64)
    width = max(1, _CELLS_AT_A_TIME // len(maxima))
    for start in range(0, len(scores), width):
        part = slice(start, start + width)
        hits[part] = reaches(maxima[:, None], scores[part], slack[part]).sum(axis=0)
    return _decision(hits, maxima, maxima, rank)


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


def _decision(hits: Ints, maxima: Floats, deciding_maxima: Floats, rank: int) -> Decision:
    # Fewer than `rank` maxima reach a score just when it is strictly above the rank-th largest.
    threshold = float(np.sort(deciding_maxima)[-rank])
    return Decision(threshold, maxima, (hits + 1) / (len(maxima) + 1), hits < rank)
