"""Which colours link to which."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from fewrs_ray.core.arrays import Flags, Ints
from fewrs_ray.core.declarations import Need, Wording
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

MOST_COLOURS = 300


@dataclass(frozen=True)
class ColourPairs(GraphStatistic):
    """The number of edges between each two colours, and within each.

    In a directed graph each way is an analysis of its own. Each loop and each repeat counts as
    one edge. There may be up to 300 colours.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> between = fr.run(club, statistic=fr.ColourPairs(), seed=0).analyses[1]
    >>> between["name"], between["observed"], between["significant"]
    ('Mr. Hi | Officer', 11.0, True)
    """

    name = "colour_pairs"
    title = "Which colours seek or avoid each other?"
    needs = (
        traits.COLOURS,
        Need(
            f"at most {MOST_COLOURS} colours",
            lambda graph: len(graph.colour_names) <= MOST_COLOURS,
            "Every pair of them is a test. Merge the rare colours, or use --statistic modularity.",
        ),
    )
    fixed_by = (traits.COLOUR_PAIRS,)
    recommended_null: ClassVar = {"name": "labels"}
    picture = "heat map"
    wording = Wording(
        noun="pair of colours",
        nouns="pairs of colours",
        value="number of edges",
        verbs=("has", "have"),
        claim="{clearly}{direction} edges than the null model gives",
        directions=("more", "fewer"),
        caveat="The pairs share one stock of edges, so more in one pair means fewer in others.",
    )

    def describe(self) -> str:
        return "the number of edges between each two colours, and within each"

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting import colours

        n_colours = len(graph.colour_names)
        first, second = np.triu_indices(n_colours, -n_colours if graph.directed else 0)
        either_way: Flags = (first != second) & (not graph.directed)

        def counts(resample: "Graph", tick: Tick) -> Ints:
            table = colours.edges_by_colours(resample, tick)
            return table[first, second] + table[second, first] * either_way

        pairs = list(zip(first.tolist(), second.tolist(), strict=True))
        details = {
            "first": [graph.colour_names[a] for a, _ in pairs],
            "second": [graph.colour_names[b] for _, b in pairs],
        }
        sign = "->" if graph.directed else "|"
        # Without quotes, "a | b" with "c" would have the name of "a" with "b | c".
        shown = [repr(name) if sign in name else name for name in graph.colour_names]
        names = [f"{shown[a]} {sign} {shown[b]}" for a, b in pairs]
        nanoseconds = 2 * len(graph.edges) + 10 * len(names)
        return Measure(counts, names, 1, 40 * n_colours**2, nanoseconds, details)
