"""FewRS's threshold is at or above the ideal one in at least 1 - alpha of runs.

The analyses are 10 independent standard normals, whose ideal threshold is known in closed form.
The power bound is the other side: how often the threshold is at most the ideal one for alpha / k.
"""

from typing import Any

import numpy as np
from scipy.stats import norm

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from validation import marks
from validation.models import fresh_normals, itself, normals
from validation.study import Findings, Setting, threshold_of

_ANALYSES = 10
_PLANS: dict[str, dict[str, Any]] = {
    "alpha 0.1": {"alpha": 0.1},
    "alpha 0.05": {"alpha": 0.05},
    "alpha 0.01": {"alpha": 0.01},
    "alpha 0.05, 93 resamples": {"alpha": 0.05, "n_resamples": 93},
    "alpha 0.05, 1,000 resamples": {"alpha": 0.05, "n_resamples": 1_000},
    "alpha 0.1, power factor 2": {"alpha": 0.1, "power_factor": 2},
}


def run(setting: Setting) -> Findings:
    checks = []
    for name, options in _PLANS.items():
        plan, alpha = fr.plan(**options), options["alpha"]
        runs = min(4_000, setting.pick(quick=15_000, full=250_000) // plan.n_resamples)
        thresholds = _thresholds(setting, name, runs, options)
        checks.append(marks.at_least(f"{name}: safe", thresholds >= _ideal(alpha), 1 - alpha))
        factor = options.get("power_factor", plan.power_factor())
        label, powerful = f"{name}: within k = {factor:.2f}", thresholds <= _ideal(alpha / factor)
        if "power_factor" in options:
            checks.append(marks.at_least(label, powerful, 1 - alpha / 2))
        else:
            checks.append(marks.exactly(label, powerful, 0.5))
    options = {"alpha": 0.1, "method": "wy", "n_resamples": 99}
    safe = _thresholds(setting, "control", 100, options) >= _ideal(0.1)
    checks.append(marks.control(marks.at_least("control: Westfall-Young, safe", safe, 0.9)))
    return Findings(checks)


def _ideal(alpha: float) -> float:
    return float(norm.ppf((1 - alpha) ** (1 / _ANALYSES)))


def _thresholds(setting: Setting, case: str, runs: int, options: dict[str, Any]) -> Floats:
    test: dict[str, Any] = {"null": fresh_normals, "statistic": itself, "normalisation": "none"}
    results = setting.simulate(case, runs, normals(_ANALYSES), **test, **options)
    return np.array([threshold_of(result) for result in results])
