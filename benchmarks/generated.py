"""Coloured graphs with heavy-tailed degrees, of any size up to Com-Orkut's and beyond.

python -m benchmarks.generated EDGES STEM    writes STEM.tsv and STEM_labels.tsv
"""

import sys

import numpy as np
import pyarrow as pa
from pyarrow import csv

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.graphs.data import Graph, edge_keys

ORKUT_NODES, ORKUT_EDGES = 3_072_441, 117_185_083

_PIECE = 1 << 20
_SHARE_DRAWN_ALIKE = 0.5


def generated_graph(
    n_edges: int, *, n_nodes: int | None = None, n_colours: int = 2, seed: int = 0
) -> Graph:
    """A Chung-Lu multigraph in which like links to like, by default as dense as Com-Orkut.

    The degrees follow a power law of exponent 3. Loops and repeats are rare.
    """
    n_nodes = n_nodes or max(n_edges * ORKUT_NODES // ORKUT_EDGES, 100)
    per_colour = n_nodes // n_colours
    rng = np.random.default_rng(seed)
    # Node numbers say nothing of degree, so that well-linked nodes share no cache lines.
    nodes = rng.permutation(per_colour * n_colours).astype(np.int32)
    edges = np.empty((n_edges, 2), np.int32)
    for start in range(0, n_edges, _PIECE):
        piece = edges[start : start + _PIECE]
        ranks = (rng.random(piece.shape) ** 2 * per_colour).astype(np.int32)
        colours = rng.integers(n_colours, size=piece.shape, dtype=np.int32)
        alike = rng.random(len(piece)) < _SHARE_DRAWN_ALIKE
        np.copyto(colours[:, 1], colours[:, 0], where=alike)
        nodes.take(colours * per_colour + ranks, out=piece)
    node_colours = np.empty_like(nodes)
    node_colours[nodes] = np.arange(len(nodes)) // per_colour
    names = pa.array(np.arange(len(nodes))).cast(pa.string())
    return Graph(edges, node_colours, names, tuple(map(str, range(n_colours))))


def edges_in(size: str) -> int:
    """A size on a command line is millions of edges, or `orkut`."""
    return ORKUT_EDGES if size == "orkut" else round(float(size) * 1e6)


def simple_edges(edges: Int32s) -> Int32s:
    """Without loops and repeats, which the peers cannot hold."""
    keys = np.sort(edge_keys(edges[edges[:, 0] != edges[:, 1]]))
    return keys[np.diff(keys, prepend=-1) != 0].view(np.int32).reshape(-1, 2)


def write_graph(graph: Graph, stem: str) -> tuple[str, str]:
    """Write the edges and the labels as tab-separated numbers, and return the two paths."""
    paths = f"{stem}.tsv", f"{stem}_labels.tsv"
    _write_pairs(paths[0], graph.edges)
    _write_pairs(paths[1], np.c_[np.arange(len(graph.colours), dtype=np.int32), graph.colours])
    return paths


def _write_pairs(path: str, pairs: Int32s) -> None:
    schema = pa.schema({"left": pa.int32(), "right": pa.int32()})
    options = csv.WriteOptions(include_header=False, delimiter="\t", batch_size=1 << 14)
    with csv.CSVWriter(path, schema, write_options=options) as writer:
        for start in range(0, len(pairs), _PIECE):
            writer.write(pa.table(list(pairs[start : start + _PIECE].T), schema=schema))


if __name__ == "__main__":
    if len(sys.argv) != 3 or not sys.argv[1].isdecimal():
        raise SystemExit(__doc__)
    print(*write_graph(generated_graph(int(sys.argv[1])), sys.argv[2]), sep="\n")
