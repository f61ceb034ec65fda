"""Arcs, simplifying and strata, from every kind of source."""

import io

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from fewrs_ray.graphs.read import read_graph
from tests.reading.forms import arcs_of, edges_of, labels_of, noted
from tests.refusals import refused

PAIRS = [(0, 1), (0, 2), (0, 3), (1, 0), (3, 2)]
ARCS = [(str(u), str(v)) for u, v in PAIRS]
BOTH_WAYS = sorted({*ARCS, *(arc[::-1] for arc in ARCS)})
DIGRAPH = nx.DiGraph(PAIRS)
MATRIX = nx.to_numpy_array(DIGRAPH)
FRAME = pd.DataFrame(PAIRS, columns=["from", "to"])
PEOPLE = pd.DataFrame({"who": range(4), "slide": list("qppq"), "cell": list("aabb")})


def read(saved, source, **options):
    return read_graph(saved(source) if isinstance(source, str | bytes) else source, **options)


def kind_of(source):
    return repr(source[:20]) if isinstance(source, str) else type(source).__name__


@pytest.mark.parametrize(
    "source",
    [
        PAIRS,
        DIGRAPH,
        igraph.Graph(PAIRS, directed=True),
        MATRIX,
        sparse.csc_array(MATRIX),
        pd.DataFrame(MATRIX),
        FRAME[["to", "from"]],
        FRAME[["to", "from"]].to_csv(index=False),
        FRAME.to_parquet(),
        pd.DataFrame(MATRIX).iloc[:, ::-1].to_csv(),
        "\n".join(nx.generate_gml(DIGRAPH)),
        "\n".join(nx.generate_graphml(DIGRAPH)),
    ],
    ids=kind_of,
)
def test_arcs_run_from_source_to_target(saved, source):
    graph = read(saved, source, directed=True)
    assert (graph.directed, arcs_of(graph)) == (True, ARCS)
    assert not noted(graph, "irect")
    assert not read(saved, source).directed


@pytest.mark.parametrize(
    "source",
    [
        nx.Graph(PAIRS),
        igraph.Graph(PAIRS[1:]),
        "\n".join(nx.generate_gml(nx.Graph(PAIRS))),
        "\n".join(nx.generate_graphml(nx.Graph(PAIRS))),
        FRAME[1:].assign(Type="Undirected"),
    ],
    ids=kind_of,
)
def test_an_undirected_edge_is_two_arcs(saved, source):
    graph = read(saved, source, directed=True)
    assert arcs_of(graph) == BOTH_WAYS
    assert noted(graph, "4 undirected edges as two arcs")


@pytest.mark.parametrize("matrix", [MATRIX, np.maximum(MATRIX, MATRIX.T)])
def test_each_cell_of_a_matrix_is_an_arc(saved, matrix):
    scipy_io.mmwrite(market := io.BytesIO(), sparse.coo_array(matrix))
    for source in (matrix, market.getvalue()):
        assert np.array_equal(read(saved, source, directed=True).to_sparse().toarray(), matrix)


def test_direction_stays_with_its_edge_when_others_are_dropped():
    rows = [("x", "a", "Undirected"), ("a", "b", "Directed"), ("b", "c", "Undirected")]
    frame = pd.DataFrame(rows, columns=["Source", "Target", "Type"])
    graph = read_graph(frame, dict.fromkeys("abc", "red"), directed=True, drop_unlabelled=True)
    assert arcs_of(graph) == [("a", "b"), ("b", "c"), ("c", "b")]


def test_notes_point_to_the_flag(saved):
    assert noted(read_graph(DIGRAPH), "Give --directed")
    assert noted(read_graph(PAIRS), "--directed if they are arcs")
    assert noted(read(saved, "% sym\n1 2\n2 3\n", directed=True), "calls the graph undirected")


def test_loops_and_repeats_are_dropped_and_counted():
    pairs = [*PAIRS, (4, 4), (4, 4), (3, 2)]
    graph = read_graph(pairs, directed=True, simplify=True)
    assert (arcs_of(graph), len(graph.colours)) == (ARCS, 5)
    assert graph.notes == ("Dropped 2 loops and 1 repeated arc, to make the graph simple.",)
    graph = read_graph(pairs, simplify=True)
    assert edges_of(graph) == [("0", "1"), ("0", "2"), ("0", "3"), ("2", "3")]
    assert noted(graph, "2 loops and 2 repeated edges")
    assert arcs_of(read_graph(pairs, directed=True, merge_repeats=True)) == [*ARCS, ("4", "4")]
    with refused("every edge is a loop"):
        read_graph([(1, 1)], simplify=True)


def with_attributes():
    graph = DIGRAPH.copy()
    nx.set_node_attributes(graph, PEOPLE.set_index("who").to_dict("index"))
    return graph


def test_strata_come_from_the_labels_or_an_attribute(saved):
    cells = dict(zip("0123", "aabb", strict=True))
    for graph in (
        read_graph(PAIRS, saved(PEOPLE[::-1].to_csv(index=False)), within="slide"),
        read_graph(PAIRS, saved(PEOPLE.to_csv(sep=" ", index=False, header=False)), within="2"),
        read_graph(PAIRS, PEOPLE, within="slide"),
        read_graph(PAIRS, dict(with_attributes().nodes), label_column="cell", within="slide"),
        read_graph(with_attributes(), within="slide"),
        read_graph(with_attributes(), dict(reversed(cells.items())), within="slide"),
    ):
        strata = dict(zip(graph.node_names.to_pylist(), graph.strata, strict=True))
        assert (labels_of(graph), strata) == (cells, {"0": 1, "1": 0, "2": 0, "3": 1})


def test_strata_that_cannot_be_used():
    with refused("--within 'slide' names nothing"):
        read_graph(PAIRS, within="slide")
    with refused("Did you mean 'slide'"):
        read_graph(PAIRS, PEOPLE, within="slides")
    with refused("empty for 2 nodes, the first being '1'"):
        read_graph(PAIRS, PEOPLE.replace("p", ""), within="slide")


def test_attributes_need_no_choosing_until_colours_are_used():
    graph = read_graph(with_attributes(), directed=True)
    assert len(graph.colour_names) == 1
    assert noted(graph, "--label-column, with one of 'slide', 'cell'")
