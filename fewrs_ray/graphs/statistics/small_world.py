"""The two marks of a small world: many triangles, and short paths."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fewrs_ray.core.declarations import Need
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

MOST_DISTANCE_WORK = 10**11
"""Linked nodes times edges. At this size one resample takes some seconds."""


class _OfTriangles(GraphStatistic):
    needs = (
        traits.UNDIRECTED._replace(
            remedy=f"{traits.UNDIRECTED.remedy} Or keep direction, and use --statistic triads."
        ),
        traits.SIMPLE_GRAPH,
        Need(
            "a node with two neighbours",
            lambda graph: graph.degrees.max() > 1,
            "No two edges meet in this graph, so no triangle could form. Check how it was read.",
        ),
    )
    needs_of_null = (traits.SIMPLE_RESAMPLES,)
    fixed_by = (traits.EDGES,)


@dataclass(frozen=True)
class Transitivity(_OfTriangles):
    """The share of paths of two edges whose ends are joined too.

    The graph must be undirected, with no loop or repeated edge.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> round(fr.run(club, statistic=fr.Transitivity()).analyses[0]["observed"], 3)
    0.256
    """

    name = "transitivity"
    title = "Are there more triangles than chance gives?"

    def describe(self) -> str:
        return "transitivity: the share of paths of two edges whose ends are joined too"

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting.triangles import Triangles

        triangles = Triangles(graph)
        paths = max(triangles.paths.sum(), 1)
        return Measure(
            lambda resample, tick: triangles.at_each_node(resample, tick).sum() / paths,
            [self.name],
            3 / paths,
            triangles.nbytes,
            triangles.nanoseconds,
        )


@dataclass(frozen=True)
class Clustering(_OfTriangles):
    """The share of pairs of a node's neighbours that are joined, averaged over all nodes.

    A node with fewer than two neighbours counts 0. The graph must be undirected, with no loop
    or repeated edge.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> fr.run(club, statistic=fr.Clustering(), seed=0).significant
    ['clustering']
    """

    name = "clustering"
    title = "Do a typical node's neighbours know each other?"

    def describe(self) -> str:
        return (
            "clustering: the share of pairs of a node's neighbours that are joined, averaged over "
            "the nodes"
        )

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting.triangles import Triangles

        triangles = Triangles(graph)
        weights = 1 / (np.maximum(triangles.paths, 1) * len(graph.colours))
        # A chance triangle falls on each node in proportion to its paths.
        step = 3 * (weights @ triangles.paths) / max(triangles.paths.sum(), 1)
        return Measure(
            lambda resample, tick: np.sum(triangles.at_each_node(resample, tick) * weights),
            [self.name],
            step,
            triangles.nbytes,
            triangles.nanoseconds,
        )


@dataclass(frozen=True)
class Distance(GraphStatistic):
    """The exact mean length of a shortest path, over the pairs of nodes that a path joins.

    Paths follow the arcs of a directed graph. Loops and repeats change nothing. A graph whose
    linked nodes times its edges exceed 100 billion is refused.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> round(fr.run(club, statistic=fr.Distance()).analyses[0]["observed"], 3)
    2.408
    """

    name = "distance"
    title = "Are the paths between nodes longer or shorter than chance gives?"
    needs = (
        Need(
            f"a graph whose linked nodes times its edges are at most {MOST_DISTANCE_WORK:,}",
            lambda graph: (
                int(np.count_nonzero(graph.degrees)) * len(graph.edges) <= MOST_DISTANCE_WORK
            ),
            "It is exact, and searches the whole graph from every node of every resample. Test a "
            "smaller part of the network, or use another statistic.",
        ),
        Need(
            "an edge between two different nodes",
            lambda graph: graph.loops_and_repeats[0] < len(graph.edges),
            "Every edge of this graph is a loop. Check how it was read.",
        ),
    )
    fixed_by = (traits.EDGES,)

    def describe(self) -> str:
        return "distance: the mean length of a shortest path, over the pairs that a path joins"

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting.distances import Distances

        distances = Distances(graph)
        step = (2 - graph.directed) / max(distances.n_nodes * (distances.n_nodes - 1), 1)
        return Measure(distances.mean, [self.name], step, distances.nbytes, distances.nanoseconds)
