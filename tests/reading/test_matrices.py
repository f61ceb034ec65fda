"""Matrices either way round, cover values, mutation tables, strata, and what R and KONECT write."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import fewrs_ray as fr
from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import baskets_of, noted
from tests.refusals import refused

LINES = ["tea,jam", "tea,oat,jam", "oat", "jam,oat", "tea,jam"]
COVER = "site\tsedge\trush\tmoss\n1\t0.1\t0\t5\n2\t0\t2\t0\n3\t1\t0\t0.1\n4\t0\t0.5\t0\n"
SITES = [{"sedge", "moss"}, {"rush"}, {"sedge", "moss"}, {"rush"}]
CELLS = np.array([[0.1, 0, 5], [0, 2, 0], [1, 0, 0.1], [0, 0.5, 0]])
WIDE = pd.DataFrame(CELLS, pd.Index(list("pqrs"), name="site"), ["sedge", "rush", "moss"])
TURNED = WIDE.T.rename_axis("species")
MELTED = WIDE.reset_index().melt("site", var_name="species", value_name="cover")
REGIONS = dict(zip("pqrs", ["hill", "bog", "bog", "hill"], strict=True))
MAF = """#version 2.4
Hugo_Symbol\tEntrez_Gene_Id\tCenter\tVariant_Classification\tTumor_Sample_Barcode\tsubtype\tNote
FLT3\t2322\twu\tIn_Frame_Ins\tAB-1\tM1\t
FLT3\t2322\twu\tMissense_Mutation\tAB-1\tM1\ta, b
FLT3\t2322\twu\tMissense_Mutation\tAB-2\tM2\t
NPM1\t4869\twu\tFrame_Shift_Ins\tAB-1\tM1\t
TTN\t7273\twu\tSilent\tAB-3\tM1\t
TP53\t7157\twu\t3'UTR\tAB-2\tM2\t
"""


def numbered(header, pattern, names=range(1, 6), lines=LINES):
    return "\n".join([header, *map(pattern.format, names, lines), ""])


@pytest.mark.parametrize(
    "text",
    [
        numbered(",itemList", "{},{}"),
        numbered(",x", "{},{}", [2, 5, 6, 9, 11]),
        numbered(",0", "{},{}", range(5)),
        numbered(",goods", "{},{}", ["ann", "bob", "cy", "di", "ed"]),
        numbered('"","V1"', '"{}",{}'),
        numbered(",member,date,itemList", "{0},100{0},01-02-2015,{1}"),
        numbered("Sales by basket,,,\nSaved in May,,,\n,,,\n,itemList", "{},{}"),
        numbered("goods", "{},{}"),
        numbered("goods", "{} {}"),
        numbered("goods", "{}\t{}"),
        numbered('"x"', '"{}" "{}"'),
        numbered("itemList", "{1}"),
    ],
)
def test_row_names_and_their_header_are_no_items(saved, text):
    assert baskets_of(read_transactions(saved(text))) == [set(line.split(",")) for line in LINES]


def test_row_numbers_are_told_from_numbered_items(saved):
    path = saved(numbered(",itemList", "{},{}", lines=["1,2", "3", "2,3"]))
    for layout in (None, "baskets"):
        assert baskets_of(read_transactions(path, layout=layout)) == [{"1", "2"}, {"3"}, {"2", "3"}]
    assert read_transactions(path, header=False).n_rows == 4


def test_a_basket_that_starts_with_padding_is_no_header(saved):
    assert read_transactions(saved(",tea\njam,oat,tea\noat\ntea,jam\n")).n_rows == 4


@pytest.mark.parametrize(
    "line", ["{} {}", "{}\t{}", "{} {} ", "{} {}\t3", "{} {} 0.5 1234567", "{}\t{}\t-1"]
)
def test_konect_numbers_both_sides_from_one(saved, line):
    ones = [(1, 1), (1, 2), (2, 1), (2, 3), (3, 1), (3, 2), (3, 4)]
    path = saved("\n".join(["% bip weighted", "% 7 3 4", *(line.format(*one) for one in ones)]))
    assert baskets_of(read_transactions(path)) == [set("12"), set("13"), set("124")]
    turned = read_transactions(path, items="rows")
    assert baskets_of(turned) == [set("123"), set("13"), set("2"), set("3")]


def test_konect_needs_two_nodes_a_line(saved):
    with refused("line 3.*two nodes"):
        read_transactions(saved("% bip unweighted\n1 1\n2\n"))


@pytest.mark.parametrize(
    "text",
    [
        COVER,
        COVER.replace(".", ",").replace("\t", ";"),
        COVER.replace("0.", "."),
        COVER.replace("\t0\t", "\t\t").replace("\t0\n", "\t\n"),
        COVER.replace("site\t", ""),
        COVER.replace("\n1", "\n18").replace("\n3", "\n27"),
        COVER.replace("0.1", "+").replace("0.5", "r").replace("\t2", "\t2a"),
        COVER.replace("0.1", "<1%").replace("0.5", "5%").replace("\t0\n", "\t0%\n"),
    ],
)
def test_any_cover_above_zero_is_a_presence(saved, text):
    assert baskets_of(read_transactions(saved(text))) == SITES


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.csr_array])
def test_cover_in_memory(form):
    wanted = [set("13"), set("2"), set("13"), set("2")]
    assert baskets_of(read_transactions(form(CELLS))) == wanted
    assert baskets_of(read_transactions(form(CELLS.T), items="rows")) == wanted


def test_a_species_may_be_at_every_site():
    cover = np.random.default_rng(0).exponential(size=(24, 44)).round(2) - 0.5
    cover[:, 0] = np.arange(24) % 5 + 0.5
    data = read_transactions(pd.DataFrame(cover.clip(0)).add_prefix("sp"))
    assert data.summary() == {"rows": 24, "items": 44, "ones": np.count_nonzero(cover > 0)}


def test_measurements_with_gaps_are_no_cover(saved):
    with refused("table of measurements"):
        read_transactions(saved(COVER.replace("\t0\t", "\tNA\t").replace("\t0\n", "\tNA\n")))


def test_what_a_matrix_leaves_out_is_noted(saved):
    data = read_transactions(saved("site,a,b,c\np,1,0,NA\nq,0,0,1\nr,1,0,1\n"))
    assert noted(data, "1 item that no transaction holds: 'b'")
    assert noted(data, "1 missing value")


@pytest.mark.parametrize(
    "content",
    [
        TURNED.to_csv(),
        TURNED.to_csv(sep="\t", index_label=""),
        TURNED.to_csv(sep=" ", index_label=False),
        TURNED.to_parquet(),
        TURNED.assign(total=TURNED.sum(axis=1)).to_csv(),
        TURNED.reset_index().to_csv(),
        TURNED.to_csv() + "moss,1,0,0,0\n",
    ],
    ids=["csv", "unnamed", "write.table", "parquet", "totals", "numbered", "a name twice"],
)
def test_items_in_rows(saved, content):
    data = read_transactions(saved(content), items="rows")
    assert baskets_of(data) == SITES
    assert data.descriptions()["items"] == "the rows: 'moss', 'rush', 'sedge'"


@pytest.mark.parametrize("frame", [TURNED, WIDE.T, TURNED.reset_index()])
def test_items_in_the_rows_of_a_frame(frame):
    assert baskets_of(read_transactions(frame, items="rows")) == SITES


def test_rare_genes_are_not_taken_for_identifiers():
    wide = pd.DataFrame(np.eye(60, dtype=int)).add_prefix("g").rename_axis("sample")
    long = pd.DataFrame({"sample": np.arange(60), "gene": wide.columns})
    for frame in (wide, long):
        assert not noted(read_transactions(frame), "only once")
    assert noted(read_transactions(long.set_axis(["order", "item"], axis=1)), "only once")


def test_species_in_rows_are_not_turned_round_unasked(saved):
    data = read_transactions(saved(TURNED.to_csv()))
    assert data.descriptions()["items"] == "the columns: 'p', 'r', 'q' and 1 more"
    assert noted(data, "such as 'sedge', give --items rows")
    assert not noted(read_transactions(saved(TURNED.to_csv()), items="columns"), "--items")


@pytest.mark.parametrize("statistic", ["pairs", "c_score", "nodf"])
def test_a_matrix_that_may_be_turned_is_tested_only_once_its_items_are_named(saved, statistic):
    path = saved(TURNED.to_csv())
    test = {"null": "gmmt", "statistic": statistic, "seed": 0}
    with refused(r"which are the items\. The first column seems"):
        fr.run(read_transactions(path), **test)
    for items in ("rows", "columns"):
        assert fr.run(read_transactions(path, items=items), **test).n_resamples >= 59


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MAF, {"items": "rows"}, "looks like long form"),
        (COVER, {"items": "rows", "layout": "long"}, "--items is for a matrix"),
        (COVER, {"items": "row"}, "Did you mean 'rows'"),
        ("gene,a,b\nx1,1,0\n,0,1\nx2,1,1\n", {"items": "rows"}, "line 3: the item has no name"),
        (TURNED.to_csv(), {"items": "rows", "within": "p"}, "Add a row with each column's"),
        (TURNED.to_csv(), {"items": "rows", "within": "soil"}, "unknown --within row"),
        (
            WIDE.assign(soil=REGIONS.values()).to_csv(),
            {},
            "line 2: 'hill' in column 'soil'.*--within",
        ),
        (COVER, {"within": "soil"}, "unknown --within column"),
        (MAF.replace("AB-2\tM2", "AB-2\tM1", 1), {"within": "subtype"}, "line 8.*'M2'.*line 5"),
    ],
)
def test_refusals(saved, text, options, message):
    with refused(message):
        read_transactions(saved(text), **options)


@pytest.mark.parametrize("top", ["#version 2.4", "Somatic calls\t\t\t\t\t\t\n"])
def test_a_mutation_table(saved, top):
    data = read_transactions(saved(MAF.replace("#version 2.4", top)))
    assert baskets_of(data) == [{"FLT3", "NPM1"}, {"FLT3", "TP53"}, {"TTN"}]
    assert noted(data, "2 variants of a class that changes no protein")
    data = read_transactions(saved(MAF), missing=["Silent", "3'UTR"], within="subtype")
    assert baskets_of(data) == [{"FLT3", "NPM1"}, {"FLT3"}, set()]
    assert data.strata.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    "frame",
    [MELTED, MELTED.rename(columns={"cover": "value"}), MELTED.drop(index=3)],
    ids=["whole", "any name", "with gaps"],
)
def test_zeros_of_a_melted_matrix_are_absences(saved, frame):
    assert baskets_of(read_transactions(saved(frame.to_csv(index=False)))) == SITES


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (WIDE.assign(region=REGIONS.values()).to_csv(), {}),
        (WIDE.assign(region=[7, 3, 3, 7]).to_parquet(), {}),
        (WIDE.assign(region=["", "bog", "bog", "NA"]).to_csv(), {}),
        (MELTED.assign(region=MELTED.site.map(REGIONS)).to_csv(index=False), {}),
        (MELTED.assign(region=MELTED.site.map(REGIONS)[:4]).to_csv(index=False), {}),
        (TURNED.to_csv() + "region,hill,bog,bog,hill\n", {"items": "rows"}),
        (TURNED.to_csv().replace("\n", "\nregion,hill,bog,bog,hill\n", 1), {"items": "rows"}),
        ("region,item1,item2\nhill,sedge,moss\nbog,rush,\nbog,moss,sedge\nhill,rush,\n", {}),
    ],
    ids=["wide", "parquet", "missing", "long", "named once", "last row", "first row", "baskets"],
)
def test_strata_are_no_items(saved, content, options):
    data = read_transactions(saved(content), within="region", **options)
    assert (baskets_of(data), data.strata.tolist()) == (SITES, [0, 1, 1, 0])


def test_strata_in_a_frames_index():
    frame = WIDE.assign(region=REGIONS.values()).set_index("region", append=True)
    data = read_transactions(frame, within="region")
    assert (baskets_of(data), data.summary()["strata"]) == (SITES, 2)


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("r-row-numbers.csv", (5, 3, 10)),
        ("konect-bipartite.tsv", (3, 4, 7)),
        ("cover.tsv", (4, 3, 6)),
    ],
)
def test_files_that_were_misread(public_data, name, counts):
    assert tuple(read_transactions(public_data / "misread" / name).summary().values()) == counts
