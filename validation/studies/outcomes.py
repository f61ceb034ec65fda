"""Subgroups of numeric outcomes and within strata, at alpha 0.1.

A hidden site sets both a column and the outcome, so that only strata can absorb their link. Errors
are rare, so the same runs also count the smallest p-values of at most 11/23. With continuous
outcomes both rates are exact, so a test that is too timid misses its mark too.
"""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from numpy.random import Generator

import fewrs_ray as fr
from fewrs_ray.core.arrays import AnyArray
from validation import marks, models
from validation.marks import Check
from validation.study import ALPHA, ERROR_RATE, Findings, Setting

Outcome = Callable[[Generator, AnyArray], AnyArray]
"""From each row's level to its outcome."""

_ROWS = 200
_MIDDLE = 11 / 23
_LEAST_POWER = 0.8
_OUTCOMES: dict[str, Outcome] = {
    "yes or no": lambda rng, level: rng.logistic(level) > 0,
    "normal": lambda rng, level: rng.normal(level),
    "log-normal": lambda rng, level: rng.lognormal(level, 2),
    "Cauchy, times 1e-12": lambda rng, level: 1e-12 * (level + rng.standard_cauchy(_ROWS)),
    "mostly zero": lambda rng, level: rng.pareto(1, _ROWS) * (rng.logistic(level) > 2),
}
_SITES = {"no strata": 0, "5 sites": 5, "pairs": _ROWS // 2}


def run(setting: Setting) -> Findings:
    return Findings([*_null_cases(setting), *_other_cases(setting)])


def _null_cases(setting: Setting) -> Iterator[Check]:
    sides, powers = cycle(("greater", "less", "two-sided", "greater")), cycle((1, 0.5))
    pooled: list[tuple[bool, bool]] = []
    for outcome in _OUTCOMES:
        for strata, n_sites in _SITES.items():
            side, power = next(sides), next(powers)
            name = f"{outcome}, {strata}, {side}, size power {power}"
            results = setting.simulate(
                name,
                setting.pick(quick=6, full=150),
                partial(_table, outcome=outcome, n_sites=n_sites),
                statistic=fr.Subgroups(size_power=power, top=1),
                alternative=side,
                alpha=ALPHA,
            )
            runs = [(bool(result.significant), _least_p(result) <= _MIDDLE) for result in results]
            yield marks.at_most(f"{name}: errors", (erred for erred, _ in runs), ERROR_RATE)
            yield marks.at_most(f"{name}: low p", (low for _, low in runs), _MIDDLE)
            pooled += runs if outcome in ("normal", "log-normal") else []
    yield marks.exactly("continuous: errors", (erred for erred, _ in pooled), ERROR_RATE)
    yield marks.exactly("continuous: low p", (low for _, low in pooled), _MIDDLE)


def _other_cases(setting: Setting) -> Iterator[Check]:
    def reported(
        name: str, runs: int, size_power: float = 1, side: str = "greater", **model: Any
    ) -> list[list[str]]:
        statistic = fr.Subgroups(size_power=size_power, top=10_000, all_variants=True)
        options = {"statistic": statistic, "alternative": side, "alpha": ALPHA}
        results = setting.simulate(name, runs, partial(_table, **model), **options)
        return [result.significant for result in results]

    for outcome in ("yes or no", "normal"):
        name = f"control: {outcome}, 5 sites ignored"
        found = reported(name, 15, outcome=outcome, n_sites=5, within=False)
        yield marks.control(marks.at_most(name, found, ERROR_RATE))
        name, runs = f"{outcome}, 5 sites, a real cause", setting.pick(quick=8, full=150)
        found = reported(name, runs, outcome=outcome, n_sites=5, effect=2)
        erred = (any("cause" not in subgroup for subgroup in names) for names in found)
        yield marks.at_most(f"{name}: errors", erred, ERROR_RATE)
        yield marks.at_least(
            f"{name}: found", ("cause = yes" in names for names in found), _LEAST_POWER
        )
    name = "control: equal means, one region five times as variable"
    found = reported(name, 80, 0.5, "two-sided", outcome="normal", n_sites=0, spread=5)
    yield marks.control(marks.at_most(name, found, ERROR_RATE))


def _table(
    rng: Generator,
    outcome: str,
    n_sites: int,
    *,
    within: bool = True,
    effect: float = 0,
    spread: float = 1,
) -> fr.Table:
    columns = models.table(rng, n_rows=_ROWS).columns
    sites = rng.permutation(_ROWS).astype(np.int32) % max(n_sites, 1)
    of_site = np.linspace(-2, 2, n_sites)[sites] if n_sites else np.zeros(_ROWS)
    columns = columns.append_column("proxy", [rng.normal(of_site)])
    target = _OUTCOMES[outcome](rng, of_site + effect * (columns["cause"].to_numpy() == "yes"))
    if spread != 1:
        target *= np.where(columns["region"].to_numpy() == "c", spread, 1)
    table = fr.Table(columns, target, "outcome", numeric=target.dtype != np.bool_)
    return dataclasses.replace(table, strata=sites) if n_sites and within else table


def _least_p(result: fr.Result) -> float:
    return min((row["p_adjusted"] for row in result.analyses), default=1)
