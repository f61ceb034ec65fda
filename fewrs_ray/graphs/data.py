"""A multigraph, directed or not, whose nodes have colours."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray, Flags, Floats, Int32s, Ints, frozen, tally
from fewrs_ray.core.columns import require_codes, strings, write_csv
from fewrs_ray.core.errors import listed
from fewrs_ray.core.protocols import Dataset

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_EDGES = 2**31 - 1

# The fields that are stored, and so hashed, only when in use. A new one is named here.
_SWITCHES = ("directed",)
_NODE_CODES = ("strata",)


@dataclass(frozen=True, repr=False, eq=False)
class Graph(Dataset):
    """Made by `read_graph`. A statistic receives each resample as one of these.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> club.edges.shape, int(club.degrees.max()), club.directed
    ((78, 2), 17, False)
    """

    kind: ClassVar[str] = "graph"

    edges: Int32s
    """One row of two node numbers for each edge. If directed, it runs from first to second."""
    colours: Int32s
    """Each node's position in `colour_names`."""
    node_names: pa.Array
    colour_names: tuple[str, ...]
    notes: tuple[str, ...] = ()
    directed: bool = False
    strata: Int32s | None = None
    """A code for each node, from 0 up. Colours are shuffled only among nodes of one code."""

    def __post_init__(self) -> None:
        for name in ("edges", "colours", *self._further_codes()):
            object.__setattr__(self, name, frozen(getattr(self, name), np.int32))

    def _further_codes(self) -> dict[str, Int32s]:
        return {name: codes for name in _NODE_CODES if (codes := getattr(self, name)) is not None}

    @cached_property
    def degrees(self) -> Ints:
        """Arcs in and out count alike, and a loop adds two."""
        return frozen(tally(self.edges.ravel(), len(self.colours)), np.int64)

    @cached_property
    def end_degrees(self) -> tuple[Ints, ...]:
        """The out-degrees and the in-degrees if directed, and otherwise the degrees alone."""
        if not self.directed:
            return (self.degrees,)
        return tuple(frozen(tally(side, len(self.colours)), np.int64) for side in self.edges.T)

    @cached_property
    def loops_and_repeats(self) -> tuple[int, int]:
        """How many there are of each. An arc does not repeat its reverse."""
        keys = edge_keys(self.edges, directed=self.directed)
        keys.sort()
        loops = np.count_nonzero(self.edges[:, 0] == self.edges[:, 1])
        return int(loops), int(np.count_nonzero(keys[1:] == keys[:-1]))

    @property
    def is_simple(self) -> bool:
        """Whether it has no loop and no repeated edge."""
        return self.loops_and_repeats == (0, 0)

    def to_sparse(self) -> "csr_array":
        """The adjacency matrix of multiplicities.

        If directed, an arc runs from its row to its column. Otherwise the matrix is symmetric,
        and its rows sum to the degrees.
        """
        from scipy.sparse import coo_array

        ones, shape = np.ones(len(self.edges), np.int64), (len(self.colours),) * 2
        one_way = coo_array((ones, (self.edges[:, 0], self.edges[:, 1])), shape=shape)
        return (one_way if self.directed else one_way + one_way.T).tocsr()

    def with_edges(self, edges: Int32s) -> Self:
        """The same nodes, joined by other edges."""
        return dataclasses.replace(self, edges=edges)

    def with_colours(self, colours: Int32s) -> Self:
        """The same edges, which are not copied, among nodes that are coloured otherwise."""
        recoloured = dataclasses.replace(self, colours=colours)
        vars(recoloured).update(vars(self) | vars(recoloured))  # What is cached is of the edges.
        return recoloured

    def take_edges(self, rows: AnyArray, turned: Flags | None = None) -> Self:
        """The one way to select or reorder edges, so that all that belongs to one goes with it.

        `rows` holds the numbers of the edges to take, and `turned` marks among those taken the
        ones whose two ends change places.
        """
        edges = self.edges.take(rows, 0)
        if turned is not None:
            edges[turned] = edges[turned, ::-1]
        return self.with_edges(edges)

    def summary(self) -> dict[str, int]:
        return {
            "nodes": len(self.colours),
            "edges": len(self.edges),
            "colours": len(self.colour_names),
        } | {name: len(np.unique(codes)) for name, codes in self._further_codes().items()}

    def descriptions(self) -> dict[str, str]:
        phrases = {
            "colours": listed(self.colour_names),
            "simple": self.is_simple and "no loop or repeated edge",
            "directed": self.directed and "each edge is an arc, from its source to its target",
            "strata": self.strata is not None and "colours are shuffled only within each stratum",
        }
        return {name: phrase for name, phrase in phrases.items() if phrase}

    def to_arrays(self) -> dict[str, Any]:
        return {
            "ends": self.edges.ravel(),
            "colours": self.colours,
            "node_names": self.node_names,
            "colour_names": strings(self.colour_names),
            **{name: np.ones(1, np.int32) for name in _SWITCHES if getattr(self, name)},
            **self._further_codes(),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names, colour_names = strings(arrays["node_names"]), strings(arrays["colour_names"])
        colours = require_codes(arrays["colours"], len(colour_names))
        edges = require_codes(arrays["ends"], len(names)).reshape(-1, 2)
        further: dict[str, Any] = {
            name: require_codes(arrays[name], len(names)) for name in _NODE_CODES if name in arrays
        }
        lengths = {len(codes) for codes in (colours, *further.values())}
        if lengths != {len(names)} or not 0 < len(edges) <= MOST_EDGES:
            raise ValueError("the nodes, colours and edges do not match")
        further |= {name: name in arrays for name in _SWITCHES}
        return cls(edges, colours, names, tuple(colour_names.to_pylist()), notes, **further)

    def write_text(self, stem: str) -> list[str]:
        source, target = (self.node_names.take(self.edges[:, side]) for side in (0, 1))
        labels = {"node": self.node_names, "label": strings(self.colour_names).take(self.colours)}
        return [
            write_csv(f"{stem}.csv", {"source": source, "target": target}),
            write_csv(f"{stem}-labels.csv", labels | self._further_codes()),
        ]


def edge_keys(edges: Int32s, *, directed: bool = False) -> Ints:
    """One number for each edge, equal for repeats."""
    u, v = edges[:, 0], edges[:, 1]
    keys = (u if directed else np.minimum(u, v)).astype(np.int64)
    keys <<= 32
    keys |= v if directed else np.maximum(u, v)
    return keys


def chance_of_same_node(degrees: Ints, colours: Int32s) -> Floats:
    """For each colour, that two of its ends drawn at random lie on one node."""
    totals = np.maximum(np.bincount(colours, degrees), 1)
    chances: Floats = np.bincount(colours, np.square(degrees, dtype=float)) / totals**2
    return chances
