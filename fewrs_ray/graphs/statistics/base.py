"""What the statistics of graphs share, and the one check of resamples that come from elsewhere."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Floats
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.core.protocols import MOST_POWER, Evaluator, NullModel, Observed, Statistic, Tick
from fewrs_ray.graphs import nulls, traits

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


@dataclass(frozen=True)
class Measure(Evaluator):
    """A statistic, made ready for the graphs that have the degrees of one."""

    values: Callable[["Graph", Tick], AnyArray | float]
    names: Sequence[str]
    steps: Floats | float
    task_bytes: int
    nanoseconds: float
    details: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def evaluate(self, data: "Graph", tick: Tick) -> Floats:
        return np.array(self.values(data, tick), np.float64, ndmin=1)

    def observe(self, data: "Graph", tick: Tick) -> Observed:
        values, steps = self.evaluate(data, tick), np.zeros(len(self.names)) + self.steps
        return Observed(self.names, values, details=self.details, notes=self.notes, steps=steps)


class GraphStatistic(Statistic):
    kind = "graph"
    defaults: ClassVar[Mapping[str, Any]] = MOST_POWER
    recommended_null: ClassVar[Mapping[str, Any]] = {"name": "cm", "simple": True}

    @abstractmethod
    def measure(self, graph: "Graph") -> Measure:
        """Do once whatever depends only on the degrees."""

    def prepare(self, data: "Graph", null: NullModel, alternative: str) -> Evaluator:
        built_in = type(null).__module__ == nulls.__name__
        return self.measure(data) if built_in else _Checked(self, data)

    @property
    def chooses_by_degree(self) -> bool:
        """Whether the degrees decide which analyses there are."""
        return traits.DEGREES_KEPT in self.needs_of_null


class _Checked(Evaluator):
    """A null of the user's own may return anything, and kernels check nothing."""

    def __init__(self, statistic: GraphStatistic, graph: "Graph") -> None:
        self.statistic, self.graph, self.measure = statistic, graph, statistic.measure(graph)
        checking = 16 * len(graph.edges) + 64 * len(graph.colours)
        self.task_bytes = self.measure.task_bytes + checking
        self.nanoseconds = self.measure.nanoseconds + checking

    def observe(self, data: "Graph", tick: Tick) -> Observed:
        # Any step but a count's follows from degrees, which this null may not keep.
        steps = np.where(np.equal(self.measure.steps, 1), 1.0, 0.0)
        return replace(self.measure, steps=steps).observe(data, tick)

    def evaluate(self, data: "Graph", tick: Tick) -> Floats:
        name = f"The statistic {self.statistic.name}"
        if not self._is_on_the_same_nodes(data):
            raise InputError(
                f"{name} needs each resample to be a graph on the same nodes. Return "
                "graph.with_edges(edges), with one row of two numbers below "
                f"{len(self.graph.colours):,} an edge, or graph.with_colours(colours), with a "
                f"number below {len(self.graph.colour_names):,} for each node."
            )
        if traits.SIMPLE_GRAPH in self.statistic.needs and not data.is_simple:
            loops, repeats = data.loops_and_repeats
            raise InputError(
                f"{name} is defined on simple graphs, and the null gave a resample with "
                f"{counted(loops, 'loop')} and {counted(repeats, 'repeated edge')}. Use a null "
                "that draws simple graphs, such as cm with --simple."
            )
        if self.statistic.chooses_by_degree and (data.degrees != self.graph.degrees).any():
            raise InputError(
                f"{name} chooses the nodes that it tests by their degree, which is sound only if "
                "the null keeps every degree, and this one does not. Use one that does, such as cm."
            )
        return self.statistic.measure(data).evaluate(data, tick)

    def _is_on_the_same_nodes(self, resample: Any) -> bool:
        graph = self.graph
        return (
            isinstance(resample, type(graph))
            and resample.directed == graph.directed
            and resample.colours.shape == graph.colours.shape
            and resample.edges.shape[1:] == (2,)
            and _are_below(resample.edges, len(graph.colours))
            and (
                traits.COLOURS not in self.statistic.needs
                or (
                    resample.colour_names == graph.colour_names
                    and _are_below(resample.colours, len(graph.colour_names))
                )
            )
        )


def _are_below(codes: AnyArray, limit: int) -> bool:
    return bool(codes.size and 0 <= codes.min() <= codes.max() < limit)
