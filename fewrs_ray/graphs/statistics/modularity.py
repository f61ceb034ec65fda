"""How far the colours split a graph into communities."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

_CIRCULAR = (
    "If the colours were found by clustering this same graph, the test is circular: it would be "
    "significant for a random graph too. It holds for colours that are known from elsewhere."
)


@dataclass(frozen=True, kw_only=True)
class Modularity(GraphStatistic):
    """The share of edges within a colour, less the share that the degrees alone would give.

    In a directed graph that share follows from each colour's arcs out and in. Each loop and each
    repeat counts as an edge. The colours must not come from clustering the same graph.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> round(fr.run(club, statistic=fr.Modularity()).analyses[0]["observed"], 3)
    0.358
    """

    name = "modularity"
    title = "Do the colours split the network into communities?"
    needs = (traits.COLOURS,)
    fixed_by = (traits.COLOUR_PAIRS,)
    recommended_null: ClassVar = {"name": "labels"}

    def describe(self) -> str:
        return (
            "modularity: the share of edges within a colour, less the share that the degrees "
            "alone would give"
        )

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting import colours

        sides, n_edges = graph.end_degrees, len(graph.edges)

        def modularity(resample: "Graph", tick: Tick) -> float:
            within = colours.neighbours_alike(resample, tick).sum() / (2 * n_edges)
            ends = [np.bincount(resample.colours, side) for side in sides]
            return float(within - np.sum(ends[0] * ends[-1]) / ends[0].sum() ** 2)

        nbytes, nanoseconds = 40 * len(graph.colours), 2 * n_edges + 10 * len(graph.colours)
        return Measure(
            modularity, [self.name], 1 / n_edges, nbytes, nanoseconds, notes=(_CIRCULAR,)
        )
