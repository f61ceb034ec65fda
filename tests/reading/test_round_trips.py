"""Random data, written in every form, reads back the same."""

import csv
import io
import random
from datetime import datetime, timedelta

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fewrs_ray.graphs.read import read_graph
from fewrs_ray.parsing.rows import Splitter
from fewrs_ray.tables.read import read_table
from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import baskets_of, edges_of, forms, labels_of, seeds, workbook

WORDS = ["tea", "Zoë", "rye bread", "a,b", "#tag", "O'Neil", '5" nail', "=1+1", "<script>", "oat"]
WORDS += ["jam", "fig", "ham", "egg", "café", "salt", "rice", "milk", "plum", "nut"]
many = settings(max_examples=120)


def random_graph(seed):
    rng = random.Random(seed)
    nodes = rng.choice([WORDS, [str(n) for n in range(20)], [str(7919**2 + n) for n in range(20)]])
    edges = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(rng.randint(15, 60))]
    colours = rng.choice([["0", "1", "2"], ["red", "dark blue", "NA"]])
    return edges, {node: colours[i % 3] for i, node in enumerate(rng.sample(nodes, len(nodes)))}


def assert_graph(graph, edges, labels):
    assert edges_of(graph) == sorted(tuple(sorted(edge)) for edge in edges)
    assert labels_of(graph) == labels


@many
@given(seeds, forms, forms, st.sampled_from([None, ("Source", "Target"), ("who", "whom")]))
def test_edge_lists(saved, seed, form, label_form, header):
    edges, labels = random_graph(seed)
    edge_file = saved(form.write([header, *edges] if header else edges))
    label_rows = [("person", "side")] * bool(header) + list(labels.items())
    graph = read_graph(edge_file, saved(label_form.write(label_rows), "labels"))
    assert_graph(graph, edges, labels)


@given(seeds)
def test_graph_formats(tmp_path, seed):
    edges, labels = random_graph(seed)
    held = nx.MultiGraph(edges)
    held.add_nodes_from((node, {"side": label}) for node, label in labels.items())
    path = tmp_path / "graph"
    assert_graph(read_graph(held, label_column="side"), edges, labels)
    nx.write_graphml(held, path)
    graph = read_graph(path, label_column="side")
    assert_graph(graph, edges, labels)
    assert_graph(read_graph(*graph.write_text(str(path))), edges, labels)
    pd.DataFrame(edges, columns=["u", "v"]).to_parquet(path)
    assert_graph(read_graph(path, labels), edges, labels)
    nx.write_gml(held, path)
    assert_graph(read_graph(path, label_column="side"), edges, labels)
    by_id = {number: labels[node] for number, node in enumerate(held)}
    assert list(labels_of(read_graph(path, by_id)).values()) == list(by_id.values())


def random_baskets(seed):
    rng = random.Random(seed)
    items = rng.choice([WORDS, [str(n) for n in range(1, 21)]])
    return [rng.sample(items, rng.randint(1, 7)) for _ in range(rng.randint(25, 60))]


@many
@given(seeds, forms, st.booleans())
def test_baskets(saved, seed, form, padded):
    baskets = random_baskets(seed)
    rows = [row + [""] * (7 - len(row)) for row in baskets] if padded else baskets
    assert baskets_of(read_transactions(saved(form.write(rows)))) == list(map(set, baskets))


@many
@given(seeds, forms)
def test_long_form(saved, seed, form):
    baskets = random_baskets(seed)
    rows = [("2024-01-05", n, item) for n, basket in enumerate(baskets) for item in basket]
    data = read_transactions(saved(form.write([("Date", "InvoiceNo", "Product"), *rows])))
    assert baskets_of(data) == list(map(set, baskets))


@many
@given(
    seeds,
    forms,
    st.sampled_from([("0", "1"), ("False", "True"), ("0", "3"), ("0.0", "1.0"), ("no", "yes")]),
    st.sampled_from([None, "", "id", "customer"]),
)
def test_one_hot(saved, seed, form, marks, index):
    rng = random.Random(seed)
    baskets = [set(rng.sample(WORDS, rng.randint(0, 7))) for _ in range(30)]
    rows = [WORDS] + [[marks[word in basket] for word in WORDS] for basket in baskets]
    if index is not None:
        rows = [[number or index, *row] for number, row in enumerate(rows)]
    assert baskets_of(read_transactions(saved(form.write(rows)))) == baskets


@given(st.lists(st.sets(st.sampled_from([*WORDS, "0", "1", "item", "x\ny", "# z"])), min_size=1))
def test_written_transactions(tmp_path, baskets):
    baskets = [*baskets, {"1"}]
    (path,) = read_transactions(baskets).write_text(str(tmp_path / "out"))
    assert baskets_of(read_transactions(path)) == baskets


def random_columns(seed):
    rng = random.Random(seed)
    size, start = rng.randint(30, 60), datetime(2020, 1, 1)
    return {
        "kind": [rng.choice([*WORDS[:7], "two\nlines"]) for _ in range(size)],
        "mass": [None if rng.random() < 0.1 else rng.randint(-999, 999) / 4 for _ in range(size)],
        "day": [start + timedelta(rng.randrange(900)) for _ in range(size)],
        "count": [rng.randrange(9) for _ in range(size)],
        "fate": [("yes", "no")[row % 2] for row in rng.sample(range(size), size)],
    }


def assert_table(table, columns):
    *features, target = columns.values()
    assert list(table.columns.to_pydict().values()) == features
    assert table.target.tolist() == [value == "yes" for value in target]


@many
@given(
    seeds,
    forms,
    st.booleans(),
    st.sampled_from(".,"),
    st.sampled_from(["", "NA", "?", "NaN", "null", "#N/A", "-"]),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%Y-%m-%dT%H:%M:%SZ"]),
)
def test_tables(saved, seed, form, has_header, decimal, missing, date_format):
    columns = random_columns(seed)
    rows = [
        (
            kind,
            missing if mass is None else str(mass).replace(".", decimal),
            day.strftime(date_format),
            *rest,
        )
        for kind, mass, day, *rest in zip(*columns.values(), strict=True)
    ]
    path = saved(form.write([list(columns)] * has_header + rows))
    assert_table(read_table(path, target="5", positive="yes"), columns)


@settings(max_examples=10)
@given(seeds)
def test_table_formats(saved, tmp_path, seed):
    columns = random_columns(seed)
    rows = [["A title"], [], list(columns), *zip(*columns.values(), strict=True)]
    parquet = pd.DataFrame(columns).to_parquet()
    for content in (workbook(Data=rows), parquet):
        assert_table(table := read_table(saved(content), target="fate"), columns)
    assert_table(read_table(*table.write_text(str(tmp_path / "out")), target="target"), columns)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@given(st.lists(st.lists(st.text('ab,"\n é', max_size=5), min_size=1, max_size=4)), st.data())
def test_splitting_agrees_with_the_csv_module(quoting, rows, data):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(rows)
    lines = text.getvalue().encode().splitlines(keepends=True)
    cut = data.draw(st.integers(0, len(lines)))
    blocks = [(1, b"".join(lines[:cut])), (cut + 1, b"".join(lines[cut:]))]
    found = [
        block.row(row) for block in Splitter(",").blocks("", blocks) for row in range(len(block))
    ]
    trimmed = [[cell.strip() for cell in row] for row in rows]
    assert found == [row for row in trimmed if any(row)]
