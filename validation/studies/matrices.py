"""Pairs, the C-score and NODF under each null, and `gmmt` within strata, on exact null data.

Alpha is 0.1, with 22 resamples, pooled scores and both tails. In the confounded data each stratum
favours items of its own, so that items go together overall and in no stratum. The same runs count
the smallest p-values of at most 11/23, where a biased sampler shows sooner.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

import fewrs_ray as fr
from validation import marks
from validation.models import MODELS, baskets, rasch_cells
from validation.study import ALPHA, ERROR_RATE, Draw, Findings, Setting, Table

_MIDDLE = 11 / 23
_TEST: dict[str, Any] = {"alpha": ALPHA, "n_resamples": 22}
_STATISTICS = {"pairs": fr.Pairs(), "c_score": fr.CScore(), "nodf": fr.NODF()}
_EACH = fr.EachItemset(min_count=6)
_N_ROWS, _N_ITEMS = 160, 12


def confounded(rng: Generator, n_strata: int, *, exclusive: bool = False) -> fr.Transactions:
    """A cell's odds are its row's times its item's in that stratum, which is stratified `gmmt`."""
    strata = np.arange(_N_ROWS) % n_strata
    favoured = (np.arange(_N_ITEMS) + strata[:, None]) % 2
    odds = np.geomspace(0.3, 3, _N_ROWS)[:, None] * np.where(favoured, 1.2, 0.15)
    cells = rng.random(odds.shape) < odds / (1 + odds)
    if exclusive:
        both = np.flatnonzero(cells[:, 0] & cells[:, 2])
        cells[both, rng.choice([0, 2], len(both))] = False
    return replace(baskets(cells), strata=strata.astype(np.int32))


def without_strata(rng: Generator) -> fr.Transactions:
    return replace(confounded(rng, 2), strata=None)


def unequal_rows(rng: Generator) -> fr.Transactions:
    return baskets(rasch_cells(rng, n_rows=400))


def run(setting: Setting) -> Findings:
    checks, runs = [], setting.pick(quick=10, full=300)
    for label, draw, null, statistic in _cases():
        results = list(setting.simulate(label, runs, draw, null=null, statistic=statistic, **_TEST))
        low = (min(row["p_adjusted"] for row in result.analyses) <= _MIDDLE for result in results)
        erred = (result.significant for result in results)
        checks.append(marks.at_most(f"{label}: errors", erred, ERROR_RATE))
        checks.append(marks.at_most(f"{label}: low p", low, _MIDDLE))

    controls: list[tuple[str, Draw, Any, Any]] = [
        ("unequal rows under independent, pairs", unequal_rows, fr.Independent(), fr.Pairs())
    ]
    for name, statistic in (_STATISTICS | {"each": _EACH}).items():
        if name != "nodf":
            controls.append((f"strata ignored, {name}", without_strata, fr.GMMT(), statistic))
    for label, draw, null, statistic in controls:
        results = list(setting.simulate(label, 20, draw, null=null, statistic=statistic, **_TEST))
        erred = (result.significant for result in results)
        checks.append(marks.control(marks.at_most(f"control: {label}", erred, ERROR_RATE)))

    draw = partial(confounded, n_strata=2, exclusive=True)
    planted = setting.simulate("planted", runs, draw, statistic=fr.Pairs(), **_TEST)
    pairs = [[set(name.split(", ")) for name in result.significant] for result in planted]
    erred_beside = (any(pair.isdisjoint("02") for pair in found) for found in pairs)
    checks.append(marks.at_most("beside an exclusive pair: errors", erred_beside, ALPHA))
    power = Table(["Planted within strata", "Share of runs that find it"])
    power.add("two items that never meet", np.mean([{"0", "2"} in found for found in pairs]))
    return Findings(checks, [power])


def _cases() -> Iterator[tuple[str, Draw, Any, Any]]:
    for null in ("gmmt", "alice", "independent"):
        for name, statistic in _STATISTICS.items():
            yield f"{null}, {name}", MODELS[null].draw, MODELS[null].null, statistic
    for n_strata in (2, 40):
        for name, each in (_STATISTICS | {"each": _EACH}).items():
            yield (
                f"{n_strata} strata, {name}",
                partial(confounded, n_strata=n_strata),
                fr.GMMT(),
                each,
            )
