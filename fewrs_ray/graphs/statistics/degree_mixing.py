"""Whether nodes of high degree link to each other."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fewrs_ray.core.arrays import Floats, Ints, tally
from fewrs_ray.core.declarations import Need, Wording
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.counting import PIECE_BYTES, pieces
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


def _power_sum(degrees: Ints, power: int) -> int:
    """Exact, since the correlation is a small difference of such large numbers."""
    values, counts = np.unique(degrees, return_counts=True)
    return sum(d**power * n for d, n in zip(values.tolist(), counts.tolist(), strict=True))


@dataclass(frozen=True)
class Assortativity(GraphStatistic):
    """Pearson's correlation of the degrees at the two ends of an edge.

    In a directed graph these are the source's arcs out and the target's arcs in. Each loop and
    each repeat counts as an edge.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> round(fr.run(club, statistic=fr.Assortativity()).analyses[0]["observed"], 3)
    -0.476
    """

    name = "assortativity"
    title = "Do nodes link to others of like degree?"
    needs = (
        Need(
            "degrees that differ, at each end of the edges",
            lambda graph: all(np.ptp(each[each > 0]) for each in graph.end_degrees),
            "Here they are all equal, so their correlation is 0/0. Use another statistic.",
        ),
    )
    fixed_by = (traits.EDGES,)

    def describe(self) -> str:
        return "assortativity: the correlation of the degrees at the two ends of an edge"

    def measure(self, graph: "Graph") -> Measure:
        sides = graph.end_degrees[0], graph.end_degrees[-1]
        # A node of degree d is at d ends, and an undirected edge counts both ways round.
        n, ways = int(sides[0].sum()), 2 - graph.directed
        centre = math.prod(_power_sum(side, 2) for side in sides)
        variances = (n * _power_sum(side, 3) - _power_sum(side, 2) ** 2 for side in sides)
        spread = math.sqrt(math.prod(variances)) or math.inf
        first, second = (side.astype(np.float64) for side in sides)

        def correlation(resample: "Graph", tick: Tick) -> float:
            products = sum(
                int(np.sum(first.take(edges[:, 0]) * second.take(edges[:, 1])))
                for edges in pieces(resample, tick)
            )
            return (n * ways * products - centre) / spread

        step = n * ways / spread
        return Measure(correlation, [self.name], step, PIECE_BYTES, 6 * len(graph.edges))


@dataclass(frozen=True)
class RichClub(GraphStatistic):
    """The density among the nodes of degree above k, for each k that gives another such club.

    In a directed graph a degree counts arcs in and out, and two nodes can hold two arcs. The
    graph must have no loop or repeated edge.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> smallest = fr.run(club, statistic=fr.RichClub()).analyses[-1]
    >>> smallest["name"], smallest["nodes"], smallest["observed"]
    ('degree > 12', 2, 0.0)
    """

    name = "rich_club"
    title = "Do the best-connected nodes form a club?"
    needs = (
        traits.SIMPLE_GRAPH,
        Need(
            "two nodes or more whose degree is above the lowest",
            lambda graph: np.sum(graph.degrees > graph.degrees[graph.degrees > 0].min()) > 1,
            "The only club here is the whole graph, whose density no resample changes. Use "
            "another statistic.",
        ),
    )
    needs_of_null = (traits.SIMPLE_RESAMPLES, traits.DEGREES_KEPT)
    fixed_by = (traits.EDGES,)
    picture = "degree curve"
    wording = Wording(
        noun="club",
        value="density",
        definition="the share of the possible edges among a club's nodes that are present",
        verbs=("is", "are"),
        claim="{clearly}{direction} than the null model gives",
        directions=("denser", "sparser"),
        caveat="Each club holds all the smaller ones, so neighbouring clubs tell much the same.",
    )

    def describe(self) -> str:
        return "the density of each club: the nodes whose degree is above some number"

    def measure(self, graph: "Graph") -> Measure:
        cuts = np.union1d(0, graph.degrees)
        levels = np.searchsorted(cuts, graph.degrees).astype(np.int32)
        sizes = _above_each(tally(levels, len(cuts)))
        sizes = sizes[sizes > 1]
        possible = sizes * (sizes - 1) / (2 - graph.directed)

        def densities(resample: "Graph", tick: Tick) -> Floats:
            counts = np.zeros(len(cuts), np.int64)
            for edges in pieces(resample, tick):
                counts += tally(np.minimum(*levels.take(edges.T)), len(cuts))
            return _above_each(counts)[: len(sizes)] / possible

        details = {"degree": cuts[: len(sizes)].tolist(), "nodes": sizes.tolist()}
        names, nbytes = [f"degree > {k}" for k in details["degree"]], PIECE_BYTES + 32 * len(cuts)
        return Measure(densities, names, 1 / possible, nbytes, 6 * len(graph.edges), details)


def _above_each(counts: Ints) -> Ints:
    return int(counts.sum()) - np.cumsum(counts)
