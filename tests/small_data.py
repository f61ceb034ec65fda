"""Generated data and plain functions that many tests share."""

import numpy as np
import pyarrow as pa

import fewrs_ray as fr


def random_graph(n_nodes=300, n_edges=1500, n_colours=3, seed=0):
    rng = np.random.default_rng(seed)
    return fr.Graph(
        rng.integers(0, n_nodes, (n_edges, 2)),
        rng.integers(0, n_colours, n_nodes),
        pa.array(np.arange(n_nodes)).cast(pa.string()),
        tuple(f"colour {number}" for number in range(n_colours)),
    )


def shuffled(data, rng):
    return rng.permutation(data)


def first_ten(data):
    return data[:10].mean()


def without_provenance(result):
    content = result.to_dict()
    del content["provenance"]
    return content
