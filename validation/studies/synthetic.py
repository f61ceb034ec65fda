"""The paper's synthetic study: the means of d noisy copies of 10,000 fair coins.

Each cell is flipped with probability rho. Westfall-Young (WY) has 1,000 resamples. The paper
estimates a threshold's error rate from 100 draws; here it is computed exactly.
"""

import math
import time
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import fftconvolve
from scipy.stats import binom

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from validation import marks
from validation.models import itself
from validation.study import Findings, Setting, Table, threshold_of

_ROWS = 10_000
_SUMS = np.arange(_ROWS // 2 - 400, _ROWS // 2 + 401)
"""Eight standard deviations on each side."""
_METHODS = ("FewRS", "WY", "Bonferroni-E", "Bonferroni-H")
_RESAMPLING: dict[str, dict[str, Any]] = {"FewRS": {}, "WY": {"method": "wy", "n_resamples": 1_000}}

Cell = tuple[float, int, float]
"""alpha, d and rho."""


def run(setting: Setting) -> Findings:
    rhos = setting.pick(quick=[0.05, 0.5], full=[0, 0.05, 0.2, 0.5])
    widths = setting.pick(quick=[1, 100], full=[1, 10, 100, 1_000, 10_000])
    alphas = setting.pick(quick=[0.05], full=[0.05, 0.025, 0.01])
    runs = {"FewRS": setting.pick(quick=40, full=100), "WY": setting.pick(quick=3, full=10)}
    errors: dict[tuple[str, Cell], list[float]] = {}
    table = Table(["alpha", "d", "rho", *_METHODS, *(f"{name}, CPU ms" for name in _METHODS)])
    cells: list[Cell] = [*product([0.1], widths, rhos), *product(alphas, [100], rhos)]
    for cell in cells:
        times = []
        for method in _METHODS:
            started = time.process_time()
            thresholds = _thresholds(setting, method, cell, runs.get(method, 1))
            times.append(1e3 * (time.process_time() - started) / len(thresholds))
            errors[method, cell] = [_error_rate(value, *cell[1:]) for value in thresholds]
        table.add(*cell, *(float(np.mean(errors[method, cell])) for method in _METHODS), *times)

    checks = []
    for alpha in [0.1, *alphas]:
        level = [cell for cell in cells if cell[0] == alpha]
        pooled = {name: [e for cell in level for e in errors[name, cell]] for name in _METHODS}
        for method, options in _RESAMPLING.items():
            plan = fr.plan(alpha, **options)
            checks.append(marks.mean_error(f"alpha {alpha}, {method}", pooled[method], plan))
            worst = max((errors[method, cell] for cell in level), key=sum)
            label = f"alpha {alpha}, {method}, worst cell"
            checks.append(marks.mean_error(label, worst, plan, worst_of=len(level)))
        safe = [error <= alpha for error in pooled["FewRS"]]
        checks.append(marks.at_least(f"alpha {alpha}, FewRS, safe thresholds", safe, 1 - alpha))
        for method in _METHODS[2:]:
            label = f"alpha {alpha}, {method}, worst cell"
            checks.append(marks.Check(label, max(pooled[method]), f"at most {alpha}", (0, alpha)))
    checks.append(_formula_against_draws(setting))
    return Findings(checks, [table], _plot(errors, rhos, widths))


def _means(d: int, rho: float, rng: np.random.Generator) -> Floats:
    ones = rng.binomial(_ROWS, 0.5)
    return (rng.binomial(ones, 1 - rho, d) + rng.binomial(_ROWS - ones, rho, d)) / _ROWS


def _thresholds(setting: Setting, method: str, cell: Cell, runs: int) -> list[float]:
    alpha, d, rho = cell
    if method == "Bonferroni-E":
        return [float(binom.isf(alpha / d, _ROWS, 0.5)) / _ROWS]
    if method == "Bonferroni-H":
        return [0.5 + math.sqrt(math.log(d / alpha) / (2 * _ROWS))]
    results = setting.simulate(
        f"{method} {cell}",
        runs,
        partial(_means, d, rho),
        null=lambda data, rng: _means(d, rho, rng),
        statistic=itself,
        alpha=alpha,
        normalisation="none",
        **_RESAMPLING[method],
    )
    return [threshold_of(result) for result in results]


def _error_rate(threshold: float, d: int, rho: float) -> float:
    """Given the first column's sum, the d copies are independent."""
    below = _distribution_of_a_copy(rho)[:, math.floor(threshold * _ROWS + 1e-6) - _SUMS[0]]
    return float(binom.pmf(_SUMS, _ROWS, 0.5) @ (1 - below**d))


@cache
def _distribution_of_a_copy(rho: float) -> Floats:
    """By the original's sum and then by x, the chance that a copy's sum is at most x."""
    ones = _SUMS[:, None]
    flips = np.arange(max(0, round(rho * _ROWS / 2) - 500), round(rho * _ROWS / 2) + 500)
    gained, lost = binom.pmf(flips, _ROWS - ones, rho), binom.pmf(flips, ones, rho)
    change = fftconvolve(gained, lost[:, ::-1], axes=1).cumsum(axis=1).clip(0, 1)
    positions = (_SUMS - ones + len(flips) - 1).clip(0, change.shape[1] - 1)
    below: Floats = np.take_along_axis(change, positions, axis=1)
    return np.where(_SUMS - ones + len(flips) <= 0, 0, below)


def _formula_against_draws(setting: Setting) -> marks.Check:
    rng, runs = setting.rng("formula"), setting.pick(quick=10_000, full=100_000)
    above = (_means(100, 0.2, rng).max() > 0.514 for _ in range(runs))
    return marks.exactly("the formula, against draws", above, _error_rate(0.514, 100, 0.2))


def _plot(
    errors: dict[tuple[str, Cell], list[float]], rhos: list[float], widths: list[int]
) -> Figure:
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    for axes, rho in zip(figure.subplots(1, len(rhos), sharey=True), rhos, strict=True):
        for method, marker in zip(_METHODS, "os^v", strict=True):
            rates = [np.mean(errors[method, (0.1, d, rho)]) for d in widths]
            axes.plot(widths, rates, marker=marker, markersize=4, label=method)
        for bound in (0.1, 1 / 23):
            axes.axhline(bound, color="grey", linestyle=":")
        axes.set(xscale="log", xlabel="d", title=f"rho = {rho}", ylim=(0, 0.12))
    figure.axes[0].set_ylabel("error rate at alpha 0.1")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure
