"""Public files, as their owners saved them, give their published values."""

import csv
import gzip
from itertools import islice

import numpy as np
import pytest

from fewrs_ray.graphs.read import read_graph
from fewrs_ray.tables.read import read_table
from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import noted


def homophily(graph):
    alike = graph.colours[graph.edges[:, 0]] == graph.colours[graph.edges[:, 1]]
    same = np.bincount(graph.edges[alike].ravel(), minlength=len(graph.colours))
    linked = graph.degrees > 0
    return np.mean(same[linked] / graph.degrees[linked])


@pytest.mark.parametrize(
    ("edges", "labels", "column", "counts", "value"),
    [
        (
            "political-books-edges.csv",
            "political-books-nodes.csv",
            "political_ideology",
            (105, 441, 3),
            0.818763,
        ),
        ("polbooks.mtx", None, None, (105, 441, 1), 1),
        ("polblogs.gml", None, "value", (1490, 19090, 2), 0.906535),
        (
            "email-Eu-core.txt",
            "email-Eu-core-department-labels.txt",
            None,
            (1005, 25571, 42),
            0.500768,
        ),
        (
            "out.moreno_seventh_seventh",
            "ent.moreno_seventh_seventh.student.gender",
            None,
            (29, 376, 2),
            0.690138,
        ),
    ],
)
def test_graphs_as_found(public_data, edges, labels, column, counts, value):
    folder = public_data / "as-found"
    graph = read_graph(folder / edges, labels and folder / labels, label_column=column)
    assert tuple(graph.summary().values()) == counts
    assert homophily(graph) == pytest.approx(value, abs=1e-6)
    assert not noted(graph, str(folder))


def test_graphs_of_the_paper(public_data):
    with (public_data / "expected.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file) if row["kind"] == "graph"}
    assert len(rows) == 4
    for row in rows.values():
        graph = read_graph(public_data / row["file"], public_data / row["labels"])
        assert homophily(graph) == pytest.approx(float(row["observed"]), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "counts"),
    [("groceries.csv", (9835, 169, 43367)), ("BreadBasket_DMS.csv", (9531, 95, 19640))],
)
def test_transactions_as_found(public_data, name, counts):
    assert tuple(read_transactions(public_data / "as-found" / name).summary().values()) == counts


@pytest.mark.parametrize("name", ["foodmart", "chess", "mushroom", "BMS1"])
def test_fimi_files(public_data, name):
    path = public_data / "transactions" / f"{name}.dat"
    baskets = [set(line.split()) for line in path.read_text().splitlines()]
    counts = len(baskets), len(set().union(*baskets)), sum(map(len, baskets))
    data = read_transactions(path)
    assert (tuple(data.summary().values()), data.notes) == (counts, ())


@pytest.mark.parametrize("name", ["connect", "covtype"])
def test_coded_tables_are_not_doubted(public_data, saved, name):
    with gzip.open(public_data / "transactions" / f"{name}.dat.gz") as file:
        lines = list(islice(file, 3000))
    assert read_transactions(saved(b"".join(lines))).notes == ()


@pytest.mark.parametrize(
    ("name", "target", "positive", "ignore", "counts"),
    [
        ("tables/agaricus-lepiota.data", "1", "p", [], (8124, 22, 3916)),
        ("tables/abalone.data", "9", ">=9", [], (4177, 8, 2770)),
        ("tables/adult.data.gz", "15", ">50K", [], (32561, 14, 7841)),
        ("tables/bank-additional-full.csv.gz", "y", "yes", [], (41188, 20, 4640)),
        ("tables/theorem-prover.csv.gz", "57", "1", ["52-56"], (3059, 51, 1286)),
        ("as-found/credit-g.arff", "class", "bad", [], (1000, 20, 300)),
        ("as-found/titanic.csv", "Survived", "1", [], (891, 8, 342)),
    ],
)
def test_tables(public_data, name, target, positive, ignore, counts):
    table = read_table(public_data / name, target=target, positive=positive, ignore=ignore)
    assert tuple(table.summary().values()) == counts
