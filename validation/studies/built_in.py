"""Every built-in null with every statistic that it takes, on data drawn exactly from that null.

Chains have their default length, and alpha is 0.1. Errors are rare, so the same runs also count
the smallest p-values of at most 11/23: a biased sampler shows there much sooner.
"""

from collections.abc import Iterator
from typing import Any

from validation import marks
from validation.models import MODELS
from validation.study import ALPHA, ERROR_RATE, Findings, Setting

_MIDDLE = 11 / 23
_WRONG_NULLS = [("polaris", "cm", "homophily"), ("gmmt", "independent", "each")]


def run(setting: Setting) -> Findings:
    checks = []
    pooled: list[tuple[bool, bool]] = []
    for name, draw, options in _cases():
        runs = setting.pick(quick=20, full=500)
        smallest, erred = [], []
        for result in setting.simulate(name, runs, draw, alpha=ALPHA, **options):
            erred.append(bool(result.significant))
            smallest.append(min((row["p_adjusted"] for row in result.analyses), default=1))
        low = [p <= _MIDDLE for p in smallest]
        checks.append(marks.at_most(f"{name}: errors", erred, ERROR_RATE))
        checks.append(marks.at_most(f"{name}: low p", low, _MIDDLE))
        pooled += zip(erred, low, strict=True)
    checks.append(marks.at_most("all: errors", (erred for erred, _ in pooled), ERROR_RATE))
    checks.append(marks.at_most("all: low p", (low for _, low in pooled), _MIDDLE))

    for truth, tested, statistic in _WRONG_NULLS:
        label, wrong = f"control: {truth} data under {tested}", MODELS[tested]
        test = {"null": wrong.null, "statistic": wrong.statistics[statistic], "alpha": ALPHA}
        results = setting.simulate(label, 25, MODELS[truth].draw, **test)
        rejected = (result.significant for result in results)
        checks.append(marks.control(marks.at_most(label, rejected, ERROR_RATE)))
    return Findings(checks)


def _cases() -> Iterator[tuple[str, Any, dict[str, Any]]]:
    for null, model in MODELS.items():
        for name, statistic in model.statistics.items():
            options = {"null": model.null, "statistic": statistic}
            yield f"{null}, {name}", model.draw, options
            # A search turns its scores round by itself, so each direction is code of its own.
            for side in ("less", "two-sided") if name == "subgroups" else ():
                yield f"{null}, {name}, {side}", model.draw, options | {"alternative": side}
