"""Ties of 0, matrices and lists of neighbours, which must not pass for plain lists of edges."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

from fewrs_ray.graphs.read import read_graph
from tests.reading.forms import arcs_of, edges_of, labels_of, noted, workbook
from tests.refusals import refused

KARATE = nx.convert_node_labels_to_integers(nx.Graph(nx.karate_club_graph().edges), 1, "sorted")
NAMED = nx.relabel_nodes(KARATE, lambda node: f"{'abcdefg'[node % 7]}{'uvwxy'[node % 5]}")
EDGES = edges_of(read_graph(KARATE))
LIST = pd.DataFrame(KARATE.edges, columns=["ego", "alter"])
DYADS = pd.DataFrame(combinations(range(1, 35), 2), columns=["ego", "alter"])
TIED = np.array([KARATE.has_edge(*pair) for pair in DYADS.to_numpy()], int)
RANDOM = np.random.default_rng(0)


def read(saved, source, *labels, **options):
    is_content = isinstance(source, str | bytes)
    return read_graph(saved(source) if is_content else source, *labels, **options)


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options)


def cases(sources):
    return pytest.mark.parametrize("source", sources, ids=range(len(sources)))


@cases(
    [
        csv(DYADS.assign(tie=TIED)),
        csv(DYADS.assign(q7=TIED, wave=0, kind=1 - TIED)),
        csv(DYADS.assign(minutes=TIED * 2.5), sep=";", decimal=","),
        csv(DYADS.assign(tie=TIED), sep=" ", header=False),
        csv(DYADS.assign(knows=np.where(TIED, "Yes", "No"))),
        csv(DYADS.assign(friend=np.where(TIED, "x", ""))),
        csv(DYADS.assign(same_sex=RANDOM.integers(2, size=561), weight=TIED * 3)[::-1]),
        csv(DYADS.assign(weight=TIED)[(TIED == 1) | (DYADS.alter == 34)]),
        "\n".join(f"{u} {v} {{'weight': {w}}}" for u, v, w in DYADS.assign(w=TIED).to_numpy()),
        DYADS.assign(tie=TIED == 1),
        DYADS.assign(tie=TIED).to_parquet(),
        DYADS.assign(tie=TIED).to_numpy(),
    ]
)
def test_a_tie_of_0_is_no_edge(saved, source):
    graph = read(saved, source)
    assert edges_of(graph) == EDGES
    assert noted(graph, "Left out")
    assert len(read(saved, source, tie_column="none").edges) > 78


def test_those_with_no_tie_stay_as_nodes(saved):
    graph = read(saved, "a,b,tie\n1,2,1\n1,3,0\n2,3,0\n")
    assert graph.summary() == {"nodes": 3, "edges": 1, "colours": 1}
    assert noted(graph, "Left out 2 pairs with 0 in column 'tie'")


@cases(
    [
        *(csv(LIST.assign(**{name: np.arange(78) % 2})) for name in ("time", "tie_type", "Id")),
        csv(LIST.assign(edge=range(78))),
        csv(LIST.assign(t=np.arange(78) // 9), header=False),
        csv(LIST.assign(t=RANDOM.permutation(78) * 20), header=False, sep=" "),
        csv(LIST.assign(weight=2, mutual=np.arange(78) % 2)),
        csv(LIST.assign(w=1, t=np.arange(78) % 5), header=False, sep=" "),
        csv(LIST.assign(weekend=np.arange(78) % 2)),
        csv(LIST.assign(weight=[2, None] * 39)),
        csv(LIST.assign(w=RANDOM.integers(1, 35, 78)), header=False),
    ]
)
def test_other_zeros_drop_nothing(saved, source):
    assert edges_of(read(saved, source)) == EDGES


def test_a_doubt_about_the_tie_is_named(saved):
    path = saved(csv(DYADS.assign(friend=TIED, advice=1 - TIED)))
    with refused("'friend' or column 'advice'.*--tie-column"):
        read_graph(path)
    assert edges_of(read_graph(path, tie_column="friend")) == EDGES
    assert noted(read_graph(LIST.assign(q=np.arange(78) % 2)), "'q' holds 0 in 39 rows")
    with refused("row 1: 'often' in column 'q' is neither"):
        read_graph(LIST.assign(q="often"), tie_column="q")


ARROWS = nx.DiGraph([("Red Oak", "b"), ("b", "7 c"), ("7 c", "b"), ("d", "b"), ("d", "Red Oak")])
SQUARE = nx.to_pandas_adjacency(ARROWS, dtype=int)
DIAGONAL = np.eye(4, dtype=bool)


@cases(
    [
        SQUARE.sort_index(),
        SQUARE.astype(bool).iloc[::-1],
        SQUARE.mask(DIAGONAL),
        SQUARE.astype(object).mask(DIAGONAL, "-").sort_index(),
        SQUARE.reset_index(),
        SQUARE.reset_index(drop=True),
        pl.from_pandas(SQUARE),
        SQUARE.sort_index().to_parquet(),
        *(SQUARE.astype(object).mask(DIAGONAL, mark).to_csv() for mark in ("NA", "-", "X", "")),
        SQUARE.map(lambda tie: "x" * tie).to_csv(),
        SQUARE.map(lambda tie: "x" * tie).to_csv().replace(",\n", "\n").replace(",\n", "\n"),
        SQUARE.astype(bool).to_csv(sep="\t"),
        (SQUARE * 0.5).to_csv(sep=";", decimal=","),
        SQUARE.set_axis(["Red.Oak", "b", "X7.c", "d"], axis=1).iloc[::-1].to_csv(),
        SQUARE.to_csv(sep=" ", index_label=False),
        SQUARE.to_csv(header=False),
        SQUARE.to_csv().replace("\n", ",\n"),
        "Who asks whom,,,,\n\n" + SQUARE.to_csv(index_label="from/to"),
        csv(SQUARE * [2, 3, 4, 5]),
        SQUARE.assign(Total=SQUARE.sum(axis=1)).to_csv() + "Total,1,3,1,0,5\n",
        workbook(ties=[[None, *SQUARE], *SQUARE.replace(0, None).itertuples()]),
    ]
)
def test_a_matrix_is_matched_by_name(saved, source):
    graph = read(saved, source, directed=True)
    assert arcs_of(graph) == sorted(ARROWS.edges)
    assert not noted(graph, "unknown")


@cases(
    [
        SQUARE.to_numpy().tolist(),
        (SQUARE * [2, 3, 4, 5]).to_numpy().tolist(),
        csv(SQUARE * [2, 3, 4, 5], header=False),
        csv(SQUARE.astype(object).mask(DIAGONAL, "NA"), header=False, sep=" "),
        csv(SQUARE.map(lambda tie: "x" if tie else "-"), header=False),
    ]
)
def test_a_matrix_without_names(saved, source):
    assert np.array_equal(read(saved, source, directed=True).to_sparse().toarray(), SQUARE)


@pytest.mark.parametrize("stem", ["id", "node", "user"])
def test_a_matrix_headed_like_a_list_of_edges(saved, stem):
    names = [f"{stem}{number}" for number in range(1, 5)]
    for size in (3, 4):
        frame = SQUARE.set_axis(names, axis=1).set_axis(names).iloc[:size, :size]
        for source in (csv(frame), frame.to_csv()):
            assert np.array_equal(read(saved, source, directed=True).to_sparse().toarray(), frame)


def test_a_grid_headed_like_a_list_of_edges_is_refused(saved):
    with refused("not a square"):
        read(saved, csv(SQUARE.set_axis(["id1", "id2", "id3", "id4"], axis=1)[:3]))


def test_a_node_that_looks_like_a_missing_value(saved):
    assert noted(read(saved, "from,to\na,b\nc,NA\n"), "missing values were read as nodes: 'NA'")


def test_cells_that_are_no_ties(saved):
    frame = SQUARE.astype(float)
    frame.loc["b", "d"] = np.nan
    for source in (frame, frame.to_csv(na_rep="NA")):
        assert noted(read(saved, source), "1 unknown tie as no edge, the first in row 'b', column")
    with refused("row 'b', column 'd' is neither"):
        read(saved, frame.to_csv(na_rep="often"))
    with refused("not a square"):
        read(saved, SQUARE.set_axis(list("pqrs"), axis=1).to_csv())


def test_the_layout_settles_a_small_square(saved):
    path = saved("0 1 5\n1 2 0\n2 0 1\n")
    assert len(read_graph(path, layout="matrix", directed=True).edges) == 6
    assert len(read_graph(saved("0 1 1\n1 0 1\n1 1 0\n"), layout="edges").colours) == 2
    with refused("no adjacency matrix"):
        read_graph(LIST, layout="matrix")
    with refused("Did you mean 'neighbours'"):
        read_graph(path, layout="neighbors")


def lines(graph, row):
    return "\n".join(row(node, list(map(str, graph[node]))) for node in graph)


@pytest.mark.parametrize("graph", [KARATE, NAMED], ids=["numbers", "names"])
@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_adjlist(graph)),
        lambda graph: "\n".join(nx.generate_adjlist(graph, "\t")),
        lambda graph: lines(graph, lambda node, others: ",".join([str(node), *others])),
        lambda graph: lines(graph, lambda node, others: f"{node}: {' '.join(others)}"),
        lambda graph: lines(graph, lambda node, others: f"{node}: {', '.join(others)}"),
        lambda graph: pd.DataFrame({n: pd.Series(list(graph[n])) for n in graph}).T.to_csv(
            header=False, na_rep="NA"
        ),
        lambda graph: "\n".join(f"{u}\tpp\t{v}" for u, v in graph.edges),
        lambda graph: "\n".join(x.replace(" ", " pd ", 1) for x in nx.generate_adjlist(graph)),
    ],
)
def test_lists_of_neighbours(saved, graph, write):
    assert edges_of(read(saved, write(graph))) == edges_of(read_graph(graph))


@cases(
    [
        lines(NAMED, lambda node, others: f'{node},"{", ".join(others)}"'),
        "name\tfriends\n" + lines(NAMED, lambda node, others: f"{node}\t{others}"),
        lines(NAMED, lambda node, others: f"{node}\t{' '.join(others)}"),
        pd.DataFrame({"name": list(NAMED), "friends": [list(NAMED[node]) for node in NAMED]}),
        nx.to_dict_of_lists(NAMED),
    ]
)
def test_neighbours_in_one_cell_need_the_layout(saved, source):
    with refused("--layout neighbours"):
        read(saved, source)
    assert edges_of(read(saved, source, layout="neighbours")) == edges_of(read_graph(NAMED))


def test_equally_long_lists_need_the_layout(saved):
    graph = nx.circulant_graph(12, [1, 3])
    path = saved(lines(graph, lambda node, others: " ".join([str(node), *others])))
    with refused("line 1: .*--layout neighbours .* --layout edges"):
        read_graph(path)
    assert edges_of(read_graph(path, layout="neighbours")) == edges_of(read_graph(graph))
    assert len(read_graph(path, layout="neighbours", directed=True).edges) == 48


SURVEY = pd.DataFrame(
    [[1, "f", 2, 3, 4], [2, "m", 1, 3, None], [3, "m", None, None, None], [4, "f", 1, None, None]],
    columns=["pupil", "sex", "friend1", "friend2", "friend3"],
)


@cases(
    [
        SURVEY,
        SURVEY.set_index("pupil"),
        csv(SURVEY),
        SURVEY.to_csv(na_rep="NA"),
        *(csv(SURVEY.fillna(nobody)) for nobody in (0, -9, 99)),
        csv(SURVEY.set_axis(["id", "sex", "1st pick", "2nd pick", "3rd pick"], axis=1)),
        csv(SURVEY.set_axis(["id", "sex", "Q5_1", "Q5_2", "Q5_3"], axis=1)),
        "Class 7b,,,,\n" + csv(SURVEY) + "Total,,4,6,4\n",
    ]
)
def test_a_table_of_nominations(saved, source):
    graph = read(saved, source, directed=True)
    assert ["".join(arc) for arc in arcs_of(graph)] == ["12", "13", "14", "21", "23", "41"]
    assert labels_of(graph) == dict(zip("1234", "fmmf", strict=True))
    assert noted(read(saved, source), "Give --directed")


@pytest.mark.parametrize("names", [["player1", "player2"], ["friend1", "friend2"]])
def test_numbered_pairs_are_no_nominations(saved, names):
    frame = LIST.set_axis(names, axis=1)
    assert edges_of(read(saved, frame.to_csv(index_label="id"))) == EDGES


@pytest.mark.parametrize(
    ("form", "start", "entry"), [("", "", "{}"), (" 001", "", "{} 5"), (" 011 2", "7 7 ", "{} 5")]
)
def test_metis(saved, form, start, entry):
    graph = nx.compose(nx.empty_graph(range(1, 37)), nx.relabel_nodes(KARATE, {3: 35}))
    body = lines(graph, lambda _, others: start + " ".join(map(entry.format, others)))
    found = read(saved, f"% karate\n36 78{form}\n{body}\n")
    assert (edges_of(found), len(found.colours)) == (edges_of(read_graph(graph)), 36)


@cases(
    [
        csv(LIST.assign(t=np.arange(78) / 4)[["t", "ego", "alter"]], header=False),
        csv(LIST.assign(t=np.arange(78) * 20)[["t", "ego", "alter"]], header=False, sep=" "),
        csv(LIST.assign(t="2024-01-02")[["t", "ego", "alter"]], header=False),
        csv(
            pd.DataFrame({"t": np.arange(78) * 50 + 40, "u": np.arange(78) * 50 + 45}).join(LIST),
            header=False,
        ),
        csv(pd.DataFrame({"start": 1, "end": 2, "i": LIST.ego, "j": LIST.alter})),
        csv(pd.DataFrame({"onset": 1, "terminus": 2, "i": LIST.ego, "j": LIST.alter})),
    ]
)
def test_times_in_the_first_columns(saved, source):
    with refused("look more like the two nodes") as refusal:
        read(saved, source)
    source_column, target_column = str(refusal.value).split("'")[-4::2]
    found = read(saved, source, source_column=source_column, target_column=target_column)
    assert edges_of(found) == EDGES


@cases(
    [
        "Red Oak Grey Elm\nRed Oak Red Ash\nGrey Elm Blue Fir\nBlue Fir Red Ash\n",
        "New York Boston\nBoston San Jose\nSan Jose Rome\nRome New York\n",
        "Ann Lee Chess Club\nAnn Lee Film Society\nBo Kim Chess Club\n",
        "\n".join(f"{u} {v}" for u, v in nx.davis_southern_women_graph().edges),
        "\n".join(f"{u} {v}" for u, v in nx.relabel_nodes(NAMED, {"bv": "de Vries"}).edges),
    ]
)
def test_names_with_spaces_are_ambiguous(saved, source):
    with refused("names hold spaces.*ambiguous"):
        read(saved, source)


@pytest.mark.parametrize(
    "content",
    ["1 2 3\n2 3 4\n3 4\n", "1 -> 2 3\n2 -> 3 4\n3 -> 4\n", "1 -> 2, 3\n2 -> 3, 4\n3 -> 4\n"],
)
def test_short_lists_are_read_with_the_layout(saved, content):
    edges = edges_of(read(saved, content, layout="neighbours"))
    assert list(map("".join, edges)) == ["12", "13", "23", "24", "34"]


def test_short_lists_of_numbers_are_no_weights(saved):
    with refused("--layout neighbours"):
        read(saved, "1 2 3\n2 3 4\n3 4\n")


def test_a_time_of_0_in_a_complete_graph(saved):
    frame = DYADS.set_axis(["s", "t"], axis=1).assign(moment=np.arange(561) // 2)
    assert len(read_graph(frame).edges) == len(read(saved, csv(frame, header=False)).edges) == 561


def test_a_first_line_of_sizes_is_no_edge(saved):
    path = saved("34 78\n" + csv(LIST, header=False, sep=" "))
    with refused("numbers of nodes and edges. Give --skip-lines 1"):
        read_graph(path)
    assert edges_of(read_graph(path, skip_lines=1)) == EDGES


def test_a_header_of_words_above_words_needs_no_labels(saved):
    frame = pd.DataFrame(NAMED.edges)
    for header in (["gene1", "gene2"], ["V1", "V2"], ["Person", "Friend"]):
        assert len(read(saved, csv(frame, header=header)).edges) == 78
    assert noted(read(saved, csv(frame, header=["Wer", "Wen"])), "'Wer', 'Wen', as an edge")
    assert len(read(saved, "n1,n2\nn3,n4\nn4,n5\n").edges) == 3


def test_an_id_that_comes_again_is_a_node():
    assert edges_of(read_graph(LIST.set_axis(["id", "met"], axis=1).assign(at="Rome"))) == EDGES


def test_nodes_that_differ_only_in_case():
    many = [(f"n{number}", "Maple") for number in range(2000)]
    for edges in ([("Maple", "MAPLE")], [*many, ("MAPLE", "n1")]):
        assert noted(read_graph(edges), "'MAPLE' and 'Maple' were read as two different nodes")


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_edges"),
    [
        ("dyads.csv", 12, 30),
        *((f"matrix-{x}.csv", 4, 3) for x in ("na-diagonal", "id-names", "r-dots", "x-marks")),
        ("ucinet.dl", 4, 3),
        ("neighbours.txt", 5, 7),
        ("nominations.csv", 4, 6),
        ("metis-ring.graph", 6, 6),
        ("dimacs.txt", 4, 4),
        ("cytoscape.sif", 4, 4),
    ],
)
def test_public_files(public_data, name, n_nodes, n_edges):
    graph = read_graph(public_data / "misread" / name)
    assert (len(graph.colours), len(graph.edges)) == (n_nodes, n_edges)
