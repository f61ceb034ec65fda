"""A planted effect beside true nulls, at alpha 0.1: is it found, and is anything else?

Control beside an effect rests on subset pivotality. That is exact for subgroups and approximate
elsewhere, since an effect changes the totals that a null preserves. Homophily, the count and the
counts by size are absent: an effect leaves none of their analyses that can vary a true null.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import fewrs_ray as fr
from fewrs_ray.core.arrays import Flags
from validation import marks, models
from validation.study import ALPHA, ERROR_RATE, Draw, Findings, Setting

_GROUPS = ({"0", "5"}, {"3", "7", "9"})
_EVERYTHING = 100_000
_LEAST_POWER = 0.8
_KNOWN_ERROR_RATES = {"alice, each": 0.12}
"""Where subset pivotality fails."""
_RUNS_FOR_A_KNOWN_RATE = 1_200


@dataclass(frozen=True)
class _Case:
    name: str
    draw: Draw
    options: dict[str, Any]
    found: Callable[[list[str]], bool]
    is_null: Callable[[str], bool]


def run(setting: Setting) -> Findings:
    checks, pooled = [], []
    for case in _cases():
        runs = setting.pick(quick=12, full=300)
        known = None if setting.quick else _KNOWN_ERROR_RATES.get(case.name)
        count, label = _RUNS_FOR_A_KNOWN_RATE if known else runs, f"{case.name}: errors"
        results = setting.simulate(case.name, count, case.draw, alpha=ALPHA, **case.options)
        reported = [result.significant for result in results]
        erred = [any(map(case.is_null, names)) for names in reported]
        checks.append(
            marks.known(marks.exactly(label, erred, known))
            if known
            else marks.at_most(label, erred, ERROR_RATE)
        )
        checks.append(
            marks.at_least(f"{case.name}: found", map(case.found, reported), _LEAST_POWER)
        )
        pooled += erred[:runs]
    return Findings([*checks, marks.at_most("all: errors", pooled, ERROR_RATE)])


def _cases() -> Iterator[_Case]:
    for name in ("cm", "simple cm", "polaris", "simple polaris"):
        null = models.MODELS[name].null
        graph = partial(models.graph, simple=null.simple, n_nodes=100, density=0.8)
        for step_down in (False, True):
            yield _Case(
                f"{name}, top nodes" + ", step-down" * step_down,
                partial(_with_partisan_node, graph),
                {"null": null, "statistic": fr.Homophily(top_nodes=10), "step_down": step_down},
                found=lambda names: "0" in names,
                is_null=lambda node: node != "0",
            )
    backgrounds: dict[str, Callable[[np.random.Generator], Flags]] = {
        "gmmt": partial(models.rasch_cells, n_rows=400, n_items=14),
        "alice": partial(models.bag_cells, n_items=14, density=0.6),
        "independent": partial(models.independent_cells, n_rows=400, n_items=14),
    }
    each = fr.EachItemset(min_count=30, top=_EVERYTHING)
    for name, background in backgrounds.items():
        yield _Case(
            f"{name}, each",
            partial(_with_itemsets, background),
            {"null": models.MODELS[name].null, "statistic": each},
            found=lambda names: all(group in map(_items, names) for group in _GROUPS),
            is_null=lambda name: all(len(group & _items(name)) < 2 for group in _GROUPS),
        )
    subgroups = fr.Subgroups(top=_EVERYTHING, all_variants=True)
    yield _Case(
        "permutation, subgroups",
        partial(models.table, effect=0.4),
        {"null": fr.Permutation(), "statistic": subgroups},
        found=lambda names: "cause = yes" in names,
        is_null=lambda name: "cause" not in name,
    )


def _with_partisan_node(background: Draw, rng: np.random.Generator) -> fr.Graph:
    """Node 0 links to 35 nodes of its own colour, which keeps it among the top nodes."""
    graph: fr.Graph = background(rng)
    friends = rng.choice(np.flatnonzero(graph.colours == graph.colours[0])[1:], 35, replace=False)
    others = graph.edges[graph.edges.min(axis=1) > 0]
    return graph.with_edges(np.r_[others, np.column_stack([np.zeros_like(friends), friends])])


def _with_itemsets(
    background: Callable[[np.random.Generator], Flags], rng: np.random.Generator
) -> fr.Transactions:
    """In half of the rows, a group's items are all there or all absent, as its first one is."""
    cells = background(rng)
    for group in _GROUPS:
        first, *others = sorted(map(int, group))
        rows = np.flatnonzero(rng.random(len(cells)) < 0.5)
        cells[rows[:, None], others] = cells[rows, first][:, None]
    return models.baskets(cells)


def _items(name: str) -> set[str]:
    return set(name.split(", "))
