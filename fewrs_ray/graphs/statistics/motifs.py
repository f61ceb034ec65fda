"""The patterns that arcs form among two nodes and among three."""

from dataclasses import dataclass
from functools import cache
from itertools import permutations, product
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.declarations import Wording
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

TRIADS = {
    "021D fan-out": "a>b a>c",
    "021U fan-in": "b>a c>a",
    "021C chain": "b>a a>c",
    "111D arc into a pair": "a=b c>a",
    "111U arc out of a pair": "a=b a>c",
    "030T feed-forward loop": "a>b b>c a>c",
    "030C cycle": "a>b b>c c>a",
    "201 two pairs": "a=b a=c",
    "120D fan-out to a pair": "a>b a>c b=c",
    "120U fan-in from a pair": "b>a c>a b=c",
    "120C cycle with a pair": "b>a a>c b=c",
    "210 cycle with two pairs": "a=b a=c b>c",
    "300 three pairs": "a=b a=c b=c",
}
"""Each has its code in the usual census. > is a single arc, and = a pair of mutual arcs."""


@dataclass(frozen=True)
class Triads(GraphStatistic):
    """How often each of the 13 connected patterns of three nodes occurs.

    Three nodes count for the one pattern that all the arcs among them form. The graph must be
    directed, with no loop or repeated arc.

    Examples
    --------
    >>> genes = fr.read_graph("examples/regulation.csv", directed=True)
    >>> "030T feed-forward loop" in fr.run(genes, statistic=fr.Triads(), seed=0).significant
    True
    """

    name = "triads"
    title = "Which patterns of three nodes are motifs?"
    needs = (traits.DIRECTED, traits.SIMPLE_GRAPH)
    needs_of_null = (traits.SIMPLE_RESAMPLES,)
    fixed_by = (traits.EDGES,)
    recommended_null: ClassVar = {"name": "cm", "simple": True, "keep_mutual": True}
    picture = "pattern profile"
    wording = Wording(
        noun="triad",
        value="count",
        verbs=("has", "have"),
        claim="{clearly}{direction} occurrences than the null model gives",
        directions=("more", "fewer"),
        caveat="The counts are tied to each other: each triangle takes the place of three open "
        "triads, so one common triangle can make several open triads rare.",
    )

    def describe(self) -> str:
        return "the count of each of the 13 triads, the connected patterns of three nodes"

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting.triangles import Triangles

        triangles, (of_path, of_triangle) = Triangles(graph), _triads_by_ways()

        def census(resample: "Graph", tick: Tick) -> Ints:
            closed, neighbours = triangles.by_ways(resample, tick)
            paths = neighbours.T @ neighbours - np.diag(neighbours.sum(axis=0))
            counts: Ints = paths.ravel() @ of_path // 2 + closed.ravel() @ of_triangle
            return counts

        details = {"arcs": list(TRIADS.values())}
        return Measure(census, list(TRIADS), 1, triangles.nbytes, triangles.nanoseconds, details)


@cache
def _triads_by_ways() -> tuple[Ints, Ints]:
    """What a path, by its two ways from the middle, and a triangle add to the 13 counts.

    A way is 0 for no arc, 1 for out, 2 for in and 3 for both. Every path counts as if it were
    open, so a triangle takes its own three away.
    """
    triad = np.zeros((4, 4, 4, len(TRIADS)), np.int64)
    for number, pattern in enumerate(TRIADS.values()):
        way = dict.fromkeys(product("abc", repeat=2), 0)
        for tail, sign, head in map(tuple, pattern.split()):
            way[tail, head], way[head, tail] = (1, 2) if sign == ">" else (3, 3)
        for u, v, w in permutations("abc"):
            triad[way[u, v], way[v, w], way[u, w], number] = 1
    opened = triad[:1] + triad[:, :1] + triad[:, :, :1]
    return triad[:, 0].reshape(16, -1), (triad - opened).reshape(64, -1)


@dataclass(frozen=True)
class Reciprocity(GraphStatistic):
    """The share of arcs whose reverse is present too.

    The graph must be directed, with no loop or repeated arc.

    Examples
    --------
    >>> genes = fr.read_graph("examples/regulation.csv", directed=True)
    >>> fr.run(genes, statistic=fr.Reciprocity()).analyses[0]["observed"]
    0.0
    """

    name = "reciprocity"
    title = "Are ties returned?"
    needs = (traits.DIRECTED, traits.SIMPLE_GRAPH)
    needs_of_null = (traits.SIMPLE_RESAMPLES,)
    fixed_by = (traits.EDGES, traits.MUTUAL_ARCS)

    def describe(self) -> str:
        return "reciprocity: the share of arcs whose reverse is present too"

    def measure(self, graph: "Graph") -> Measure:
        n_arcs = len(graph.edges)
        return Measure(_reciprocity, [self.name], 2 / n_arcs, 13 * n_arcs, 15 * n_arcs)


def _reciprocity(graph: "Graph", tick: Tick) -> float:
    from fewrs_ray.graphs.data import edge_keys

    tick()
    keys = edge_keys(graph.edges)
    keys.sort()
    return 2 * int(np.count_nonzero(keys[1:] == keys[:-1])) / len(keys)
