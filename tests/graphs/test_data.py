"""Direction and strata go wherever the graph goes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from fewrs_ray.graphs.data import Graph
from fewrs_ray.store.datasets import content_hash, load_dataset, save_dataset

PLAIN = Graph(np.array([[0, 1], [1, 0], [1, 2]]), [0, 1, 0], pa.array(list("abc")), ("x", "y"))
DIRECTED, STRATIFIED = replace(PLAIN, directed=True), replace(PLAIN, strata=[1, 0, 0])


@pytest.mark.parametrize("graph", [PLAIN, DIRECTED, STRATIFIED])
def test_a_stored_graph_opens_whole(graph, tmp_path):
    save_dataset(graph, tmp_path / "graph")
    again = load_dataset(tmp_path / "graph", lambda kind: Graph)
    assert (again.directed, again.summary()) == (graph.directed, graph.summary())
    assert content_hash(again) == content_hash(graph)


def test_a_field_is_stored_and_hashed_only_when_in_use():
    assert list(PLAIN.to_arrays()) == ["ends", "colours", "node_names", "colour_names"]
    assert len({content_hash(graph) for graph in (PLAIN, DIRECTED, STRATIFIED)}) == 3


@pytest.mark.parametrize("strata", [[0, 0], [0, 0, 3], [0, 0, -1]])
def test_unsound_strata_are_refused(strata):
    arrays = {name: pa.array(a) for name, a in replace(PLAIN, strata=strata).to_arrays().items()}
    with pytest.raises(ValueError, match=r"do not match|out of range"):
        Graph.from_arrays(arrays, ())


def test_an_arc_does_not_repeat_its_reverse():
    assert (PLAIN.loops_and_repeats, DIRECTED.loops_and_repeats) == ((0, 1), (0, 0))
    assert DIRECTED.to_sparse().toarray().tolist() == [[0, 1, 0], [1, 0, 1], [0, 0, 0]]
