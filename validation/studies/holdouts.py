"""Holdouts of 5 to 25 resamples, for the top 10 nodes under `polaris`, over 10 runs.

As in the paper, the estimates are those for the node of highest degree: their mean and, after the
sign, their standard deviation over the runs. They are held against 200 further resamples.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.stats import t

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.seeds import Role
from fewrs_ray.store.folder import read_run
from validation import marks
from validation.public import load, paper_test
from validation.study import Findings, Setting, Table

_SIZES = (5, 10, 15, 20, 25)
_REFERENCE_RESAMPLES = 200


def run(setting: Setting) -> Findings:
    checks, runs = [], setting.pick(quick=2, full=10)
    table = Table(["Graph", "Holdout", "Mean", "Standard deviation", "Significant nodes"])
    for name in setting.pick(quick=["citeseer"], full=["citeseer", "brexit"]):
        graph, test = load(name), paper_test(name, "polaris", top_nodes=10)
        long, _ = setting.test(name, graph, n_resamples=_REFERENCE_RESAMPLES, **test)
        truth = long.analyses[0]
        outcomes = np.array([_one_run(setting, f"{name} {n}", graph, test) for n in range(runs)])
        for size, outcome in zip(_SIZES, outcomes.swapaxes(0, 1), strict=True):
            table.add(name, size, *(f"{x.mean():.4g} ± {x.std(ddof=1):.2g}" for x in outcome.T))
            label = f"{name}, holdout {size}: mean"
            checks.append(_agrees(label, float(outcome[:, 0].mean()), runs * size, truth))
        table.add(name, _REFERENCE_RESAMPLES, truth["null_mean"], truth["null_std"], "")
    return Findings(checks, [table])


def _one_run(setting: Setting, case: str, graph: fr.Graph, test: dict[str, Any]) -> Floats:
    """For each size: the holdout's mean and deviation, and the number of significant nodes."""
    outcomes = []
    with TemporaryDirectory() as folder:
        setting.test(case, graph, holdout=max(_SIZES), out=folder, **test)
        holdout = read_run(Path(folder)).values(Role.HOLDOUT, max(_SIZES))[:, 0]
        for size in _SIZES:
            significant = fr.decide(folder, holdout=size).significant
            outcomes.append([holdout[:size].mean(), holdout[:size].std(), len(significant)])
    return np.array(outcomes)


def _agrees(label: str, mean: float, count: int, truth: Mapping[str, Any]) -> marks.Check:
    error = truth["null_std"] * math.sqrt(1 / count + 1 / _REFERENCE_RESAMPLES)

    def mark(risk: float) -> marks.Range:
        low, high = t.interval(1 - risk, _REFERENCE_RESAMPLES - 1, truth["null_mean"], error)
        return float(low), float(high)

    return marks.Check(label, mean, f"{truth['null_mean']:.4f}", mark)
