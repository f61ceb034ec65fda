"""Chains that are far too short, on data drawn exactly from the null, at alpha 0.1.

From the hub the error rate is at most 1/23 at any length. From the observed data nothing is
promised. The user's chain steps to a neighbour on a ring of unrelated values; one value in three
beats both of its neighbours.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from validation import marks
from validation.models import MODELS, normals
from validation.study import ALPHA, ERROR_RATE, Draw, Findings, Setting, Table

_CONTROL = "ring, 1 step"
_CHAINS = {"cm": "homophily", "polaris": "top nodes", "gmmt": "each", "alice": "count"}


def run(setting: Setting) -> Findings:
    checks, pooled = [], []
    table = Table(["Chain", "Error rate from the observed data", "From the hub"])
    for name, runs, draw, options in _cases(setting):
        erred = {}
        for start in ("observed", "hub"):
            results = setting.simulate(name, runs, draw, alpha=ALPHA, start=start, **options)
            erred[start] = [bool(result.significant) for result in results]
        table.add(name, *(float(np.mean(errors)) for errors in erred.values()))
        checks.append(marks.at_most(f"{name}, from the hub", erred["hub"], ERROR_RATE))
        pooled += erred["hub"]
        if name == _CONTROL:
            label = f"control: {name}, from the observed data"
            checks.append(marks.control(marks.at_most(label, erred["observed"], ERROR_RATE)))
    return Findings([*checks, marks.at_most("all, from the hub", pooled, ERROR_RATE)], [table])


def _cases(setting: Setting) -> Iterator[tuple[str, int, Draw, dict[str, Any]]]:
    for steps in setting.pick(quick=[1, 5], full=[1, 5, 25]):
        options = {"null": fr.MarkovChain(_turn, steps), "statistic": lambda ring: ring[0]}
        name = f"ring, {steps} step" + "s" * (steps > 1)
        yield name, setting.pick(quick=100, full=600), normals(100), options
    for null, statistic in _CHAINS.items():
        model = MODELS[null]
        for sweeps in setting.pick(quick=[0.3], full=[0.1, 0.3, 1]):
            options = {"null": model.null, "statistic": model.statistics[statistic]}
            name, runs = f"{null}, {statistic}, sweeps {sweeps}", setting.pick(quick=30, full=300)
            yield name, runs, model.draw, options | {"sweeps": sweeps}


def _turn(ring: Floats, rng: np.random.Generator) -> Floats:
    cut = 1 if rng.random() < 0.5 else -1
    return np.concatenate([ring[cut:], ring[:cut]])
