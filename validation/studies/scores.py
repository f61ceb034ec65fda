"""Error rates of pooled scores, the sequential method, `auto` and lists, at alpha 0.1.

The awkward family has rare counts, heavy tails, ties, shares and constant columns, and all its
columns depend on one common draw. Real effects are planted in four further columns.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

import fewrs_ray as fr
from fewrs_ray.core.arrays import Floats
from validation import marks
from validation.models import MODELS, itself
from validation.study import ALPHA, ERROR_RATE, Findings, Setting

_EFFECTS = np.array([8, -8, 40, 3])
_RING = 60
_POOLED = {"normalisation": "pooled"}
_SEQUENTIAL = {"method": "sequential"}
_WAYS: dict[str, tuple[dict[str, Any], float]] = {
    "pooled": (_POOLED, ERROR_RATE),
    "pooled, less": (_POOLED | {"alternative": "less"}, ERROR_RATE),
    "pooled, two-sided, step-down": (
        _POOLED | {"alternative": "two-sided", "step_down": True},
        ERROR_RATE,
    ),
    "pooled, auto": (_POOLED | {"n_resamples": "auto"}, fr.plan(ALPHA, n_resamples=500).error_rate),
    "sequential": (_SEQUENTIAL, ALPHA),
    "sequential, unscaled": (_SEQUENTIAL | {"normalisation": "none"}, ALPHA),
}


def run(setting: Setting) -> Findings:
    return Findings([*_exact(setting), *_short_chains(setting)])


def _exact(setting: Setting) -> Iterator[marks.Check]:
    for way, (options, bound) in _WAYS.items():
        runs = setting.pick(quick=60, full=2_000) // (4 if "auto" in way else 1)
        for truth, effects in (("whole null", 0 * _EFFECTS), ("beside effects", _EFFECTS)):
            results = setting.simulate(
                f"{way}, {truth}",
                runs,
                lambda rng, effects=effects: _awkward(rng, effects),  # type: ignore[misc]
                null=lambda data, rng: _awkward(rng, 0 * _EFFECTS),
                statistic=itself,
                alpha=ALPHA,
                **options,
            )
            real = set(map(str, np.flatnonzero(effects)))
            yield marks.at_most(
                f"{way}, {truth}", (set(one.significant) - real for one in results), bound
            )


def _short_chains(setting: Setting) -> Iterator[marks.Check]:
    """One step round a ring of unrelated families, and a third of a sweep of a graph."""

    def ring(rng: Generator) -> Floats:
        return np.array([_awkward(rng, 0 * _EFFECTS) for _ in range(_RING)])

    def turn(rows: Floats, rng: Generator) -> Floats:
        return np.roll(rows, 1 if rng.random() < 0.5 else -1, axis=0)

    model = MODELS["simple cm"]
    chains: dict[str, dict[str, Any]] = {
        "ring": {"draw": ring, "null": fr.MarkovChain(turn, 5), "statistic": lambda rows: rows[0]},
        "three statistics": {
            "draw": model.draw,
            "null": model.null,
            "statistic": [fr.Homophily(top_nodes=5), fr.Modularity(), fr.Clustering()],
            "sweeps": 0.3,
            "n_resamples": 30,
        },
    }
    runs = setting.pick(quick=25, full=500)
    for name, test in chains.items():
        for way in ("pooled", "sequential"):
            options: dict[str, Any] = {"alpha": ALPHA} | test | _WAYS[way][0]
            if way == "sequential":
                options["n_resamples"] = 100
            bound = fr.plan(
                ALPHA, method=options.get("method", "fewrs"), n_resamples=options.get("n_resamples")
            ).error_rate
            label = f"{way}, {name}, short chains from the hub"
            results = setting.simulate(label, runs, **options)
            yield marks.at_most(label, (one.significant for one in results), bound)


def _awkward(rng: Generator, effects: Floats) -> Floats:
    common = rng.normal()
    return np.concatenate(
        [
            rng.normal(common / 2 + effects),
            rng.poisson(np.exp(common / 2) * np.array([0.01, 0.05, 0.3, 5])),
            rng.standard_cauchy(2),
            np.exp(rng.normal(common, 3, 2)),
            rng.binomial([1, 2, 7], 0.5) / [1, 2, 7],
            [0, 0.1 + 0.2 if common > 0 else 0.3, 1e9],
        ]
    )
