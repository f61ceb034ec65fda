"""Testing by betting (Fischer and Ramdas): resample only until the verdict is clear.

Let L of the first t maxima reach a score. It passes once B(L, t + 1, 0.9 alpha) <= 0.1, with B
the binomial distribution function. That errs with probability at most alpha wherever one stops.
"""

import math
from functools import lru_cache

import numpy as np

from fewrs_ray.core.arrays import Floats, Ints
from fewrs_ray.inference.decisions import Decision, count_hits, largest_rank
from fewrs_ray.inference.ties import reaches

WATCHED = 100
"""A run stops when so many of its best analyses are settled."""

_SHARE_OF_ALPHA = 0.9
_GIVE_UP_BELOW = 0.01


def fewest(alpha: float) -> int:
    """When a score that nothing has reached passes."""
    return max(
        1, math.ceil(math.log(1 - _SHARE_OF_ALPHA) / math.log1p(-_SHARE_OF_ALPHA * alpha)) - 1
    )


def rank_after(drawn: int | Ints, alpha: float) -> Ints:
    """A score passes if fewer maxima than this have reached it."""
    return np.asarray(largest_rank(drawn + 1, _SHARE_OF_ALPHA * alpha, 1 - _SHARE_OF_ALPHA))


def settled_prefix(scores: Floats, slack: Floats, maxima: Floats, alpha: float) -> int | None:
    """The fewest leading resamples after which each of the best has passed or been given up."""
    best = np.argsort(-scores, kind="stable")[:WATCHED]
    hits = np.cumsum(reaches(maxima[:, None], scores[best], slack[best]), axis=0)
    passing, hopeless = (
        bound[: len(maxima), None] for bound in _bounds(alpha, len(maxima).bit_length())
    )
    settled = (hits < passing) | (hits > hopeless)
    return int(settled.argmax(axis=0).max(initial=0)) + 1 if settled.any(axis=0).all() else None


def decide(scores: Floats, slack: Floats, maxima: Floats, alpha: float) -> Decision:
    # Each rank gives its lowest threshold at the moment when it is first allowed.
    ranks, moments = np.unique(rank_after(np.arange(1, len(maxima) + 1), alpha), return_index=True)
    tried = [
        (float(np.partition(maxima[: moment + 1], -rank)[-rank]), int(rank))
        for rank, moment in zip(ranks, moments, strict=True)
        if rank
    ]
    threshold, rank = min(tried) if tried else (None, 1)
    passed = ~reaches(np.array(math.inf if threshold is None else threshold), scores, slack)

    # Analyses with equally many hits were reached by the same maxima.
    hits, each = np.unique(count_hits(scores, slack, maxima), return_inverse=True)
    highest_first = np.argsort(-maxima, kind="stable")
    p_values = np.array([_p_value(np.sort(highest_first[:count]), len(maxima)) for count in hits])
    return Decision(threshold, rank, maxima, p_values[each], passed)


@lru_cache(maxsize=8)
def _bounds(alpha: float, bits: int) -> tuple[Ints, Ints]:
    drawn = np.arange(1, 1 << bits)
    return rank_after(drawn, alpha), largest_rank(drawn, alpha, 1 - _GIVE_UP_BELOW)


def _p_value(hit_numbers: Ints, drawn: int) -> float:
    """The smallest alpha at which the rule would have passed. It is lowest just before a hit."""
    from scipy.special import betaincinv

    a = np.arange(len(hit_numbers) + 1) + 1.0
    b = np.append(hit_numbers, drawn) + 2 - a
    # The inverse is slow, so moments are ruled out by a bound that holds for these beta laws.
    floor = (a + 0.8 * np.sqrt(a * b / (a + b + 1))) / (a + b)
    hopeful = floor <= betaincinv(a[floor.argmin()], b[floor.argmin()], _SHARE_OF_ALPHA)
    lowest = betaincinv(a[hopeful], b[hopeful], _SHARE_OF_ALPHA).min(initial=1)
    return min(1.0, float(lowest) / _SHARE_OF_ALPHA)
