import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.read import read_graph
from tests.reading.forms import edges_of, labels_of, noted, workbook
from tests.refusals import refused

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
EDGES = [(str(u), str(v)) for u, v in PAIRS]
LIST = "0 1\n0 2\n1 2\n2 3\n"
SIDES = ["a", "a", "b", "b"]
LABELS = dict(zip("0123", SIDES, strict=True))
MATRIX = nx.to_numpy_array(nx.Graph(PAIRS))


@pytest.mark.parametrize(
    "content",
    [
        "# Nodes: 4\n# FromNodeId\tToNodeId\n0\t1\n0\t2\n1\t2\n2\t3\n",
        "#source target\n0 1\n0 2\n#5 6\n1 2\n2 3\n",
        "% sym unweighted\n% 4 4 4\n0 1 \n0\t2\n1  2\n 2 3\n",
        "My network\nsource target\n" + LIST,
        "0 -> 1\n0 -> 2\n1 -> 2\n2 -> 3\n",
        "0 1 # a remark\n0 2\n1 2\n2 3\n",
        "source target\n- -\n" + LIST,
        "My network\n\n" + LIST,
        "Id,Type,Target,Source\n7,Undirected,1,0\n8,Undirected,2,0\n9,Undirected,2,1\n10,Undirected,3,2",
        ",0,1\n0,0,1\n1,0,2\n2,1,2\n3,2,3\n",
        '"a" "b"\n"1" 0 1\n"2" 0 2\n"3" 1 2\n"4" 2 3\n',
        "0 1 {}\n0 2 {'weight': 2, 'x': 1}\n1 2 {}\n2 3 {}\n",
        "0 1 0,5\n0 2 1,5\n1 2 2,5\n2 3 1,0\n",
        "0;1;0,5\n0;2;1,5\n1;2;2,5\n2;3;1,0\n",
        "".join(f"{u:.18e} {v:.18e}\n" for u, v in PAIRS),
        "0.0,1\n0.0,2\n1.0,2\n2.0,3\n",
        "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        pd.DataFrame(MATRIX).to_csv(),
        workbook(Edges=[["from", "to"], *PAIRS]),
    ],
    ids=lambda content: repr(content[:30]) if isinstance(content, str) else "bytes",
)
def test_edge_files(saved, content):
    assert edges_of(read_graph(saved(content), LABELS)) == EDGES


@pytest.mark.parametrize(
    "source",
    [
        PAIRS,
        set(PAIRS),
        [(u, v, {"weight": 2}) for u, v in PAIRS],
        np.array(PAIRS),
        np.array(PAIRS, float),
        np.array(PAIRS).T,
        MATRIX,
        sparse.csr_array(MATRIX),
        sparse.coo_matrix(np.triu(MATRIX)),
        pd.DataFrame(MATRIX),
        pd.DataFrame(PAIRS, columns=["source", "target"]),
        pl.DataFrame(EDGES, orient="row"),
        pa.table({"u": [0, 0, 1, 2], "v": [1, 2, 2, 3]}),
        nx.Graph(PAIRS),
        nx.Graph(PAIRS).edges,
        igraph.Graph(PAIRS),
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects(source):
    graph = read_graph(source, SIDES)
    assert (edges_of(graph), labels_of(graph)) == (EDGES, LABELS)


@pytest.mark.parametrize(
    "labels",
    [
        dict(enumerate(SIDES)),
        np.array(SIDES),
        iter(SIDES),
        list(enumerate(SIDES)),
        pd.Series(SIDES),
        pd.Series(SIDES[::-1], index=[3, 2, 1, 0]),
        pd.DataFrame({"side": SIDES[::-1]}, index=[3, 2, 1, 0]),
        pl.Series(SIDES),
        pl.DataFrame({"side": SIDES, "node": range(4)}),
        pa.array(SIDES),
        pa.table({"side": SIDES, "node": range(4)}),
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_label_objects(labels):
    assert labels_of(read_graph(PAIRS, labels)) == LABELS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0 a\n1 a\n2 b\n3 b\n3 b\n", SIDES),
        ("a\na\nb\nb\n", SIDES),
        ("side\na\na\nb\nb\n", SIDES),
        ("a,0\na,1\nb,2\nb,3\n", SIDES),
        ("0 a 0.1\n1 a 0.2\n2 b 0.3\n3 b 0.4\n", SIDES),
        ("0 a Ann\n1 a Bo\n2 b Cy\n3 b Di\n", SIDES),
        ("Id,Label,side\n0,Ann,a\n1,Bo,a\n2,Cy,b\n3,Di,b\n", SIDES),
        (",side\n0,a\n1,a\n2,b\n3,b\n", SIDES),
        (
            "0 New York\n1 Rome\n2 Rio de Janeiro\n3 Rome\n",
            ["New York", "Rome", "Rio de Janeiro", "Rome"],
        ),
        ("0 Team A\n1 Team A\n2 Team B\n3 Team B\n", ["Team A", "Team A", "Team B", "Team B"]),
        (
            "0\tNew York\n1\tNew York\n2\tSan Jose\n3\tSan Jose\n",
            ["New York"] * 2 + ["San Jose"] * 2,
        ),
        ("far left\nright\nfar left\nright\n", ["far left", "right"] * 2),
        ("0 a\n1 1\n2 2\n3 2\n", ["a", "1", "2", "2"]),
    ],
)
def test_label_files(saved, content, expected):
    graph = read_graph(saved(LIST), saved(content, "labels"))
    assert labels_of(graph) == dict(zip("0123", expected, strict=True))


def test_odd_colour_names_are_colours(saved):
    graph = read_graph(saved(LIST), saved("0,-\n1,0\n2,NA\n3,0\n", "labels"))
    assert graph.colour_names == ("-", "0", "NA")
    assert noted(graph, "look like missing values were read as colours: '-', 'NA'")


def test_names_stay_as_they_are_spelled(saved):
    assert edges_of(read_graph(saved("007 7\n7 -7\n"))) == [("-7", "7"), ("007", "7")]
    assert edges_of(read_graph(saved("#a #b\n# a remark\n#b c\n"))) == [("#a", "#b"), ("#b", "c")]
    assert edges_of(read_graph(saved("#a long remark\na b\nb c\n"))) == [("a", "b"), ("b", "c")]
    assert edges_of(read_graph(saved("u v\nv w\n"))) == [("u", "v"), ("v", "w")]
    assert edges_of(read_graph(saved("hub 1\n1 2\n2 3\n3 4\n"), header=False))[1] == ("1", "hub")


def test_node_numbers_as_r_writes_them(saved):
    assert edges_of(read_graph(saved("1 1e+05\n100000 2\n"))) == [("1", "100000"), ("100000", "2")]


def test_a_word_among_numbered_nodes_is_no_header(saved):
    assert len(read_graph(saved("hub 1\n1 2\n2 3\n3 4\n")).edges) == 4


def test_names_that_turn_to_text_in_a_later_block(saved):
    lines = "".join(f"{n} {n + 1}\n" for n in range(150_000))
    graph = read_graph(saved(lines + "x 5\n"))
    assert graph.summary() == {"nodes": 150_002, "edges": 150_001, "colours": 1}
    assert graph.node_names.take(graph.edges[-2:].ravel()).to_pylist() == [
        "149999",
        "150000",
        "x",
        "5",
    ]
    with refused("line 150000: node '150000' has no label"):
        read_graph(saved(lines), dict.fromkeys(range(150_000), "a"))


def test_both_directions_are_noticed_and_can_be_merged(saved):
    path = saved(LIST + "1 0\n2 0\n2 1\n3 2\n")
    doubled = read_graph(path, LABELS)
    assert len(doubled.edges) == 8
    assert noted(doubled, "both directions")
    assert noted(doubled, "--merge-repeats")
    assert edges_of(read_graph(path, LABELS, merge_repeats=True)) == EDGES


def test_direction_and_weights_are_noted(saved):
    assert read_graph(saved(LIST), LABELS).notes == ()
    assert noted(read_graph(saved("0 1 5\n1 2 1\n")), "weights were ignored")
    assert noted(read_graph(saved("# Directed graph: x\n" + LIST)), "Direction was ignored")
    assert noted(read_graph(saved("Source,Target,Type\na,b,Directed\n")), "Direction was ignored")
    assert noted(read_graph(nx.DiGraph(PAIRS)), "Direction was ignored")
    assert noted(read_graph(nx.karate_club_graph(), label_column="club"), "weights were ignored")
    assert noted(read_graph(sparse.csr_array(2 * MATRIX)), "weights were ignored")


def test_unlabelled_nodes_are_dropped_on_request(saved):
    graph = read_graph(saved(LIST), saved("0,a\n1,a\n2,b\n3,\n", "labels"), drop_unlabelled=True)
    assert edges_of(graph) == EDGES[:3]
    assert noted(graph, "Left out 1 node with no label, and with them 1 edge")


def test_chosen_columns(saved):
    path = saved("year,buyer,seller\n2001,a,b\n2002,b,c\n")
    graph = read_graph(path, source_column="buyer", target_column="seller")
    assert edges_of(graph) == [("a", "b"), ("b", "c")]


def test_matrix_market(saved):
    banner = "%%MatrixMarket matrix coordinate real general\n% remark\n"
    graph = read_graph(saved(banner + "4 4 3\n1 2 2.5\n2 3 1\n3 1 0\n"), SIDES)
    assert edges_of(graph) == [("1", "2"), ("2", "3")]
    assert labels_of(graph) == dict(zip("1234", SIDES, strict=True))
    assert noted(graph, "weights")
    assert noted(graph, "directed")


def test_graphml_defaults_and_gml_blocks(saved):
    graphml = """<?xml version="1.0"?><graphml xmlns="x">
        <key id="d0" for="node" attr.name="side"><default>b</default></key>
        <graph><edge source="p" target="q"/><node id="p"><data key="d0">a</data></node>
        <node id="q"/></graph></graphml>"""
    assert labels_of(read_graph(saved(graphml), label_column="side")) == {"p": "a", "q": "b"}
    gml = """graph [ node [ id 1 graphics [ id 9 side "x" ] side "a [&amp;]" ] # remark
        node [ id 2 side 0 ] edge [ source 1 target 2 ] ]"""
    assert labels_of(read_graph(saved(gml), label_column="side")) == {"1": "a [&]", "2": "0"}


BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"


@pytest.mark.parametrize(
    ("edges", "labels", "message"),
    [
        ("", None, "data is empty"),
        ("# only a comment\n", None, "data is empty"),
        ("source,target\n", None, "no edges"),
        ("0 1\n\n2\n1 2\n", None, "data, line 3: an edge needs two nodes"),
        ("0\n1 2\n2 3\n", None, "data, line 1: an edge needs two nodes"),
        ("a\na b\nb c\n", None, "data, line 1: an edge needs two nodes"),
        ("0,1\n2,\n", None, "data, line 2: an edge needs two nodes"),
        ("a\nb\n", None, "line 1: an edge needs two nodes.*--separator"),
        ("1 2\n2 3 4\n3 4 5 6\n4 1 2 3 5\n", None, "adjacency lists"),
        ("% bip unweighted\n1 1\n", None, "bipartite"),
        (LIST, "0 a\n1 a\n2 b\n", "data, line 4: node '3' has no label in .*--drop-unlabelled"),
        (LIST, "0 a\n1 a\n2 b\n3\n", "data, line 4: node '3' has no label"),
        (LIST, "n0,a\nn1,a\nn2,b\n", "spell the names alike"),
        (LIST, "0 a\n1 a\n2 b\n3 b\n1 b\n", "labels, line 5: node '1' is labelled 'b', and earl"),
        (LIST, "a\nb\n", "2 labels with no names"),
        (LIST, "id,x,y\n0,a,c\n1,a,d\n2,b,c\n3,b,d\n", "'x', 'y'. Name one with --label-column"),
        (BANNER + "3 3 2\n2 1\n", None, "declares 2 entries and holds 1"),
        (BANNER + "3 3 1\n4 1\n", None, "line 3: an entry needs two numbers from 1 to 3"),
        (BANNER + "3 4 1\n2 1\n", None, "line 2: expected the size of a square"),
        (BANNER + "2000000000 2000000000 1\n2 1\n", None, "too many"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", None, "line 3: .*not declared"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", None, "line 3: a second node"),
        ("graph [\nnode [ id 1 ]\nnode [ id", None, "line 3: the GML breaks off"),
        ("<graphml>\n<graph><node id='a'></graph>", None, "line 2: the XML is damaged"),
    ],
)
def test_refusals(saved, edges, labels, message):
    with refused(message):
        read_graph(saved(edges), labels and saved(labels, "labels"))


@pytest.mark.parametrize(
    "source", [None, 5, {"a": ["b"], "b": ["c"]}, [], [1, 2], nx.Graph(), sparse.csr_array((2, 3))]
)
def test_unusable_objects(source):
    with pytest.raises(InputError):
        read_graph(source)


def test_a_wrong_attribute_names_the_nearest():
    with refused("Did you mean 'club'"):
        read_graph(nx.karate_club_graph(), label_column="clubs")
