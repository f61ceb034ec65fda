"""What every graph format is reduced to before it gets its colours."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray, Flags, Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet

WEIGHT_NOTE = "Edge weights were ignored: each entry counts as one edge."
_PIECE = 1 << 20


@dataclass
class Structure:
    name: str
    edges: Int32s
    """Positions in `nodes`, which may be changed in place. Only `take_edges` changes the rows."""
    nodes: pa.Array
    place: Callable[[int], str]
    """Where an edge was given."""
    directed: bool | None = None
    """None where the source does not say."""
    attributes: Sheet | None = None
    """A row for each node."""
    lists_nodes: bool = True
    """Whether the nodes have an order of their own, which a bare edge list lacks."""
    may_have_header: bool = False
    aliases: pa.Array | None = None
    """Other names of the same nodes, by which labels may know them."""
    doubt: str = ""
    """Which columns were guessed to hold the edges, and how to choose others."""
    two_way: Flags | None = None
    """The edges that the source declares to have no direction."""

    def take_edges(self, rows: AnyArray | slice) -> None:
        """The one way to select or reorder edges, so that all that belongs to one goes with it."""
        place, count = self.place, len(self.edges)
        self.edges = self.edges[rows]
        self.place = lambda edge: place(int(np.arange(count)[rows][edge]))
        if self.two_way is not None:
            self.two_way = self.two_way[rows]


def renumber(edges: Int32s, numbers: Int32s) -> None:
    """In place and in pieces, since indexing makes a 64-bit copy."""
    for start in range(0, len(edges), _PIECE):
        piece = edges[start : start + _PIECE]
        piece[:] = numbers[piece]


def numbered_nodes(count: int, first: int = 0) -> pa.Array:
    return cells.to_arrow(np.arange(first, first + count)).cast(cells.TEXT)


def declared_nodes(place: str, count: int, n_entries: int) -> pa.Array:
    """Numbered from 1. A file of three lines must not ask for billions."""
    if count > 10**6 + 100 * n_entries:
        raise InputError(
            f"{place}: {counted(count, 'node')} are too many for {n_entries:,} entries. "
            "Give the edges as a list."
        )
    return numbered_nodes(count, first=1)


def is_mirrored(edges: Int32s) -> bool:
    """Whether every arc is given as often as its reverse."""
    forward, backward = edge_keys(edges, directed=True), edge_keys(edges[:, ::-1], directed=True)
    forward.sort()
    backward.sort()
    return np.array_equal(forward, backward)


def pairs(sources: AnyArray, targets: AnyArray) -> Int32s:
    edges = np.empty((len(sources), 2), np.int32)
    edges[:, 0], edges[:, 1] = sources, targets
    return edges


def require_distinct(nodes: pa.Array, place: Callable[[int], str]) -> None:
    repeated = cells.positions_in(nodes, nodes) != np.arange(len(nodes))
    if repeated.any():
        node = int(repeated.argmax())
        raise InputError(
            f"{place(node)}: a second node is named {quoted(nodes[node])}. "
            "Give each node its own name."
        )
