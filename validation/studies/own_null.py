"""The error rate with a user's own exact null, at alpha 0.1 unless stated.

The statistic is continuous, so the rate must equal rank / (m + 1): too few errors fail too.
"""

import time
from typing import Any

from validation import marks
from validation.models import fresh_normals, itself, normals
from validation.study import ALPHA, ERROR_RATE, Findings, Setting, Table

_VARIANTS: dict[str, tuple[dict[str, Any], float]] = {
    "less": ({"alternative": "less"}, ERROR_RATE),
    "two-sided": ({"alternative": "two-sided"}, ERROR_RATE),
    "range scores": ({"normalisation": "range"}, ERROR_RATE),
    "known moments": ({"known_mean": 0, "known_std": 1}, ERROR_RATE),
    "holdout 5": ({"holdout": 5}, ERROR_RATE),
    "holdout 25": ({"holdout": 25}, ERROR_RATE),
    "step-down": ({"step_down": True}, ERROR_RATE),
    "early stop": ({"early_stop": True}, ERROR_RATE),
    "alpha 0.05": ({"alpha": 0.05}, 1 / 60),
    "52 resamples": ({"n_resamples": 52}, 3 / 53),
    "Westfall-Young, 21 resamples": ({"method": "wy", "n_resamples": 21}, 2 / 22),
}


def run(setting: Setting) -> Findings:
    def errors(case: str, runs: int, n_analyses: int, **options: Any) -> list[bool]:
        options = {"null": fresh_normals, "statistic": itself, "alpha": ALPHA} | options
        results = setting.simulate(case, runs, normals(n_analyses), **options)
        return [bool(result.significant) for result in results]

    runs, started = setting.pick(quick=2_000, full=20_000), time.process_time()
    single = errors("one", runs, 1)
    cost = Table(["CPU milliseconds a run"], [[1e3 * (time.process_time() - started) / runs]])
    checks = [marks.exactly("one analysis", single, ERROR_RATE)]
    for name, (options, rate) in _VARIANTS.items():
        erred = errors(name, setting.pick(quick=120, full=2_000), 10, **options)
        checks.append(marks.exactly(f"10 analyses, {name}", erred, rate))
    liberal = errors("control", 2_000, 1, method="wy", n_resamples=9)
    checks.append(marks.control(marks.exactly("control: 9 resamples", liberal, ERROR_RATE)))
    return Findings(checks, [cost])
