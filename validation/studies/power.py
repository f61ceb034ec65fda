"""Power at alpha 0.05 among 100 normal analyses, of which 20 each are shifted by 3, 4 and 5.

Westfall-Young (WY) has 10,000 resamples. Without step-down or a holdout the power is known in
closed form; its checks follow one analysis of each shift, so that their trials are independent.
"""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import beta, norm

import fewrs_ray as fr
from fewrs_ray.core.arrays import Flags
from fewrs_ray.inference.plans import Plan
from validation import marks
from validation.models import fresh_normals, itself
from validation.study import Findings, Setting, Table

_EFFECTS = (3, 4, 5)
_SHIFTS = np.repeat([*_EFFECTS, 0, 0], 20)


def run(setting: Setting) -> Findings:
    many = setting.pick(quick=100, full=1_000)
    plans: dict[str, tuple[dict[str, Any], int]] = {
        "FewRS": ({}, many),
        "FewRS, power factor 2": ({"power_factor": 2}, setting.pick(quick=10, full=150)),
        "WY": ({"method": "wy"}, setting.pick(quick=1, full=60)),
    }
    checks, found = [], {}
    for name, (options, runs) in plans.items():
        plan, stepped = fr.plan(**options), f"{name}, step-down"
        for label in (name, stepped):
            unscaled = options | {"normalisation": "none", "step_down": label == stepped}
            found[label] = _rejections(setting, name, runs, unscaled)
            checks.append(_errors(label, found[label], plan))
        for effect in _EFFECTS:
            followed = found[name][:, np.argmax(effect == _SHIFTS)]
            checks.append(
                marks.exactly(
                    f"{name}: finds {effect}", followed, exact_power(plan, effect, len(_SHIFTS))
                )
            )
        gained = found[stepped].astype(int) - found[name]
        checks.append(marks.holds(f"{stepped}: loses nothing", gained.min() == 0))
    gains = found["FewRS, step-down"].sum() > found["FewRS"].sum()
    checks.append(marks.holds("FewRS, step-down: finds more", gains))
    for holdout in (10, 25):
        label = f"FewRS, holdout {holdout}"
        found[label] = _rejections(setting, label, many, {"holdout": holdout})
        checks.append(_errors(label, found[label], fr.plan()))

    powers = {
        label: [float(rejected[:, effect == _SHIFTS].mean()) for effect in _EFFECTS]
        for label, rejected in found.items()
    }
    table = Table(["Method", "Runs", *(f"Power at {effect}" for effect in _EFFECTS)])
    for label, row in powers.items():
        table.add(label, len(found[label]), *row)
    return Findings(checks, [table], _plot(powers))


def _rejections(setting: Setting, case: str, runs: int, options: dict[str, Any]) -> Flags:
    """By run, then by analysis. One case has the same data and resamples under any options."""
    results = setting.simulate(
        case, runs, lambda rng: rng.normal(_SHIFTS), null=fresh_normals, statistic=itself, **options
    )
    return np.array([[row["significant"] for row in result.analyses] for result in results])


def _errors(label: str, rejected: Flags, plan: Plan) -> marks.Check:
    erred = np.count_nonzero(rejected[:, _SHIFTS == 0], axis=1)
    return marks.at_most(f"{label}: errors", erred, plan.error_rate)


def exact_power(plan: Plan, shift: float, n_analyses: int) -> float:
    """The chance that a null maximum beats the threshold is a Beta variable."""
    level = beta(plan.rank, plan.n_resamples + 1 - plan.rank)
    levels = level.ppf((np.arange(10_000) + 0.5) / 10_000)
    return float(norm.sf(norm.ppf((1 - levels) ** (1 / n_analyses)) - shift).mean())


def _plot(powers: dict[str, list[float]]) -> Figure:
    figure = Figure(figsize=(10, 2.6), layout="constrained")
    for column, axes in enumerate(figure.subplots(1, len(_EFFECTS), sharey=True)):
        bars = axes.barh(list(powers), [row[column] for row in powers.values()], color="#1f4e79")
        axes.bar_label(bars, fmt="%.2f", padding=2)
        axes.set(xlim=(0, 1.15), title=f"power at a shift of {_EFFECTS[column]}")
    figure.axes[0].invert_yaxis()
    return figure
