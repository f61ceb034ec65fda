"""The formats of other programs: Pajek, GEXF, node-link JSON, UCINET's DL and DIMACS."""

import gzip
import json
import random
from contextlib import suppress

import igraph
import networkx as nx
import pytest

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.read import read_graph
from fewrs_ray.inspection import inspect_file
from fewrs_ray.parsing.limits import Limits, reading_limits
from tests.reading.forms import arcs_of, edges_of, labels_of, noted
from tests.refusals import refused

ARCS = [("Red Oak", "ash"), ("Red Oak", "elm"), ("ash", "Red Oak"), ("elm", "ash")]
SIDES = {"Red Oak": "far left", "ash": "right", "elm": "right", "yew": "far left"}
WRITERS = {
    "pajek": lambda graph: "\n".join(nx.generate_pajek(graph)),
    "gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    "cytoscape": lambda graph: json.dumps(nx.cytoscape_data(graph), indent=1),
}
DL = 'dl n=4 format={}\n{}labels:\n"Red Oak",ash\nelm yew\ndata:\n{}'
OF_ARCS = [
    DL.format("fullmatrix", "", "0 1 1 0\n1 0 0 0\n0 1 0 0 0 0 0 0"),
    DL.format("fm diagonal=absent", "", "1 1 0\n1 0 0\n0 1 0\n0 0 0"),
    DL.format("edgelist1", "", "1 2\n1 3 2.5\n2 1\n3 2\n4 1 0"),
    DL.format("nodelist1", "", "1 2 3\n2 1\n3 2\n4"),
    DL.format("nl1", "labels embedded\n", '"Red Oak" ash elm\nash "Red Oak"\nelm ash'),
    'DL N = 4\nLABELS EMBEDDED\nDATA:\nyew elm ash "Red Oak"\n"Red Oak" 0 1 1 0\nash 0 0 0 1\n'
    "elm 0 0 1 0\nyew 0 0 0 0",
    '*Vertices 4\n1 "Red Oak"\n2 ash\n3 elm\n4 yew\n*Edges\n1 2\n*Arcs\n1 3\n3 2 1 c Blue\n',
    '% a\n*Network n\n*vertices 4\n1 "Red Oak"\n2 ash\n3 elm\n4 yew\n*Arcslist\n1 2 3\n2 1\n3 2',
    '*Vertices 4\n1 "Red Oak"\n2 ash\n3 elm\n4 yew\n*Matrix\n0 1 1 0\n1 0 0 0\n0 1 0 0\n0 0 0 0',
    json.dumps(
        {
            "nodes": [{"name": name} for name in SIDES],
            "links": [{"source": u, "target": v} for u, v in [(0, 1), (0, 2), (1, 0), (2, 1)]],
        }
    ),
]


def coloured(kind):
    graph = kind(ARCS)
    graph.add_nodes_from((node, {"side": side}) for node, side in SIDES.items())
    return graph


@pytest.mark.parametrize("form", WRITERS)
def test_what_networkx_writes(saved, form):
    graph = read_graph(saved(WRITERS[form](coloured(nx.DiGraph))), directed=True)
    assert (arcs_of(graph), labels_of(graph)) == (ARCS, SIDES)
    path = saved(WRITERS[form](coloured(nx.Graph)).encode("utf-16"))
    assert edges_of(read_graph(path)) == edges_of(read_graph(nx.Graph(ARCS)))
    assert len(read_graph(path, directed=True).edges) == 6
    assert "side" in inspect_file(path)["node_attributes"]


@pytest.mark.parametrize("content", OF_ARCS, ids=range(len(OF_ARCS)))
def test_every_way_to_give_arcs(saved, content):
    graph = read_graph(saved(content), directed=True)
    assert (arcs_of(graph), len(graph.colours)) == (ARCS, 4)


@pytest.mark.parametrize(
    "content",
    [
        "dl n=4 format=lowerhalf\ndata:\n0\n1 0\n0 1 0\n0 0 0 0",
        "dl n=4 format=upperhalf diagonal absent\ndata:\n1 0 0\n1 0\n0",
        "*Vertices 4\n*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0",
        "*Vertices 4\r\n*Arcs\r\n*Edges\r\n1 2\r\n2 3\r\n",
        'c a "path\np edge 4 2\nn 1 5\ne 1 2\ne 2 3\n',
        "p tw 4 2\n1 2\n2 3\n",
    ],
)
def test_a_path_and_a_node_apart(saved, content):
    graph = read_graph(saved(content))
    assert (edges_of(graph), len(graph.colours), graph.notes) == ([("1", "2"), ("2", "3")], 4, ())
    assert len(read_graph(saved(content), directed=True).edges) == 4


def test_an_arc_of_length_0_is_an_arc(saved):
    graph = read_graph(saved("p sp 3 2\na 2 1 0\na 2 3 7\n"), directed=True)
    assert arcs_of(graph) == [("2", "1"), ("2", "3")]


def test_colours_in_pajek(saved, tmp_path):
    path = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"color": ["red", "red", "blue"]})
    path.write_pajek(str(network := tmp_path / "path.net"))
    assert list(labels_of(read_graph(network)).values()) == ["red", "red", "blue"]
    partition = "*Vertices 3\n7\n8\n8\n"
    project = saved(f"*Network n\n{network.read_text()}*Partition camp\n{partition}", "project")
    for graph in (read_graph(network, saved(partition)), read_graph(project, label_column="camp")):
        assert list(labels_of(graph).values()) == ["7", "8", "8"]


def test_gexf_as_gephi_writes_it(saved):
    gexf = """<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
        <attributes class="node"><attribute id="0" title="in" type="boolean">
        <default>TRUE</default></attribute></attributes>
        <attributes class="edge"><attribute id="0" title="met" type="integer"/></attributes>
        <nodes><node id="1" label="Ann"/>
        <node id="2" label="Bo"><attvalues><attvalue for="0" value="true"/></attvalues></node>
        <node id="3" label="Cy"><attvalues><attvalue for="0" value="0"/></attvalues></node></nodes>
        <edges><edge source="2" target="1"/><edge source="2" target="3" type="undirected">
        <attvalues><attvalue for="0" value="0"/></attvalues></edge></edges></graph></gexf>"""
    graph = read_graph(saved(gexf), directed=True)
    assert arcs_of(graph) == [("2", "1"), ("2", "3"), ("3", "2")]
    assert labels_of(graph) == {"1": "TRUE", "2": "TRUE", "3": "0"}
    by_caption = read_graph(saved(gexf), dict.fromkeys(["Ann", "Bo", "Cy"], "a"), tie_column="met")
    assert edges_of(by_caption) == [("Ann", "Bo")]


def test_a_truth_in_graphml_is_one_colour_however_it_is_spelled(saved):
    values = ["TRUE", "true", "1", "False", "0"]
    nodes = "".join(f'<node id="{n}"><data key="k">{v}</data></node>' for n, v in enumerate(values))
    graphml = '<graphml><key id="k" attr.type="{}"/><graph>{}<edge source="0" target="1"/>'
    for kind, count in (("boolean", 2), ("string", 5)):
        path = saved(graphml.format(kind, nodes) + "</graph></graphml>")
        assert len(read_graph(path, label_column="k").colour_names) == count


def test_a_declared_weight_of_0_is_no_edge(saved):
    weighted = nx.Graph([(1, 2, {"weight": 0}), (2, 3, {"weight": 2}), (3, 4)])
    files = [saved(write(weighted), name) for name, write in WRITERS.items()]
    for source in (weighted, igraph.Graph.from_networkx(weighted), *files):
        assert len((graph := read_graph(source)).edges) == 2
        assert noted(graph, "Left out 1 pair whose weight is 0")
        assert len(read_graph(source, tie_column="none").edges) == 3
    with refused("no edge has the attribute 'met'"):
        read_graph(weighted, tie_column="met")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: an edge names the node '3'"),
        ("*Vertices 2000000000\n*Edges\n1 2\n", "too many"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 3\n", "line 4: a second graph"),
        ("dl n=2000000000\ndata:\n0 1\n1 0\n", "holds 4"),
        ("dl n=2000000000 format=edgelist1\ndata:\n1 2\n", "too many"),
        ("dl n=2 nm=2\ndata:\n0 1\n1 0\n0 0\n1 0\n", "one relation"),
        ("dl nr=1 nc=2\ndata:\n0 1\n", "one set of nodes"),
        ("p edge 4 3\ne 1 2\n", "declares 3 entries and holds 1"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "entry 1: .*'b'"),
        ('{"nodes": [\n{"id": 1},\n', "line 3: the JSON is damaged"),
        ('{"nodes": ' + "[" * 100_000, "nested too deeply"),
        ('{"rows": [1, 2]}', "JSON but no node-link graph"),
        ('<!DOCTYPE x [<!ENTITY a "aaaa">]><gexf>&a;</gexf>', "entities"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(saved, content, message):
    with refused(message):
        read_graph(saved(content))


@pytest.mark.parametrize("content", [OF_ARCS[0], *(w(nx.Graph(ARCS)) for w in WRITERS.values())])
def test_the_limit_on_size_holds(saved, content):
    path = saved(gzip.compress(content.encode() + b"\n" * 200_000))
    with reading_limits(Limits(100_000)), refused("limit of 100"):
        read_graph(path)


def test_a_mangled_file_is_read_soundly_or_refused(saved):
    rng, samples = random.Random(1), [*OF_ARCS, *(w(coloured(nx.Graph)) for w in WRITERS.values())]
    for _ in range(600):
        content = list(rng.choice([*samples, "c a\np edge 4 2\ne 1 2\ne 2 3\n"]))
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(content))
            content[start : start + rng.choice([0, 1, 5])] = rng.choice('\n ",:019a[]{}*-')
        with suppress(InputError):
            graph = read_graph(saved("".join(content)), directed=True)
            assert 0 <= graph.edges.min() <= graph.edges.max() < len(graph.colours)
