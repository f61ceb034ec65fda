"""How many resamples to draw, and which of their maxima is the threshold."""

import dataclasses
import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError, percent, require_choice, require_number, require_whole
from fewrs_ray.inference import decisions, sequential
from fewrs_ray.inference.decisions import Decision, largest_rank

MOST_RESAMPLES = 10_000_000
_AFFORDABLE_NANOSECONDS = 3e9


class Method(NamedTuple):
    title: str
    citation: str
    fewest: Callable[[float], int]
    """The resamples that it needs at an alpha."""
    rank: Callable[[int, float], int]
    """Of the threshold, for so many resamples at an alpha."""
    usual: Callable[[float], int] = lambda alpha: 0
    """What it draws when left to itself, if more than the fewest."""
    rarely_too_low: bool = False
    """Whether its threshold is below the ideal one in at most a share alpha of runs."""
    decide: Callable[[Floats, Floats, Floats, "Plan"], Decision] = (
        lambda scores, slack, maxima, plan: decisions.single_step(scores, slack, maxima, plan.rank)
    )
    settled_prefix: Callable[[Floats, Floats, Floats, float], int | None] | None = None
    """Only a method that stops by itself has it. Its number of resamples is then a cap."""
    explanation: str = ""


def _fewest_for_fewrs(alpha: float) -> int:
    return max(1, math.ceil(min(math.log(alpha) / math.log1p(-alpha), MOST_RESAMPLES + 1)))


def _rank_for_fewrs(m: int, alpha: float) -> int:
    return 1 if m == _fewest_for_fewrs(alpha) else max(1, int(largest_rank(m, alpha, alpha)))


def _as_typed(alpha: float) -> Fraction:
    return Fraction(repr(alpha))


def _ample(alpha: float) -> int:
    """More would add little power."""
    return min(MOST_RESAMPLES, math.floor(50 / _as_typed(alpha)))


METHODS = {
    "fewrs": Method(
        "FewRS",
        "few-shot resampling (FewRS; Pellegrina and Vandin, KDD 2026)",
        _fewest_for_fewrs,
        _rank_for_fewrs,
        rarely_too_low=True,
    ),
    "wy": Method(
        "Westfall-Young",
        "the Westfall-Young procedure (Westfall and Young, 1993)",
        lambda alpha: math.ceil(1 / _as_typed(alpha) - 1),
        lambda m, alpha: math.floor(_as_typed(alpha) * (m + 1)),
        usual=lambda alpha: 10_000,
    ),
    "sequential": Method(
        "The sequential test",
        "sequential Monte Carlo testing by betting (Fischer and Ramdas)",
        sequential.fewest,
        lambda m, alpha: int(sequential.rank_after(m, alpha)),
        usual=_ample,
        decide=lambda scores, slack, maxima, plan: sequential.decide(
            scores, slack, maxima, plan.alpha
        ),
        settled_prefix=sequential.settled_prefix,
        explanation=(
            "It draws resamples only until the verdict is clear, so the p-value of a finding is "
            "usually just under alpha, however strong the effect."
        ),
    ),
}


@dataclass(frozen=True)
class Plan:
    """The threshold is the `rank`-th largest of `n_resamples` maxima, if all of them are drawn."""

    method: str
    alpha: float
    n_resamples: int
    rank: int

    @property
    def error_rate(self) -> float:
        """The most that the chance of any false discovery can be, averaged over runs."""
        return self.alpha if self.stops_itself else self.rank / (self.n_resamples + 1)

    @property
    def stops_itself(self) -> bool:
        return METHODS[self.method].settled_prefix is not None

    @property
    def error_bound(self) -> str:
        """The error rate in words."""
        share = percent(self.error_rate)
        if self.stops_itself:
            return f"at most {share}"
        return f"at most {self.rank:,}/{self.n_resamples + 1:,} ({share})"

    def guarantee(self, *, pooled: bool = False) -> str:
        sentence = f"The chance of any false discovery is {self.error_bound}"
        if not METHODS[self.method].rarely_too_low:
            return sentence + (", wherever the run stops." if self.stops_itself else ".")
        if pooled:
            return (
                f"{sentence}. Pooled scores keep that bound. They give up only FewRS's further "
                "promise, that unlimited resamples would seldom set a higher threshold."
            )
        return (
            f"{sentence}. In at least {percent(1 - self.alpha)} of runs, the threshold is no lower "
            f"than the one that unlimited resamples would give at alpha {self.alpha:g}."
        )

    def power_factor(self, miss: float = 0.5) -> float:
        """With probability 1 - miss, the threshold is at most the ideal one for alpha / this."""
        if self.rank == 1:
            return self.alpha / -math.expm1(math.log1p(-miss) / self.n_resamples)
        from scipy.special import betaincinv

        return self.alpha / float(betaincinv(self.rank, self.n_resamples - self.rank + 1, miss))

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {
            "error_rate": self.error_rate,
            "median_power_factor": None if self.stops_itself else self.power_factor(),
        }


def plan(
    alpha: float = 0.05,
    *,
    method: str = "fewrs",
    n_resamples: int | None = None,
    power_factor: float | None = None,
) -> Plan:
    """Work out the resamples and the rank that a method needs at level `alpha`.

    Parameters
    ----------
    alpha, method, n_resamples, power_factor
        As for `run`, but `n_resamples` cannot be "auto", which depends on the data.

    Returns
    -------
    Plan
        It has `n_resamples`, `rank` and `error_rate`, and its `guarantee()` is a sentence.

    Raises
    ------
    InputError
        If the resamples are too few for this alpha, or the options do not go together.

    Examples
    --------
    >>> fr.plan(0.05).n_resamples, fr.plan(0.05, n_resamples=1000).rank
    (59, 39)
    """
    alpha = require_number("alpha", alpha, 0, 1)
    require_choice("method", method, METHODS)
    if power_factor is not None:
        if method != "fewrs" or n_resamples is not None:
            raise InputError(
                "A power factor sets the number of resamples for FewRS. "
                "Give it without --resamples and without --method."
            )
        factor = require_number("The power factor", power_factor, 1, math.inf)
        return Plan(method, alpha, *_meeting_power_target(alpha, factor))

    rule = METHODS[method]
    least = rule.fewest(alpha)
    if least > MOST_RESAMPLES:
        raise InputError(
            f"Alpha {alpha:g} needs more than {MOST_RESAMPLES:,} resamples. Choose a larger one."
        )
    if isinstance(n_resamples, str) and n_resamples == "auto":
        raise InputError(
            f"--resamples auto takes from {least:,} to {_ample(alpha):,}, by the size of the data. "
            "Give a number here; a dry run shows the one for your data."
        )
    if n_resamples is None:
        n_resamples = max(least, rule.usual(alpha))
    n_resamples = require_whole("The number of resamples", n_resamples, 0, MOST_RESAMPLES)
    if n_resamples < least:
        raise InputError(
            f"{n_resamples:,} resamples are too few: at alpha {alpha:g}, "
            f"{rule.title} needs at least {least}. "
            "Ask for that many, or choose a larger alpha."
        )
    return Plan(method, alpha, n_resamples, rule.rank(n_resamples, alpha))


def affordable(alpha: float, method: str, nanoseconds_each: float, at_least: int = 1) -> int:
    """As many resamples as one core draws in a few seconds, between the fewest and 50/alpha."""
    rule = METHODS[method]
    least, most = max(at_least, rule.fewest(alpha)), _ample(alpha)
    count = int(_AFFORDABLE_NANOSECONDS / nanoseconds_each)
    if count >= most or rule.settled_prefix:
        return max(least, most)
    # At one rank, further resamples only raise the threshold.
    counts = range(least, max(least, count) + 1)
    rank = rule.rank(counts[-1], alpha)
    return counts[bisect_left(counts, rank, key=lambda m: rule.rank(m, alpha))]


def _meeting_power_target(alpha: float, factor: float) -> tuple[int, int]:
    """For each rank take the fewest resamples that allow it; the first pair with power wins."""
    from scipy.special import bdtr

    first = 1
    while True:
        ranks = np.arange(first, min(2 * first + 64, first + 20_000))
        too_few, enough = ranks - 1, np.full_like(ranks, MOST_RESAMPLES + 1)
        while np.any(enough - too_few > 1):
            middle = (too_few + enough) // 2
            holds = bdtr(ranks - 1, middle, alpha) <= alpha / 2
            too_few, enough = np.where(holds, too_few, middle), np.where(holds, middle, enough)
        affordable = enough <= MOST_RESAMPLES
        powerful = affordable & (bdtr(ranks - 1, enough, alpha / factor) >= 1 - alpha / 2)
        if powerful.any():
            return int(enough[powerful][0]), int(ranks[powerful][0])
        if not affordable.all() or first > 100_000:
            raise InputError(
                f"A power factor of {factor:g} at alpha {alpha:g} needs more than "
                f"{int(too_few[-1]):,} resamples. Choose a larger factor, such as 2."
            )
        first = int(ranks[-1]) + 1
