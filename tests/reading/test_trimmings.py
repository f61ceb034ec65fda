"""Whatever stands above the header or below the rows, the data reads as it does without it."""

import csv
import io
import random

import pytest

import fewrs_ray as fr
from tests.reading.forms import baskets_of, edges_of, noted, workbook
from tests.refusals import refused

rng = random.Random(0)
GOODS = ["tea", "jam", "oat", "rye", "fig", "ham", "egg"]
PEOPLE = ["ann", "bob", "cy", "di", "eve", "flo", "gus", "hal"]
SALES = [(n, item) for n in range(500, 540) for item in rng.sample(GOODS, rng.randint(1, 4))]
LINKS = [rng.sample(PEOPLE, 2) for _ in range(40)]
CUSTOMERS = [
    [rng.randint(18, 80), rng.choice(["basic", "plus"]), rng.randint(0, 9), rng.choice(["y", "n"])]
    for _ in range(60)
]


def baskets(source, **options):
    return baskets_of(fr.read_transactions(source, **options))


def edges(source, **options):
    return edges_of(fr.read_graph(source, **options))


def table(source, **options):
    data = fr.read_table(source, target="left", **options)
    return data.columns.to_pydict(), data.target.tolist()


KINDS = {
    "orders": (baskets, [["order_id", "product"], *SALES]),
    "till roll": (
        baskets,
        [["Date", "Receipt No", "Description", "Qty"], *(["1.3.2026", *sale, 2] for sale in SALES)],
    ),
    "edges": (edges, [["Source", "Target"], *LINKS]),
    "weighted edges": (edges, [["from", "to", "weight"], *([*link, 2] for link in LINKS)]),
    "table": (table, [["age", "plan", "calls", "left"], *CUSTOMERS]),
}
TITLES = [
    [["Corner Shop"]],
    [["Corner Shop"], ["Sales 01.03.2026 - 31.03.2026"]],
    [["Report"], ["Exported by BI"], [], ["Confidential"]],
    [["Corner Shop"], ["Region:", "North"], ["Page 1"]],
]


def as_csv(rows, *, padded=False):
    text = io.StringIO()
    width = len(rows[-1]) * padded
    csv.writer(text).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return text.getvalue()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("titles", TITLES)
def test_titles_are_skipped(saved, kind, titles):
    read, rows = KINDS[kind]
    expected = read(saved(as_csv(rows)))
    for gap in ([], [[]]):
        titled = [*titles, *gap, *rows]
        for content in (as_csv(titled), as_csv(titled, padded=True), workbook(Sheet=titled)):
            assert read(saved(content)) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_footnotes_are_skipped(saved, kind):
    read, rows = KINDS[kind]
    expected = read(saved(as_csv(rows)))
    for below in ([[], ["Figures are provisional"]], [["Source: our records"], ["* in part"]]):
        full = [*rows, *below]
        for content in (as_csv(full), as_csv(full, padded=True), workbook(Sheet=full)):
            assert read(saved(content)) == expected


def test_last_baskets_of_one_item_are_no_footnotes(saved):
    rows = [GOODS[:2], GOODS[1:3]] * 20 + [[], ["whole milk"]]
    for content in (as_csv(rows), workbook(Sheet=rows)):
        assert baskets(saved(content))[-1] == {"whole milk"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("joint", "rule", "count"), [(" | ", "-+-", "(9 rows)"), (",", ",", "\n(9 rows affected)")]
)
def test_what_sql_clients_print(saved, kind, joint, rule, count):
    read, rows = KINDS[kind]
    header, *body = (joint.join(map(str, row)) for row in rows)
    printed = "\n".join([header, rule.join(["-----"] * len(rows[0])), *body, count, "", ""])
    assert read(saved(printed)) == read(saved(as_csv(rows)))


def test_the_three_headers_of_qualtrics(saved):
    names, *body = rows = KINDS["table"][1]
    above = [names, [f"What is your {n}?" for n in names], [f'{{"ImportId":"{n}"}}' for n in names]]
    assert table(saved(as_csv([*above, *body]))) == table(saved(as_csv(rows)))


@pytest.mark.parametrize("kind", KINDS)
def test_any_lines_can_be_skipped_on_request(saved, kind):
    read, rows = KINDS[kind]
    expected, summary = read(saved(as_csv(rows))), [rows[0], *rows[5:50], []]
    for content in (as_csv([*summary, *rows]), workbook(Sheet=[*summary, *rows])):
        assert read(saved(content), skip_lines=len(summary)) == expected


def test_skipped_lines_keep_their_numbers_and_may_fill_blocks(saved):
    preamble = 'an open " quote; and no columns\n' * 200_000
    with refused("line 200003: 3 values"):
        table(saved(preamble + "age,left\n30,y\n40,n,n\n50,n\n60,y\n"), skip_lines=200_000)


def test_the_labels_lose_no_line(saved):
    labels = saved("a,red\nb,red\nc,blue\n", "labels")
    graph = fr.read_graph(saved("x,y\na,b\nb,c\n"), labels, skip_lines=1)
    assert (edges_of(graph), noted(graph, "Skipped")) == ([("a", "b"), ("b", "c")], False)


def test_skipping_is_refused_where_it_cannot_be_done(saved):
    with refused("no data below line 5. Lower --skip-lines"):
        baskets(saved("tea,jam\n"), skip_lines=5)
    with refused("--skip-lines"):
        baskets(saved("tea,jam\n"), skip_lines=-1)
    with refused("no lines to skip"):
        edges(saved("graph [ node [ id 1 ] edge [ source 1 target 1 ] ]"), skip_lines=1)
