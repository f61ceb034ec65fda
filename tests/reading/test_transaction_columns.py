"""Totals, padding and line numbers are no items, and long form is no list of tiny baskets."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import baskets_of, noted
from tests.refusals import refused

LISTS = [["tea", "jam", "oat"], ["tea"], ["jam", "rye"], ["oat", "tea"], ["rye"]] * 4
BASKETS = [set(basket) for basket in LISTS]
LONG = pd.DataFrame({"order_id": range(100, 120), "product": LISTS}).explode("product")
LONG = LONG.reset_index(drop=True)
BY_NAME = LONG.assign(order_id=[f"who{chr(number)}" for number in LONG.order_id])
ONE_HOT = pd.crosstab(LONG.order_id, LONG["product"])


@pytest.mark.parametrize(
    "frame",
    [
        ONE_HOT.assign(size=ONE_HOT.sum(axis=1)),
        ONE_HOT.assign(Total=3 * ONE_HOT.sum(axis=1)),
        pd.crosstab(LONG.order_id, LONG["product"], margins=True),
    ],
)
def test_totals_are_left_out(saved, frame):
    for source in (frame, saved(frame.to_csv())):
        data = read_transactions(source)
        assert baskets_of(data) == BASKETS
        assert noted(data, "as the total of each row")


def test_a_measurement_among_items(saved):
    path = saved(ONE_HOT.assign(age=range(30, 50)).to_csv())
    with refused(r"'age'.*--ignore"):
        read_transactions(path)
    assert baskets_of(read_transactions(path, ignore=["age"])) == BASKETS
    assert noted(read_transactions(path, layout="one-hot"), "may be measurements: 'age'")
    children = read_transactions(ONE_HOT.assign(children=[0, 1, 2, 3] * 5))
    assert noted(children, "may be measurements: 'children'")


@pytest.mark.parametrize("index", [True, False])
def test_padding_as_r_writes_it(saved, index):
    frame = pd.DataFrame([[*row, None, None][:3] for row in LISTS], columns=["V1", "V2", "V3"])
    assert baskets_of(read_transactions(saved(frame.to_csv(na_rep="NA", index=index)))) == BASKETS


def test_any_name_can_be_called_missing(saved):
    path = saved("tea,NA\njam\ntea,jam\n")
    assert noted(read_transactions(path), "--missing")
    assert read_transactions(path, missing=["NA"]).item_names == ("jam", "tea")


@pytest.mark.parametrize(
    "source",
    [
        LONG.to_numpy().tolist(),
        list(LONG.itertuples(index=False)),
        LONG.set_index("order_id"),
        LONG.set_index("order_id")["product"],
        LONG.assign(price=1.5).set_index("order_id"),
        LONG.assign(shop="a").set_index(["shop", "order_id"]),
        pd.Series(LISTS).explode(),
    ],
    ids=lambda source: type(source).__name__,
)
def test_long_form_in_memory(source):
    assert baskets_of(read_transactions(source)) == BASKETS


def test_records_with_more_columns_are_no_baskets():
    with refused("--transaction-column"):
        read_transactions(LONG.assign(quantity=1).to_numpy().tolist())


@pytest.mark.parametrize("frame", [BY_NAME, LONG[["product", "order_id"]]])
def test_two_kinds_of_names_ask_for_the_layout(saved, frame):
    for source in (saved(frame.to_csv(index=False, header=False)), frame.to_numpy().tolist()):
        with refused("--layout long or --layout baskets"):
            read_transactions(source)
        assert baskets_of(read_transactions(source, layout="long")) == BASKETS


def test_customers_beside_what_they_bought(saved):
    path = saved(BY_NAME.to_csv(index=False, header=["customer", "bought"]))
    assert baskets_of(read_transactions(path)) == BASKETS


@pytest.mark.parametrize("step", [1, 10])
def test_a_line_number_is_no_item(step):
    frame = LONG.assign(Item=step * (LONG.groupby("order_id").cumcount() + 1))
    assert baskets_of(read_transactions(frame)) == BASKETS
    frame = frame.rename(columns={"product": "what"})
    assert baskets_of(read_transactions(frame)) == BASKETS
    with refused("--item-column"):
        read_transactions(frame.assign(brand=frame.what + " co"))


def test_several_columns_may_name_a_transaction(saved):
    days = [f"0{1 + number % 2}-01-2020" for number in LONG.order_id]
    columns = {"Member": LONG.order_id // 2, "Date": days, "itemDescription": LONG["product"]}
    path = saved(pd.DataFrame(columns).to_csv(index=False))
    with refused(r"one item a row.*--transaction-column.*'Member,Date'"):
        read_transactions(path)
    assert baskets_of(read_transactions(path, transaction_column="Member,Date")) == BASKETS
    assert read_transactions(path, transaction_column="Member").n_rows == 10


@pytest.mark.parametrize("kind", [bool, int])
@pytest.mark.parametrize(
    "long",
    [
        LONG,
        LONG.rename(columns={"order_id": "visit"}),
        LONG.set_index("order_id"),
        pd.Series(LISTS).explode(),
    ],
)
def test_dummies_of_long_form_are_merged(saved, long, kind):
    frame = pd.get_dummies(long, prefix="", prefix_sep="", dtype=kind)
    for source in (frame, saved(frame.to_csv())):
        data = read_transactions(source)
        assert baskets_of(data) == BASKETS
        assert noted(data, "merged into one transaction")


def test_dummies_are_merged_only_by_what_names_a_transaction(saved):
    frame = pd.get_dummies(LONG["product"]).assign(age=[30, 41, 52] * 12)
    with refused("'age'"):
        read_transactions(frame)
    path = saved(frame.to_csv(index=False))
    assert read_transactions(path, transaction_column="age").n_rows == 3
    assert read_transactions(pd.concat([ONE_HOT.reset_index(drop=True)] * 2)).n_rows == 40


@pytest.mark.parametrize("names", [["Bon", "Artikel"], ["Kuitti", "Tuote"]])
def test_a_till_roll_in_any_language(saved, names):
    frame = LONG.set_axis(names, axis=1).assign(n=1, p=0.25, d="1.2.2024", s="Ulm")
    path = saved(frame.to_csv(sep=";", decimal=",", index=False))
    assert baskets_of(read_transactions(path)) == BASKETS


@pytest.mark.parametrize(("yes", "no"), [("WAHR", "FALSCH"), ("VRAI", "FAUX"), ("ja", "nein")])
def test_yes_and_no_in_other_languages(saved, yes, no):
    path = saved(ONE_HOT.map([no, yes].__getitem__).to_csv(sep=";"))
    assert baskets_of(read_transactions(path)) == BASKETS


@pytest.mark.parametrize("names", [["order_id", "product"], ["ref", "what"]])
def test_merged_cells_name_a_transaction_once(saved, names):
    frame = LONG.assign(order_id=LONG.order_id.mask(LONG.order_id.duplicated()).astype("Int64"))
    frame.columns = names
    for source in (frame, saved(frame.to_csv(index=False))):
        data = read_transactions(source)
        assert baskets_of(data) == BASKETS
        assert noted(data, "continuing the one above")


def test_users_beside_numbered_items(saved):
    path = saved("userId,movieId\n" + "".join(f"{n // 2},{n % 7}\n" for n in range(40)))
    assert read_transactions(path).n_rows == 20


def test_returns_are_pointed_out():
    assert noted(read_transactions(LONG.assign(qty=[1, 0, -2] * 12)), "0 or less in 24 rows")
    assert not noted(read_transactions(LONG.assign(qty=10)), "0 or less")


def test_a_row_index_may_come_last(saved):
    frame = ONE_HOT.reset_index(drop=True)
    assert baskets_of(read_transactions(saved(frame.to_parquet(index=True)))) == BASKETS


AWKWARD = [["Beer 0,5l", "tea"], ["Ben's rice"], ["Nuts, salted", '5" nail', "café"], ["a;b"]] * 3


@pytest.mark.parametrize(
    "printed",
    [
        repr,
        json.dumps,
        lambda basket: repr(tuple(basket)),
        lambda basket: repr(set(basket)),
        lambda basket: repr(frozenset(basket)),
        lambda basket: str(np.array(basket)),
        lambda basket: f"c({json.dumps(basket)[1:-1]})",
        lambda basket: f"{{{json.dumps(basket, separators=',:')[1:-1]}}}",
    ],
)
def test_a_printed_list_keeps_its_items_whole(saved, printed):
    frame = pd.DataFrame({"order_id": range(12), "items": map(printed, AWKWARD)})
    for source in (frame, saved(frame.to_csv(index=False)), saved(frame["items"].to_csv())):
        assert baskets_of(read_transactions(source)) == list(map(set, AWKWARD))


@pytest.mark.parametrize(
    ("cells", "baskets"),
    [
        (["['tea']"] * 9 + ["[]", "['tea', 'jam']"], [{"tea"}] * 9 + [set(), {"tea", "jam"}]),
        (["[1 2]", "[ 3 10]", "[4]"], [{"1", "2"}, {"3", "10"}, {"4"}]),
        (["[Ben's rice, Al's tea]", "[jam]"], [{"Ben's rice", "Al's tea"}, {"jam"}]),
        (["Beer 0,5l, tea", "tea, jam"], [{"Beer 0,5l", "tea"}, {"tea", "jam"}]),
        (["a1,2b,tea", "tea, jam"], [{"a1", "2b", "tea"}, {"tea", "jam"}]),
    ],
)
def test_baskets_within_a_cell(cells, baskets):
    frame = pd.DataFrame({"order_id": range(len(cells)), "items": cells})
    assert baskets_of(read_transactions(frame)) == baskets


@pytest.mark.parametrize(
    ("name", "values"), [("Date", ["2026-03-01", "2026-03-02"]), ("Till", ["north", "south"])]
)
def test_receipt_numbers_that_start_again(name, values):
    frame = pd.concat([LONG.assign(**{name: value}) for value in values], ignore_index=True)
    assert noted(read_transactions(frame), f"give --transaction-column '{name},order_id'")
    apart = read_transactions(frame, transaction_column=f"{name},order_id")
    assert (baskets_of(apart), noted(apart, "start again")) == (BASKETS * 2, False)


def test_what_varies_within_a_receipt_is_no_sign_of_that():
    times = [f"2026-03-01 10:{minute:02}" for minute in range(len(LONG))]
    frame = LONG.assign(scanned=times, Qty=np.arange(len(LONG)) % 3 + 1)
    for source in (frame, frame.sort_values("product", ignore_index=True)):
        assert not noted(read_transactions(source), "start again")


def test_orders_named_with_a_hash_are_no_comments(saved):
    text = LONG.assign(order_id=[f"#{number}" for number in LONG.order_id]).to_csv(index=False)
    data = read_transactions(saved(text))
    assert (baskets_of(data), noted(data, "comment")) == (BASKETS, False)


@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_lists_beside_any_separator(saved, separator):
    frame = pd.DataFrame({"order_id": range(20), "items": LISTS})
    assert baskets_of(read_transactions(saved(frame.to_csv(index=False, sep=separator)))) == BASKETS


def test_a_stray_word_among_lists_is_one_item():
    frame = pd.DataFrame({"order_id": range(21), "items": [*map(repr, LISTS), "fig"]})
    assert baskets_of(read_transactions(frame)) == [*BASKETS, {"fig"}]


@pytest.mark.parametrize("options", [{}, {"item_column": "3"}, {"ignore": ["Timestamp,Your age"]}])
def test_the_ticked_boxes_of_a_form(saved, options):
    ticked = [";".join(boxes) for n in (1, 2, 3) for boxes in combinations("abcd", n)] * 2
    times = [f"2025/03/01 09:{minute:02}:00 AM GMT+1" for minute in range(len(ticked))]
    frame = pd.DataFrame({"Timestamp": times, "Your age": "25-34", "Which did you buy?": ticked})
    data = read_transactions(saved(frame.to_csv(index=False)), **options)
    assert baskets_of(data) == [set(cell.split(";")) for cell in ticked]


def test_the_name_of_a_pivot_tables_index_is_no_basket(saved):
    pivot = LONG.assign(qty=2).pivot_table(index="order_id", columns="product", values=["qty"])
    assert baskets_of(read_transactions(saved(pivot.to_csv()))) == BASKETS


def test_an_item_of_its_own_in_every_basket_is_doubted():
    stamped = [[*basket, f"at {number}"] for number, basket in enumerate(LISTS * 3)]
    assert noted(read_transactions(stamped), "60 of the 64 items occur only once")
    assert not noted(read_transactions(LISTS * 3), "only once")


def test_one_uneven_line_does_not_turn_long_form_into_baskets(saved):
    with refused("line 38: 3 values for 2 columns"):
        read_transactions(saved(LONG.to_csv(index=False) + "119,Nuts, salted\n"))
