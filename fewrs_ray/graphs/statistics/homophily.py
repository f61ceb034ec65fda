"""How far like links to like."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np

from fewrs_ray.core.declarations import Need, Option, Wording, documented
from fewrs_ray.core.errors import counted, require_whole
from fewrs_ray.graphs import traits
from fewrs_ray.graphs.statistics.base import GraphStatistic, Measure

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


def _has_chosen_colours(graph: "Graph") -> bool:
    from fewrs_ray.graphs.reading.label_columns import NOT_CHOSEN

    return graph.colour_names != (NOT_CHOSEN,)


@documented
@dataclass(frozen=True, kw_only=True)
class Homophily(GraphStatistic):
    """The share of a node's neighbours that have its colour, averaged over the nodes.

    Direction is ignored. Each repeat of an edge counts, and a loop gives two neighbours.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> fr.run(club, null="cm", statistic=fr.Homophily(), seed=0).significant
    ['homophily']
    """

    name = "homophily"
    title = "Does like link to like?"
    needs = (
        Need(
            "to know which attribute of the nodes holds their colours",
            _has_chosen_colours,
            "Name it with --label-column. `fewrs inspect FILE` lists them.",
        ),
    )
    wants = (traits.COLOURS,)
    recommended_null: ClassVar = {"name": "cm"}
    command = "graph"
    asks_for_null = True
    defaults: ClassVar = {}
    wording = Wording(noun="node")

    top_nodes: Annotated[
        int | None, Option("Test this many nodes of highest degree, each by itself.", "K")
    ] = None

    def __post_init__(self) -> None:
        if self.top_nodes is not None:
            object.__setattr__(self, "top_nodes", require_whole("top_nodes", self.top_nodes, 1))

    def describe(self) -> str:
        share = "the share of a node's neighbours that have its colour"
        if self.top_nodes is None:
            return f"homophily: {share}, averaged over the nodes"
        return f"{share}, for each of the {self.top_nodes:,} nodes of highest degree"

    @property
    def chooses_by_degree(self) -> bool:
        return self.top_nodes is not None

    def measure(self, graph: "Graph") -> Measure:
        from fewrs_ray.graphs.counting import colours

        degrees, n_linked = np.maximum(graph.degrees, 1), int(np.count_nonzero(graph.degrees))
        cost, notes = (25 * len(degrees), 2 * len(graph.edges)), self._notes(graph, n_linked)
        if self.top_nodes is None:
            return Measure(
                lambda resample, tick: (
                    np.sum(colours.neighbours_alike(resample, tick) / degrees) / n_linked
                ),
                [self.name],
                0,
                *cost,
                notes=notes,
            )
        top = np.argsort(-graph.degrees, kind="stable")[: min(self.top_nodes, n_linked)]
        details = {
            "degree": degrees[top].tolist(),
            "colour": [graph.colour_names[colour] for colour in graph.colours[top]],
        }
        return Measure(
            lambda resample, tick: colours.neighbours_alike(resample, tick)[top] / degrees[top],
            graph.node_names.take(top).to_pylist(),
            1 / degrees[top],
            *cost,
            details,
            notes,
        )

    def _notes(self, graph: "Graph", n_linked: int) -> tuple[str, ...]:
        notes = []
        if isolated := len(graph.colours) - n_linked:
            notes.append(f"Homophily leaves out {counted(isolated, 'isolated node')}.")
        if np.ptp(graph.colours[graph.degrees > 0]) == 0:
            notes.append(
                "All linked nodes have one colour, so homophily is 1 in every graph. "
                "Give --labels or --label-column with two colours or more."
            )
        if graph.directed:
            notes.append("Homophily counts the neighbours at both ends of a node's arcs alike.")
        if (self.top_nodes or 0) > n_linked:
            notes.append(f"Only {n_linked:,} nodes have an edge; all of them were tested.")
        return tuple(notes)
