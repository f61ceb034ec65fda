"""The power of pooled scores and of the sequential method, at alpha 0.05.

Pooled scores must find one shifted column among 1,000, which known moments find in 78% of runs.
The sequential method tests one normal analysis. Its observed values are spread evenly over their
distribution, so that only the resamples add noise.
"""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq
from scipy.stats import norm

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from validation import marks
from validation.models import fresh_normals, itself
from validation.studies.power import exact_power
from validation.study import Findings, Setting, Table

_COLUMNS, _KNOWN_POWER, _LEAST_POOLED_POWER = 1_000, 0.78, 0.55
_MOST_LOSS = 0.04
_PLOTTED_SHIFT, _CLEAR_SHIFTS = 2.0, (2.5, 3.0, 4.0)


def run(setting: Setting) -> Findings:
    pooled, sequential = _pooled(setting), _sequential(setting)
    return Findings(
        [*pooled.checks, *sequential.checks], [*pooled.tables, *sequential.tables], sequential.plot
    )


def _pooled(setting: Setting) -> Findings:
    shifts, runs = np.zeros(_COLUMNS), setting.pick(quick=25, full=2_000)
    shifts[0] = brentq(lambda shift: exact_power(fr.plan(), shift, _COLUMNS) - _KNOWN_POWER, 0, 9)

    def verdicts(count: int, units: Floats | float = 1.0, **options: Any) -> list[list[str]]:
        results = setting.simulate(
            "columns",
            count,
            lambda rng: rng.normal(shifts),
            null=fresh_normals,
            statistic=lambda row: row * units,
            **options,
        )
        return [result.significant for result in results]

    found, few = verdicts(runs, normalisation="pooled"), max(10, runs // 10)
    hits, label = ["0" in names for names in found], "pooled: power among 1,000"
    checks = [
        marks.at_least(label, hits, _LEAST_POOLED_POWER)
        if setting.quick
        else marks.Check(
            label, float(np.mean(hits)), "at least 0.55", (_LEAST_POOLED_POWER, 1), runs
        )
    ]
    for unit in (1e-6, 1e6):
        units = np.where(np.arange(_COLUMNS) % 2, 1, unit)
        same = verdicts(few, units, normalisation="pooled") == found[:few]
        checks.append(
            marks.holds(f"pooled: the same verdicts with half the columns times {unit:g}", same)
        )
    table = Table(["Scores", "Runs", f"Power at a shift of {shifts[0]:.2f}"])
    table.add("pooled", runs, float(np.mean(hits)))
    table.add("holdout of 10", few, float(np.mean(["0" in names for names in verdicts(few)])))
    return Findings(checks, [table])


def _sequential(setting: Setting) -> Findings:
    runs, checks = setting.pick(quick=30, full=1_000), []
    table = Table(["Shift", "Ideal", "FewRS", "Sequential", "Its resamples: median", "Mean"])
    for shift in setting.pick(quick=(0.0, 3.0), full=(0.0, 1.5, _PLOTTED_SHIFT, *_CLEAR_SHIFTS)):
        found, drawn = _one_analysis(setting, shift, runs)
        ideal, median = float(norm.sf(norm.isf(0.05) - shift)), float(np.median(drawn))
        table.add(
            shift,
            ideal,
            exact_power(fr.plan(), shift, 1),
            float(found.mean()),
            median,
            float(drawn.mean()),
        )
        label = f"sequential, shift {shift:g}"
        if not shift:
            checks.append(marks.at_most(f"{label}: errors", found, 0.05))
            checks.append(marks.Check(f"{label}: median resamples", median, "under 10", (1, 9)))
        elif setting.quick:
            checks.append(marks.at_least(f"{label}: power", found, ideal - _MOST_LOSS))
        else:
            checks.append(marks.near(f"{label}: power", float(found.mean()), ideal, _MOST_LOSS))
        if shift in _CLEAR_SHIFTS:
            checks.append(marks.near(f"{label}: median resamples", median, 50, 0))
    caps = setting.pick(quick=[50], full=[50, 84, 146, 300, 1_000])
    capped = [_one_analysis(setting, _PLOTTED_SHIFT, runs, cap) for cap in caps]
    return Findings(
        checks, [table], _plot([(drawn.mean(), found.mean()) for found, drawn in capped])
    )


def _one_analysis(setting: Setting, shift: float, runs: int, cap: int | None = None) -> Floats:
    """Whether each run found it, and the resamples that each drew."""
    observed = iter(norm.ppf((np.arange(runs) + 0.5) / runs, shift))
    results = setting.simulate(
        f"shift {shift}",
        runs,
        lambda rng: np.array([next(observed)]),
        null=fresh_normals,
        statistic=itself,
        method="sequential",
        n_resamples=cap,
    )
    return np.array([(bool(one.significant), one.n_resamples) for one in results], float).T


def _plot(sequential: list[tuple[float, float]]) -> Figure:
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.axhline(
        norm.sf(norm.isf(0.05) - _PLOTTED_SHIFT), color="grey", linestyle=":", label="an ideal test"
    )
    budgets = {
        "FewRS": ("fewrs", [59, 93, 153, 311, 1_000, 3_000, 10_000]),
        "Westfall-Young": ("wy", [19, 39, 99, 299, 999, 2_999, 9_999]),
    }
    for title, (method, counts) in budgets.items():
        powers = [
            exact_power(fr.plan(method=method, n_resamples=m), _PLOTTED_SHIFT, 1) for m in counts
        ]
        axes.plot(counts, powers, "o-", label=title)
    axes.plot(*zip(*sequential, strict=True), "s-", label="sequential, under caps of 50 to 1,000")
    axes.set(
        xscale="log",
        xlabel="resamples drawn, on average",
        ylabel=f"power at a shift of {_PLOTTED_SHIFT:g}",
    )
    axes.legend(loc="lower right", frameon=False)
    return figure
