"""Each statistic of graphs under its recommended null, on data drawn exactly from that null.

Scores are pooled and two-sided, as by default. Alpha is 0.1, with 22 resamples. Errors are rare,
so the same runs also count the smallest p-values of at most 11/23.
"""

import dataclasses
from functools import partial

import numpy as np
from numpy.random import Generator

import fewrs_ray as fr
from validation import marks
from validation.models import graph
from validation.study import ALPHA, ERROR_RATE, Draw, Findings, Setting

_MIDDLE = 11 / 23
_TEST = {"alpha": ALPHA, "n_resamples": 22}


def digraph(rng: Generator, *, mutual: float = 1) -> fr.Graph:
    """An arc weighs x(tail) y(head), which is `cm`. Two mutual arcs weigh `mutual` times more
    than their product, which is `cm` with mutual arcs kept."""
    nodes = graph(rng)
    ranks = np.arange(1, len(nodes.colours) + 1)
    weights = 0.5 * np.outer(ranks**-0.4, np.roll(ranks, 3) ** -0.25)
    u, v = np.triu_indices(len(ranks), 1)
    forth, back = weights[u, v], weights[v, u]
    odds = np.column_stack([np.ones(len(u)), forth, back, mutual * forth * back])
    ways = rng.multinomial(1, odds / odds.sum(axis=1, keepdims=True)).argmax(axis=1)
    arcs = np.r_[np.c_[u, v][ways % 2 == 1], np.c_[v, u][ways >= 2]]
    return dataclasses.replace(nodes, edges=arcs, directed=True)


def _recoloured(draw: Draw, rng: Generator) -> fr.Graph:
    """Colours that know nothing of the edges. One is rare, so that some counts are mostly 0."""
    data: fr.Graph = draw(rng)
    colours = rng.permutation(np.repeat(np.arange(4, dtype=np.int32), [20, 12, 6, 2]))
    return dataclasses.replace(data, colours=colours, colour_names=tuple("abcd"))


_SIMPLE = partial(graph, simple=True)
_EITHER_WAY = ["assortativity", "distance", "rich_club"]
_CASES: dict[str, tuple[Draw, list[str]]] = {
    "undirected": (_SIMPLE, ["transitivity", "clustering", *_EITHER_WAY]),
    "directed": (digraph, ["reciprocity", *_EITHER_WAY]),
    "many mutual arcs": (partial(digraph, mutual=8), ["triads"]),
    "coloured": (partial(_recoloured, graph), ["modularity", "colour_pairs"]),
    "coloured, directed": (partial(_recoloured, digraph), ["modularity", "colour_pairs"]),
}
_CONTROLS: dict[str, tuple[Draw, str]] = {
    "many mutual arcs": (partial(digraph, mutual=8), "reciprocity"),
    "like links to like": (partial(graph, simple=True, alike=4, density=0.9), "colour_pairs"),
}


def run(setting: Setting) -> Findings:
    checks, runs = [], setting.pick(quick=15, full=500)
    everywhere: list[tuple[bool, bool]] = []
    for data, (draw, statistics) in _CASES.items():
        for statistic in [*statistics, *[statistics] * (data == "undirected")]:
            name = f"{data}, {statistic if isinstance(statistic, str) else 'all as one family'}"
            outcomes = [
                (bool(result.significant), min(r["p_adjusted"] for r in result.analyses) <= _MIDDLE)
                for result in setting.simulate(name, runs, draw, statistic=statistic, **_TEST)
            ]
            checks += _rates(name, outcomes)
            everywhere += outcomes
    checks += _rates("all", everywhere)

    for data, (draw, statistic) in _CONTROLS.items():
        name = f"control: {data}, {statistic}"
        results = setting.simulate(name, 25, draw, statistic=statistic, **_TEST)
        rejected = (result.significant for result in results)
        checks.append(marks.control(marks.at_most(name, rejected, ERROR_RATE)))
    return Findings(checks)


def _rates(name: str, outcomes: list[tuple[bool, bool]]) -> list[marks.Check]:
    erred, low = zip(*outcomes, strict=True)
    return [
        marks.at_most(f"{name}: errors", erred, ERROR_RATE),
        marks.at_most(f"{name}: low p", low, _MIDDLE),
    ]
