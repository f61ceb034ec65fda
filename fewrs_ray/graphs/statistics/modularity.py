"""How far the colours split a graph into communities."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.protocols import Evaluator, FixedFamily, NullModel, Statistic, Tick
from fewrs_ray.graphs import traits

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


@dataclass(frozen=True, kw_only=True)
class Modularity(Statistic):
    """The share of edges within a colour, less the share that the degrees alone would give."""

    name = "modularity"
    kind = "graph"
    title = "Do the colours split the network into communities?"
    needs = (traits.COLOURS,)
    fixed_by = (traits.COLOUR_PAIRS,)
    recommended_null: ClassVar = {"name": "cm"}

    def describe(self) -> str:
        return "Newman's modularity of the colours"

    def prepare(self, data: "Graph", null: NullModel, alternative: str) -> Evaluator:
        return _Modularity(data)


class _Modularity(FixedFamily):
    names = ("modularity",)

    def __init__(self, graph: "Graph") -> None:
        self.task_bytes = 25 * len(graph.edges)

    def evaluate(self, data: "Graph", tick: Tick) -> Floats:
        tails, heads = data.colours[data.edges].T
        out, into = (np.bincount(ends, minlength=len(data.colour_names)) for ends in (tails, heads))
        expected = out @ into if data.directed else np.square(out + into).sum() / 4
        return np.array([np.mean(tails == heads) - expected / len(tails) ** 2])
