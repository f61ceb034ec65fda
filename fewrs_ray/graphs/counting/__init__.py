"""The kernels behind the statistics of graphs. They trust the graphs that they are given."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.protocols import Tick

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

_PIECE = 1 << 14
PIECE_BYTES = 40 * _PIECE


def pieces(graph: "Graph", tick: Tick) -> Iterator[Int32s]:
    """The edges, few enough at a time that what NumPy makes of them stays in the cache."""
    for start in range(0, len(graph.edges), _PIECE):
        tick()
        yield graph.edges[start : start + _PIECE]
