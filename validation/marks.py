"""Pass marks. Each follows from a claim and a share of the risk, never from what was measured."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import hyp1f1
from scipy.stats import binom

from fewrs_ray.inference.plans import Plan

Range = tuple[float, float]


@dataclass(frozen=True)
class Check:
    label: str
    value: float
    claim: str
    mark: Range | Callable[[float], Range]
    """A fixed range, or the range that a true claim leaves with at most the given chance."""
    runs: int | None = None
    is_control: bool = False


@dataclass(frozen=True)
class Verdict:
    check: Check
    low: float
    high: float

    @property
    def passed(self) -> bool:
        inside = self.low <= self.check.value <= self.high
        return math.isfinite(self.check.value) and inside != self.check.is_control

    @property
    def is_empty(self) -> bool:
        """With very few runs any rate is allowed, and a pass would say nothing."""
        return bool(self.check.runs) and self.low <= 0 and self.high >= 1 and self.passed


def judge(checks: Sequence[Check], risk: float) -> list[Verdict]:
    """Bonferroni's correction shares the risk among the checks that take one."""
    share = risk / max(1, sum(callable(check.mark) for check in checks))
    verdicts = [
        Verdict(check, *(check.mark(share) if callable(check.mark) else check.mark))
        for check in checks
    ]
    return [verdict for verdict in verdicts if not verdict.is_empty]


def at_most(label: str, events: Iterable[object], chance: float) -> Check:
    return _rate(label, events, f"at most {chance:.3g}", None, chance)


def at_least(label: str, events: Iterable[object], chance: float) -> Check:
    return _rate(label, events, f"at least {chance:.3g}", chance, None)


def exactly(label: str, events: Iterable[object], chance: float) -> Check:
    return _rate(label, events, f"{chance:.3g}", chance, chance)


def control(check: Check) -> Check:
    """A case whose claim is false. It passes by missing the mark, which shows that one can."""
    return dataclasses.replace(check, is_control=True)


def known(check: Check) -> Check:
    """A finding that is understood and stated in the manual. It fails if it moves either way."""
    return dataclasses.replace(check, label=f"known result: {check.label}")


def near(label: str, value: float, expected: float, tolerance: float) -> Check:
    return Check(label, value, f"{expected:.7g}", (expected - tolerance, expected + tolerance))


def holds(label: str, truth: object) -> Check:
    return Check(label, float(bool(truth)), "true", (1, 1))


def mean_error(label: str, errors: Sequence[float], plan: Plan, worst_of: int = 1) -> Check:
    """The mean of the true error rates of independent thresholds, under Chernoff's bound.

    Each rate is at most a Beta(rank, m + 1 - rank) variable, and less only through ties.
    """
    slopes = np.geomspace(1, 600, 200)
    log_moments = np.log(hyp1f1(plan.rank, plan.n_resamples + 1, slopes))

    def mark(risk: float) -> Range:
        bounds = (log_moments + math.log(worst_of / risk) / len(errors)) / slopes
        return -math.inf, float(bounds.min())

    return Check(label, float(np.mean(errors)), f"at most {plan.error_rate:.3g}", mark, len(errors))


def _rate(
    label: str, events: Iterable[object], claim: str, least: float | None, most: float | None
) -> Check:
    """The share of independent runs in which something happened, under exact binomial bounds."""
    happened = [bool(event) for event in events]
    runs = len(happened)

    def mark(risk: float) -> Range:
        tail = risk if None in (least, most) else risk / 2
        return (
            -math.inf if least is None else float(binom.ppf(tail, runs, least)) / runs,
            math.inf if most is None else float(binom.isf(tail, runs, most)) / runs,
        )

    return Check(label, sum(happened) / runs, claim, mark, runs)
