"""An undirected multigraph whose nodes have colours."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s, Ints, frozen, tally
from fewrs_ray.core.columns import require_codes, strings, write_csv
from fewrs_ray.core.errors import listed
from fewrs_ray.core.protocols import Dataset

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_EDGES = 2**31 - 1


@dataclass(frozen=True, repr=False, eq=False)
class Graph(Dataset):
    """Made by `read_graph`. A statistic receives each resample as one of these."""

    kind: ClassVar[str] = "graph"

    edges: Int32s
    """One row of two node numbers for each edge."""
    colours: Int32s
    """Each node's position in `colour_names`."""
    node_names: pa.Array
    colour_names: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "edges", frozen(self.edges, np.int32))
        object.__setattr__(self, "colours", frozen(self.colours, np.int32))

    @cached_property
    def degrees(self) -> Ints:
        """A loop adds two."""
        return frozen(tally(self.edges.ravel(), len(self.colours)), np.int64)

    def to_sparse(self) -> "csr_array":
        """The symmetric adjacency matrix of multiplicities. Its rows sum to the degrees."""
        from scipy.sparse import coo_array

        ones, shape = np.ones(len(self.edges), np.int64), (len(self.colours),) * 2
        one_way = coo_array((ones, (self.edges[:, 0], self.edges[:, 1])), shape=shape)
        return (one_way + one_way.T).tocsr()

    def with_edges(self, edges: Int32s) -> Self:
        return dataclasses.replace(self, edges=edges)

    def summary(self) -> dict[str, int]:
        return {
            "nodes": len(self.colours),
            "edges": len(self.edges),
            "colours": len(self.colour_names),
        }

    def descriptions(self) -> dict[str, str]:
        is_simple = count_loops_and_repeats(self.edges) == (0, 0)
        colours = {"colours": listed(self.colour_names)}
        return colours | ({"simple": "no loop or repeated edge"} if is_simple else {})

    def to_arrays(self) -> dict[str, Any]:
        return {
            "ends": self.edges.ravel(),
            "colours": self.colours,
            "node_names": self.node_names,
            "colour_names": strings(self.colour_names),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        names, colour_names = strings(arrays["node_names"]), strings(arrays["colour_names"])
        colours = require_codes(arrays["colours"], len(colour_names))
        edges = require_codes(arrays["ends"], len(names)).reshape(-1, 2)
        if len(colours) != len(names) or not 0 < len(edges) <= MOST_EDGES:
            raise ValueError("the nodes, colours and edges do not match")
        return cls(edges, colours, names, tuple(colour_names.to_pylist()), notes)

    def write_text(self, stem: str) -> list[str]:
        source, target = (self.node_names.take(self.edges[:, side]) for side in (0, 1))
        colours = strings(self.colour_names).take(self.colours)
        return [
            write_csv(f"{stem}.csv", {"source": source, "target": target}),
            write_csv(f"{stem}-labels.csv", {"node": self.node_names, "label": colours}),
        ]


def edge_keys(edges: Int32s, *, directed: bool = False) -> Ints:
    """One number for each edge, equal for repeats."""
    u, v = edges[:, 0], edges[:, 1]
    keys = (u if directed else np.minimum(u, v)).astype(np.int64)
    keys <<= 32
    keys |= v if directed else np.maximum(u, v)
    return keys


def count_loops_and_repeats(edges: Int32s) -> tuple[int, int]:
    keys = edge_keys(edges)
    keys.sort()
    loops = np.count_nonzero(edges[:, 0] == edges[:, 1])
    return int(loops), int(np.count_nonzero(keys[1:] == keys[:-1]))
