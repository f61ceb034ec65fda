"""Computes homophily on a graph and its resamples."""

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s, Ints, frozen
from fewrs_ray.core.errors import InputError, counted
from fewrs_ray.core.protocols import Evaluator, Observed, Tick
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.intrinsics import raw
from fewrs_ray.native.jit import kernel


class HomophilyEvaluator(Evaluator):
    def __init__(self, graph: Graph, top_nodes: int | None, *, null_keeps_degrees: bool) -> None:
        self.degrees = graph.degrees
        self.null_keeps_degrees = null_keeps_degrees
        self.top_nodes = top_nodes
        self.chosen = None
        if top_nodes is not None:
            by_degree = np.argsort(-self.degrees, kind="stable")[: np.count_nonzero(self.degrees)]
            self.chosen = frozen(by_degree[:top_nodes], np.int64)
        self.task_bytes = 25 * len(self.degrees)

    def evaluate(self, data: Graph, tick: Tick) -> Floats:
        degrees = self.degrees if self.null_keeps_degrees else self._checked_degrees(data)
        alike = np.zeros(len(degrees), np.int64)
        _count_alike(data.edges.ravel(), data.colours, alike)
        if self.chosen is not None:
            return alike[self.chosen] / degrees[self.chosen]
        return np.array([np.sum(alike / np.maximum(degrees, 1)) / np.count_nonzero(degrees)])

    def observe(self, data: Graph, tick: Tick) -> Observed:
        values, notes = self.evaluate(data, tick), []
        linked = self.degrees > 0
        if isolated := int(np.count_nonzero(~linked)):
            notes.append(f"Homophily leaves out {counted(isolated, 'isolated node')}.")
        if np.ptp(data.colours[linked]) == 0:
            notes.append(
                "All linked nodes have one colour, so homophily is 1 in every graph. "
                "Give --labels or --label-column with two colours or more."
            )
        if self.chosen is None:
            return Observed(["homophily"], values, notes=tuple(notes))
        if len(self.chosen) != self.top_nodes:
            notes.append(f"Only {len(self.chosen):,} nodes have an edge; all of them were tested.")
        names = [data.node_names[node].as_py() for node in self.chosen.tolist()]
        details = {
            "degree": self.degrees[self.chosen].tolist(),
            "colour": [data.colour_names[colour] for colour in data.colours[self.chosen]],
        }
        return Observed(names, values, details=details, notes=tuple(notes))

    def _checked_degrees(self, graph: object) -> Ints:
        """A null of the user's own may return anything, and the kernel checks nothing."""
        n_nodes = len(self.degrees)
        if not (
            isinstance(graph, Graph)
            and len(graph.colours) == n_nodes
            and graph.edges.shape[1:] == (2,)
            and graph.edges.size
            and 0 <= graph.edges.min() <= graph.edges.max() < n_nodes
        ):
            raise InputError(
                "Homophily needs each resample to be a graph on the same nodes. Return "
                f"graph.with_edges(edges), with one row of two numbers below {n_nodes:,} an edge."
            )
        if self.chosen is not None and not np.array_equal(graph.degrees, self.degrees):
            raise InputError(
                "The top nodes are chosen by degree, which is sound only if the null keeps every "
                "degree, and this one does not. Leave out top_nodes, or use another null."
            )
        return graph.degrees


@kernel
def _count_alike(edge_ends: Int32s, node_colours: Int32s, counts: Ints) -> None:
    """Add to each node's count its neighbours of its own colour."""
    ends, colours, alike = raw(edge_ends), raw(node_colours), raw(counts)
    for a in range(0, len(edge_ends), 2):
        u, v = ends[a], ends[a + 1]
        same = colours[u] == colours[v]
        alike[u] += same
        alike[v] += same
