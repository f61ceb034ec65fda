"""Graphs whose files hold more than edges and labels: indexes, headers and other sheets."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fewrs_ray.graphs.read import read_graph
from tests.reading.forms import edges_of, labels_of, noted, workbook
from tests.refusals import refused

PAIRS = [(node, (node + step) % 12) for node in range(12) for step in (1, 3)]
EDGES = sorted(tuple(sorted(map(str, pair))) for pair in PAIRS)
FRAME = pd.DataFrame(PAIRS, columns=["a", "b"])
LABELS = {str(node): "red" if node < 5 else "blue" for node in range(12)}
MEMBERS = pd.DataFrame(sorted(LABELS.items()), columns=["member", "team"])
MATRIX = nx.to_numpy_array(nx.Graph(PAIRS), range(12), dtype=int)
NAMES = list("abcdefghijkl")


@pytest.mark.parametrize("index", ["", "index", "Unnamed: 0", "X", "...1"])
def test_a_row_index_does_not_name_the_nodes(saved, index):
    graph = read_graph(PAIRS, saved(MEMBERS.to_csv(index_label=index)))
    assert labels_of(graph) == LABELS
    assert noted(graph, "taken from column 'member', not from column")


def test_a_row_index_does_not_hide_a_node_with_no_label(saved):
    with refused("node '3' has no label"):
        read_graph(PAIRS, saved(MEMBERS.replace("3", "33").to_csv()))


def test_the_node_column_can_be_named(saved):
    path = saved(MEMBERS.to_csv(index_label="id"))
    assert noted(read_graph(PAIRS, path), "from column 'id', not from column 'member'")
    assert labels_of(read_graph(PAIRS, path, node_column="member")) == LABELS


@pytest.mark.parametrize(
    ("columns", "index", "nodes"),
    [
        (range(12), None, range(12)),
        (NAMES, None, NAMES),
        (NAMES, range(12), NAMES),
        (range(12), NAMES, NAMES),
        ([f"V{n + 1}" for n in range(12)], None, range(1, 13)),
        ([f"V{n + 1}" for n in range(12)], range(1, 13), range(1, 13)),
        ([f"V{n + 1}" for n in range(12)], NAMES, NAMES),
        ([f"X{n}" for n in range(12)], range(1, 13), range(12)),
    ],
)
def test_matrices_named_in_any_way(saved, columns, index, nodes):
    frame = pd.DataFrame(MATRIX, index, columns)
    expected = sorted(tuple(sorted((str(nodes[u]), str(nodes[v])))) for u, v in PAIRS)
    assert edges_of(read_graph(saved(frame.to_csv(index=index is not None)))) == expected
    if index is None:
        assert edges_of(read_graph(frame)) == expected


def test_a_matrix_may_order_its_columns_otherwise(saved):
    assert edges_of(read_graph(saved(pd.DataFrame(MATRIX).iloc[:, ::-1].to_csv()))) == EDGES


def test_a_grid_that_is_not_square_is_no_edge_list(saved):
    with refused(r"not a square.*--source-column"):
        read_graph(saved(pd.DataFrame(MATRIX[:, :8]).to_csv(index=False)))


def test_the_header_that_pandas_makes_up(saved):
    assert edges_of(read_graph(saved(pd.DataFrame(PAIRS).to_csv(index=False)))) == EDGES
    assert edges_of(read_graph(saved("0,1\na,b\nb,c\n"))) == [("a", "b"), ("b", "c")]
    path = saved("0,1\n0,2\n1,2\n")
    assert noted(read_graph(path), "as an edge. If it is the header that pandas writes")
    assert len(read_graph(path, header=True).edges) == 2
    assert not noted(read_graph(path, header=False), "pandas")
    assert not noted(read_graph(saved("0\t1\n0\t2\n")), "pandas")


@pytest.mark.parametrize("separator", ["\t", " "])
def test_the_header_of_pandas_above_tabs_or_spaces(saved, separator):
    def read(pairs, labels=None):
        return read_graph(saved(pd.DataFrame(pairs).to_csv(sep=separator, index=False)), labels)

    path = [(node, node + 1) for node in range(1, 13)]
    assert len(read([*path, (0, 1)]).edges) == len(read([*path, (1, 0)]).edges) == 13
    assert len(read([("a", "b"), ("b", "c")]).edges) == 2
    assert len(read(path, dict.fromkeys(range(1, 14), "red")).edges) == 12
    assert noted(read(path[::-1]), "If it is the header that pandas writes")
    for published in (path, [(0, 2), (0, 7)], [(2, 3), (2, 4)]):
        assert not noted(read(published), "header")


def test_a_refusal_names_a_formula_that_was_never_calculated(saved):
    with refused(r"needs two nodes.*Formulas.*B2"):
        read_graph(saved(workbook(edges=[["from", "to"], ["a", "=1+1"]])))


@pytest.mark.parametrize("name", ["edge_id", "index", "X", "link", "No"])
def test_a_column_that_numbers_the_edges_is_no_end(saved, name):
    assert edges_of(read_graph(saved(FRAME.to_csv(index_label=name)), LABELS)) == EDGES


def test_a_doubt_about_the_ends_is_named(saved):
    assert noted(read_graph(saved(FRAME.to_csv(header=False))), "first column counts the rows")
    with refused(r"'year' and 'a'.*--source-column") as refusal:
        read_graph(FRAME.assign(year=2020)[["year", "a", "b"]], LABELS)
    assert "--drop-unlabelled" not in str(refusal.value)


def test_ends_with_a_suffix_or_in_the_index(saved):
    frame = FRAME.set_axis(["sender_id", "receiver_id"], axis=1).assign(day=99)
    assert edges_of(read_graph(frame.iloc[:, ::-1])) == EDGES
    assert edges_of(read_graph(FRAME.set_index("a"))) == EDGES


def test_plain_gephi_edges_need_no_warning(saved):
    path = saved("Source,Target,Type,Id,Label,timeset,Weight\n0,1,Undirected,0,,,1.0\n")
    assert read_graph(path, LABELS).notes == ()


def test_edges_and_labels_in_one_workbook(saved):
    path = saved(workbook(edges=[["from", "to"], *PAIRS], nodes=[["id", "team"], *LABELS.items()]))
    assert labels_of(read_graph(path, label_sheet="nodes")) == LABELS
    assert labels_of(read_graph(PAIRS, path, label_sheet="nodes")) == LABELS
    with refused("--label-sheet"):
        read_graph(path, path)
    with refused("unknown --label-sheet 'node'"):
        read_graph(path, label_sheet="node")


@pytest.mark.parametrize("option", ["sheet", "label_sheet"])
def test_a_text_file_has_no_sheets(saved, option):
    with refused(f"not an Excel.*--{option.replace('_', '-')}"):
        read_graph(saved("0 1\n"), saved("0 a\n1 b\n", "labels"), **{option: "nodes"})


def test_swapped_files_are_suggested(saved):
    edges, labels = saved(FRAME.to_csv(index=False)), saved(MEMBERS.to_csv(index=False), "labels")
    with refused("swapped"):
        read_graph(labels, edges)


def test_labels_numbered_from_another_start():
    with refused("from 0 and the labels from 1"):
        read_graph(PAIRS, dict(enumerate(LABELS.values(), 1)))


def test_one_other_node_with_no_label():
    with refused("nor has one other"):
        read_graph(PAIRS, dict.fromkeys(range(10), "red"))


def test_an_attribute_given_as_labels():
    with refused("Give it as --label-column"):
        read_graph(nx.karate_club_graph(), "club")


def test_a_list_of_labels_follows_the_order_of_the_graph():
    graph = read_graph(nx.Graph([(2, 0), (0, 1)]), np.array(["a", "b", "c"]))
    assert labels_of(graph) == {"2": "a", "0": "b", "1": "c"}
    assert noted(graph, "own order, which begins '2', '0', '1'")


@pytest.mark.parametrize(
    "labels", ["who,side,\na,red,\nb,red,\nc,blue,\n", "Staff,\nwho,side\na,red\nb,red\nc,blue\n"]
)
def test_empty_cells_do_not_hide_the_header_of_labels(saved, labels):
    graph = read_graph([("a", "b"), ("b", "c")], saved(labels))
    assert labels_of(graph) == {"a": "red", "b": "red", "c": "blue"}


def test_an_empty_column_of_labels_is_named(saved):
    with refused("column 'class' is empty"):
        read_graph([(0, 1)], saved("node,class\n0,\n1,\n"))


def test_a_workbook_that_starts_with_its_labels(saved):
    people = [["name", "team"], *([name, "red"] for name in "abcd")]
    book = saved(workbook(People=people, Links=[["source", "target"], ["a", "b"], ["c", "d"]]))
    with refused("name their sheet with --sheet"):
        read_graph(book, label_sheet="People")
    assert len(read_graph(book, sheet="Links", label_sheet="People").edges) == 2


def test_edges_and_labels_whose_headers_share_a_word(saved):
    names = list("abcdefghijkl")
    edges = "Employee,Colleague\n" + "".join(f"{name},a\n" for name in names[1:])
    labels = "Employee,Unit\n" + "".join(f"{name},red\n" for name in names)
    graph = read_graph(saved(edges), saved(labels, "labels"))
    assert (labels_of(graph), len(graph.edges)) == (dict.fromkeys(names, "red"), 11)


@pytest.mark.parametrize("friends", ["b, c", "['b', 'c']"])
def test_a_list_of_neighbours_is_not_dropped_as_unlabelled(friends):
    with refused("is a list of nodes"):
        read_graph([("a", friends), ("b", "c")], dict.fromkeys("abc", "red"), drop_unlabelled=True)
