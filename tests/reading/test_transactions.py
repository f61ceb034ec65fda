import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from fewrs_ray.core.errors import InputError
from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import baskets_of, noted, workbook
from tests.refusals import refused

LISTS = [["tea", "jam", "oat"], ["tea"], ["jam"], ["oat", "tea"]]
BASKETS = [set(basket) for basket in LISTS]
MARKS = {item: [item in basket for basket in BASKETS] for item in LISTS[0]}
PADDED = pd.DataFrame([basket + [None] * (3 - len(basket)) for basket in LISTS])
LONG = pd.DataFrame({"order_id": range(4), "product": LISTS}).explode("product")
ARFF = "@relation r\n@attribute tea {0,1}\n@attribute jam {0,1}\n@attribute oat {0,1}\n@data\n"


@pytest.mark.parametrize(
    "content",
    [
        "tea,jam,oat\ntea,,\njam,,\noat,tea,\n",
        "tea jam oat tea\ntea\njam\noat tea\n",
        "Item 1,Item 2,Item 3\ntea,jam,oat\ntea\njam\noat,tea\n",
        "V1,V2,V3\ntea,jam,oat\ntea,,\njam,,\noat,tea,\n",
        "who,food\nC1,tea\nC1,jam\nC1,oat\nC2,tea\nC3,jam\nC4,oat\nC4,tea\n",
        "items\ntea,jam,oat\ntea\njam\noat,tea\n",
        "T1,tea,jam,oat\nT2,tea\nT3,jam\nT4,oat,tea\n",
        "1,tea,jam,oat\n2,tea,,\n3,jam,,\n4,oat,tea,\n",
        '"tea,jam,oat"\n"tea"\n"jam"\n"oat,tea"\n',
        'id,items\n1,"tea, jam, oat"\n2,tea\n3,jam\n4,"oat, tea"\n',
        "@CONVERTED_FROM_TEXT\n@ITEM=1=tea\n@ITEM=2=jam\n@ITEM=3=oat\n1 2 3\n1\n2\n1 3\n",
        "1,tea\n1,jam\n1,oat\n2,tea\n3,jam\n4,oat\n4,tea\n",
        "tea,jam,oat\n2,1,4\n1,0,0\n0,3,0\n1,0,1\n",
        "tea,jam,oat\nx,x,x\nx,,\n,x,\nx,,x\n",
        "who,tea,jam,oat\nAnn,1,1,1\nBo,1,0,0\nCy,0,1,0\nDi,1,0,1\n",
        PADDED.to_csv(),
        PADDED.to_csv(index=False),
        pd.DataFrame({"basket": LISTS}).to_csv(),
        pd.DataFrame({"basket": LISTS}).to_parquet(),
        pd.DataFrame(MARKS).to_csv(),
        pd.DataFrame(MARKS).to_parquet(),
        LONG.to_csv(),
        LONG.to_parquet(),
        workbook(Sales=LISTS),
        ARFF + "1,1,1\n1,0,0\n0,1,0\n1,0,1\n",
        ARFF + "{0 1, 1 1, 2 1}\n{0 1}\n{1 1}\n{0 1,2 1}\n",
    ],
    ids=lambda content: repr(content[:30]) if isinstance(content, str) else "bytes",
)
def test_files(saved, content):
    assert baskets_of(read_transactions(saved(content))) == BASKETS


@pytest.mark.parametrize(
    "source",
    [
        LISTS,
        BASKETS,
        iter(LISTS),
        dict(enumerate(BASKETS)),
        [dict.fromkeys(basket, 2) for basket in LISTS],
        MARKS,
        pd.Series(LISTS),
        PADDED,
        pd.DataFrame(MARKS),
        pd.DataFrame(MARKS).astype(pd.SparseDtype(bool)),
        pl.DataFrame(MARKS),
        pl.DataFrame({"basket": LISTS}),
        pa.table(MARKS),
        pa.array(LISTS),
        LONG,
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects(source):
    assert baskets_of(read_transactions(source)) == BASKETS


@pytest.mark.parametrize("hold", [np.array, sparse.csr_array, sparse.coo_matrix, list])
def test_matrices_number_their_items_from_one(hold):
    data = read_transactions(hold([[1, 0, 1], [0, 0, 0], [0, 1, 0]]))
    assert baskets_of(data) == [{"1", "3"}, set(), {"2"}]


@pytest.mark.parametrize(
    "rows",
    [
        "a b/a/c",
        "a b/a b/c d/c d",
        "a b c/a b/a",
        "/".join(["x y"] * 7 + ["z"] * 93),
        "/".join(["x y"] * 30),
        "u v w x y/u v w x y/u v w x y",
        "1 2/1 3/2 3",
        "1 2 3/1 2 4/1 3 4",
        "0 1 2/0 1 3/1 2 3",
        "0 1/0/1",
        "a b/c d/e f",
        "item1 item2/item1 item3/item2 item3",
        "bread milk/bread eggs/milk eggs",
        "1/2/3",
    ],
)
def test_small_baskets_are_taken_at_their_word(saved, rows):
    data = read_transactions(saved(rows.replace("/", "\n")))
    assert baskets_of(data) == [set(row.split()) for row in rows.split("/")]


def as_text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("ranges", "reason"),
    [
        ([(18, 80), (150, 200), (20_000, 90_000)], "ranges of their own"),
        ([(150, 200), (50, 160), (18, 80)], "ranges of their own"),
        ([(-20, -1), (900, 1100), (40, 100)], "ranges of their own"),
        ([(1, 11)] * 3, "a number twice"),
    ],
)
def test_a_table_of_whole_numbers_is_doubted(saved, ranges, reason):
    table = np.random.default_rng(0).integers(*zip(*ranges, strict=True), (200, len(ranges)))
    for source in (saved(as_text(table, ",")), table, table.tolist()):
        assert noted(read_transactions(source), reason)
        assert not noted(read_transactions(source, layout="baskets"), "measurements")


def test_baskets_of_one_size_are_not_doubted(saved):
    rng = np.random.default_rng(0)
    drawn = np.array([1000 + 7 * rng.choice(50, 5, replace=False) for _ in range(200)])
    coded = rng.integers(1, 4, (200, 6)) + 3 * np.arange(6)
    for rows in (drawn, np.sort(drawn), coded, coded[:, [2, 0, 1, 5, 4, 3]]):
        assert read_transactions(saved(as_text(rows))).notes == ()


def test_names_with_spaces_are_not_split_in_silence(saved):
    path = saved("whole milk\nsoda\nroot vegetables\nother vegetables\nyogurt\n" * 5)
    assert noted(read_transactions(path), "'whole milk' is 2 items")
    assert len(read_transactions(path, separator="comma").item_names) == 5
    assert read_transactions(path, separator="space").notes == ()
    assert read_transactions(saved(as_text(LISTS))).notes == ()


def test_padding_is_no_item(saved):
    data = read_transactions(saved("tea,jam,oat\ntea,,\njam,,\n"))
    assert dict(zip(data.item_names, data.supports, strict=True)) == {"tea": 2, "jam": 2, "oat": 1}


@pytest.mark.parametrize("layout", [None, "one-hot"])
def test_quantities_count_once(saved, layout):
    data = read_transactions(saved("tea,jam\n2,0\n0,3\n1,1\n"), layout=layout)
    assert baskets_of(data) == [{"tea"}, {"jam"}, {"tea", "jam"}]


def test_a_count_before_each_basket_is_no_item(saved):
    path = saved("Item(s),Item 1,Item 2\n" + "2,tea,jam\n1,oat,\n" * 6)
    assert baskets_of(read_transactions(path)) == [{"tea", "jam"}, {"oat"}] * 6


def test_one_hot_columns_may_be_named_by_numbers(saved):
    data = read_transactions(saved("101,205,333\n1,0,1\n0,1,1\n0,0,1\n"))
    assert baskets_of(data) == [{"101", "333"}, {"205", "333"}, {"333"}]


def test_a_cell_under_the_name_item_is_one_item(saved):
    data = read_transactions(saved('transaction,item\n1,"a,b"\n2,c\n'))
    assert baskets_of(data) == [{"a,b"}, {"c"}]


def test_memory_follows_the_ones(saved):
    path = saved("".join(f"i{n}\n" for n in range(200_000)))
    tracemalloc.start()
    data = read_transactions(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert data.summary() == {"rows": 200_000, "items": 200_000, "ones": 200_000}
    assert peak < 300 * 200_000


def test_options_settle_two_columns_of_numbers(saved):
    path = saved("".join(f"{n // 2},{100 + n % 7}\n" for n in range(40)))
    with refused("--layout long or --layout baskets"):
        read_transactions(path)
    assert read_transactions(path, layout="long").n_rows == 20
    assert read_transactions(path, layout="baskets").n_rows == 40


def test_a_column_that_is_no_item_is_named_and_can_be_ignored(saved):
    path = saved("tea,jam,oat,shop\n1,1,1,North\n1,0,0,South\n0,1,0,North\n1,0,1,North\n")
    with refused(r"line 2: 'North' in column 'shop'.*--ignore"):
        read_transactions(path)
    assert baskets_of(read_transactions(path, ignore=["shop"])) == BASKETS


def test_named_columns(saved):
    path = saved("film,stars,viewer\nUp,4.5,ann\nHer,3,bo\nHer,5,ann\nUp,1,ann\n")
    data = read_transactions(path, transaction_column="viewer", item_column="film")
    assert baskets_of(data) == [{"Up", "Her"}, {"Her"}]
    assert noted(data, "Merged 1 repeat")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "data is empty"),
        (" \n,,\n", {}, "data is empty"),
        ("tea,jam\n0,0\n", {}, "no transaction holds an item"),
        ("5.1,3.5,1.4\n4.9,3.0,1.4\n", {}, "line 1: .*table of measurements"),
        ("5.1\n4.9\n", {}, "table of measurements"),
        ("age,height\n31,170\n45,182\n27,165\n", {}, "table of measurements"),
        ("name,age\nAnn,31\nBo,45\nCy,27\n", {}, "table of measurements"),
        ("sex,smokes,town\n" + "m,yes,Rome\nf,no,Oslo\nf,yes,Rome\n" * 9, {}, "table of"),
        ("a,b,c\n1,1,1\n0,1\n1,0,0\n", {}, "--layout one-hot"),
        ("T1,I1\nT1,I2\nT2,I1\nT3,I3\n", {}, "--layout long"),
        ("1 2 -1 3 -1 -2\n1 -1 -2\n", {}, "sequences"),
        ("a,b\n1,0\n-1,1\n", {"layout": "one-hot"}, "line 3: '-1' in column 'a'"),
        ("order,item\n1,a\n1,c\n,b\n", {}, "line 4: column 'order' names no transaction"),
        ("a,b,c\n1,x,y\n", {"layout": "long"}, "--transaction-column and --item-column"),
        ("order,item\n1,a\n", {"item_column": "iten"}, "Did you mean 'item'"),
        ("a b\n", {"layout": "wide"}, "--layout"),
    ],
)
def test_refusals(saved, content, options, message):
    with refused(message):
        read_transactions(saved(content), **options)


@pytest.mark.parametrize("source", [None, [], [set()], ["tea", "jam"], np.full((3, 2), 0.5)])
def test_unusable_objects(source):
    with pytest.raises(InputError):
        read_transactions(source)
