"""How many resamples to draw, and which of their maxima is the threshold."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fewrs_ray.core.errors import InputError, require_choice, require_number, require_whole

MOST_RESAMPLES = 10_000_000


class Method(NamedTuple):
    title: str
    citation: str
    fewest: Callable[[float], int]
    """The resamples that it needs at an alpha."""
    rank: Callable[[int, float], int]
    """Of the threshold, for so many resamples at an alpha."""
    usual: int = 0
    """What it draws when left to itself, if more than the fewest."""
    rarely_too_low: bool = False
    """Whether its threshold is below the ideal one in at most a share alpha of runs."""


def _fewest_for_fewrs(alpha: float) -> int:
    return max(1, math.ceil(min(math.log(alpha) / math.log1p(-alpha), MOST_RESAMPLES + 1)))


def _rank_for_fewrs(m: int, alpha: float) -> int:
    return 1 if m == _fewest_for_fewrs(alpha) else max(1, int(_largest_rank(m, alpha, alpha)))


def _as_typed(alpha: float) -> Fraction:
    return Fraction(repr(alpha))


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
        usual=10_000,
    ),
}


@dataclass(frozen=True)
class Plan:
    """The threshold is the `rank`-th largest of `n_resamples` maxima."""

    method: str
    alpha: float
    n_resamples: int
    rank: int

    @property
    def error_rate(self) -> float:
        """The most that the chance of any false discovery can be, averaged over runs."""
        return self.rank / (self.n_resamples + 1)

    def power_factor(self, miss: float = 0.5) -> float:
        """With probability 1 - miss, the threshold is at most the ideal one for alpha / this."""
        if self.rank == 1:
            return self.alpha / -math.expm1(math.log1p(-miss) / self.n_resamples)
        from scipy.special import betaincinv

        return self.alpha / float(betaincinv(self.rank, self.n_resamples - self.rank + 1, miss))

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {
            "error_rate": self.error_rate,
            "median_power_factor": self.power_factor(),
        }


def plan(
    alpha: float = 0.05,
    *,
    method: str = "fewrs",
    n_resamples: int | None = None,
    power_factor: float | None = None,
) -> Plan:
    """Work out the resamples and the rank that a method needs at level `alpha`."""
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
    if n_resamples is None:
        n_resamples = max(least, rule.usual)
    n_resamples = require_whole("The number of resamples", n_resamples, 0, MOST_RESAMPLES)
    if n_resamples < least:
        raise InputError(
            f"{n_resamples:,} resamples are too few: at alpha {alpha:g}, "
            f"{rule.title} needs at least {least}. "
            "Ask for that many, or choose a larger alpha."
        )
    return Plan(method, alpha, n_resamples, rule.rank(n_resamples, alpha))


def _largest_rank(n_resamples: Any, alpha: float, risk: float) -> Any:
    """The largest l with B(l - 1, m, alpha) <= risk, by bisection, for one m or many."""
    from scipy.special import bdtr

    allowed, refused = np.zeros_like(n_resamples), np.add(n_resamples, 1)
    while np.any(refused - allowed > 1):
        middle = (allowed + refused + 1) // 2
        # Equality is exact at alpha 0.5, where rounding must not cost a rank.
        holds = bdtr(middle - 1, n_resamples, alpha) <= risk * (1 + 1e-12)
        allowed, refused = np.where(holds, middle, allowed), np.where(holds, refused, middle)
    return allowed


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
