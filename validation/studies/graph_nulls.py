"""The error rate of directed swaps, reshuffling and shuffled colours, on data drawn from each null.

Alpha is 0.1. Errors are rare, so the runs also count p-values of at most 11/23, where a biased
sampler shows much sooner. The last part has far better linked nodes than the public graphs: there
the default reshuffle must reach the mean of swap chains of many times their default length.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator

import fewrs_ray as fr
from validation import marks, models
from validation.study import ALPHA, ERROR_RATE, Draw, Findings, Setting, Table

_MIDDLE = 11 / 23
_NODES = 40


def run(setting: Setting) -> Findings:
    checks, pooled = [], []
    test = {"statistic": fr.Homophily(), "alpha": ALPHA}
    for name, draw, options in _cases():
        results = list(
            setting.simulate(name, setting.pick(quick=15, full=400), draw, **test, **options)
        )
        erred = [bool(result.significant) for result in results]
        low = [result.analyses[0]["p_adjusted"] <= _MIDDLE for result in results]
        checks.append(marks.at_most(f"{name}: errors", erred, ERROR_RATE))
        checks.append(marks.at_most(f"{name}: low p", low, _MIDDLE))
        pooled += erred
    checks.append(marks.at_most("all: errors", pooled, ERROR_RATE))
    for label, draw, null in (
        ("control: directed polaris data under cm", partial(_arcs, alike=3), "cm"),
        ("control: strata left out", lambda rng: replace(_in_strata(rng), strata=None), "labels"),
    ):
        rejected = (r.significant for r in setting.simulate(label, 25, draw, null=null, **test))
        checks.append(marks.control(marks.at_most(label, rejected, ERROR_RATE)))
    graphs = setting.pick(quick=[(1_000, 4)], full=[(10_000, 4), (100_000, 2)])
    gaps = [row for graph in graphs for row in _with_well_linked_nodes(setting, *graph)]
    checks += (
        marks.near(f"{null}: standard errors from swaps", gap, 0, 4) for null, *_, gap in gaps
    )
    return Findings(checks, [Table(["Null", "Steps", "Null mean", "By swaps", "Apart"], gaps)])


def _cases() -> Iterator[tuple[str, Draw, dict[str, Any]]]:
    for kind, alike in ((fr.ConfigurationModel, 1), (fr.Polaris, 3)):
        arcs, edges = partial(_arcs, alike=alike), partial(models.graph, alike=alike, density=0.6)
        name, reshuffled = kind.name, {"null": kind(), "chain": "reshuffle"}
        yield f"directed {name}", arcs, {"null": kind()}
        yield f"directed {name}, simple", partial(arcs, simple=True), {"null": kind(simple=True)}
        yield f"{name}, mutual arcs", partial(_dyads, alike=alike), {"null": kind(keep_mutual=True)}
        yield f"{name}, reshuffled", edges, reshuffled
        yield f"directed {name}, reshuffled", arcs, reshuffled
        yield f"{name}, one step", edges, reshuffled | {"sweeps": 1}
    yield "labels", partial(_in_strata, n_strata=1), {"null": "labels"}
    yield "labels within strata", _in_strata, {"null": "labels"}


def _weights(alike: float) -> Any:
    """Of the arc from each node to each: a tail's part, a head's, and one for their colours."""
    activity, colours = np.arange(1, _NODES + 1) ** -0.25, np.arange(_NODES) % 2
    mixing = np.where(colours[:, None] == colours, 1, 1 / alike)
    return 0.5 * np.outer(activity, np.roll(activity, 3)) * mixing


def _graph_of(counts: Any) -> fr.Graph:
    arcs = np.repeat(np.argwhere(counts), counts[counts > 0], axis=0)
    return replace(_coloured_in_turn(arcs, _NODES), directed=True)


def _coloured_in_turn(edges: Any, n_nodes: int) -> fr.Graph:
    nodes = np.arange(n_nodes, dtype=np.int32)
    return fr.Graph(edges, nodes % 2, pa.array(map(str, nodes)), ("red", "blue"))


def _arcs(rng: Generator, alike: float, simple: bool = False) -> fr.Graph:
    weights = _weights(alike)
    if not simple:
        return _graph_of(rng.geometric(1 - weights) - 1)
    np.fill_diagonal(weights, 0)
    return _graph_of(rng.binomial(1, weights / (1 + weights)))


def _dyads(rng: Generator, alike: float) -> fr.Graph:
    """Each two nodes have no arc, either arc or both. Both weigh five times their product."""
    there = np.triu(_weights(alike), 1)
    back = np.triu(_weights(alike).T, 1)
    bounds = np.cumsum([np.ones_like(there), there, back, 5 * there * back], axis=0)
    state = np.sum(rng.random(there.shape) * bounds[-1] >= bounds, axis=0)
    return _graph_of((state & 1) + (state >> 1).T)


def _in_strata(rng: Generator, n_strata: int = 2) -> fr.Graph:
    """Edges keep mostly to a stratum, and so does each colour."""
    graph = models.graph(rng, alike=8, density=0.7)
    strata = graph.colours % n_strata
    colours = rng.random(len(strata)) < np.where(strata, 0.85, 0.15 if n_strata > 1 else 0.5)
    return replace(graph, colours=colours.astype(np.int32), strata=strata if n_strata > 1 else None)


def _with_well_linked_nodes(setting: Setting, n_edges: int, power: int) -> Iterator[Any]:
    """Like links to like. At a power of 4 the best-linked node of each colour has a sixth of its
    ends. At 2 it has one in a hundred, so that its repeats pile up far more slowly."""
    rng, label = setting.rng("well linked"), f"{n_edges:,} edges, power {power}"
    colours = rng.integers(2, size=(n_edges, 2))
    colours[:, 1] = np.where(rng.random(n_edges) < 0.7, colours[:, 0], colours[:, 1])
    ranks = (rng.random((n_edges, 2)) ** power * (n_edges // 10)).astype(int)
    graph = _coloured_in_turn(2 * ranks + colours, n_edges // 5)
    for null in (fr.ConfigurationModel(), fr.Polaris()):
        test = partial(setting.test, "well linked", graph, null=null, statistic="homophily")
        long = setting.pick(quick=20, full=40) * null.prepare(graph).default_sweeps
        ours, swaps = test(chain="reshuffle")[0], test(sweeps=long, start="observed")[0]
        rows = [result.to_arrow().to_pylist()[0] for result in (ours, swaps)]
        means, error = (
            [row["null_mean"] for row in rows],
            np.hypot(*(row["null_std"] for row in rows)),
        )
        gap = float((means[0] - means[1]) / error * np.sqrt(ours.n_resamples))
        yield f"{null.name}, {label}", ours.mixing and ours.mixing["sweeps"], *means, gap
