"""How far like links to like."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar

from fewrs_ray.core.declarations import Option, Wording
from fewrs_ray.core.errors import require_whole
from fewrs_ray.core.protocols import Evaluator, NullModel, Statistic
from fewrs_ray.graphs import traits

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


@dataclass(frozen=True, kw_only=True)
class Homophily(Statistic):
    """The share of a node's neighbours that have its colour, averaged over the nodes."""

    name = "homophily"
    kind = "graph"
    title = "Does like link to like?"
    wants = (traits.COLOURS,)
    recommended_null: ClassVar = {"name": "cm"}
    command = "graph"
    asks_for_null = True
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

    def prepare(self, data: "Graph", null: NullModel, alternative: str) -> Evaluator:
        from fewrs_ray.graphs.homophily import HomophilyEvaluator
        from fewrs_ray.graphs.nulls import ConfigurationModel, Polaris

        trusted = type(null) in (ConfigurationModel, Polaris)
        return HomophilyEvaluator(data, self.top_nodes, null_keeps_degrees=trusted)
