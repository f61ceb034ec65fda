"""Money, thousands and outcomes as people write them."""

import pandas as pd
import pytest

from fewrs_ray.tables.read import read_table
from tests.reading.forms import noted, workbook
from tests.refusals import refused


def with_column(values, **options):
    outcomes = [row % 2 for row in range(len(values))]
    return read_table({"x": values, "z": outcomes, "y": outcomes}, target="y", **options)


def with_target(values, **options):
    return read_table({"x": [1] * len(values), "y": values}, target="y", **options)


def test_points_that_may_mark_thousands(saved):
    path = saved("x;y\n441;0\n3.297;1\n")
    with refused(r"line 3: '3.297'.*--decimal"):
        read_table(path, target="y")
    assert read_table(path, target="y", decimal="comma").columns["x"].to_pylist() == [441, 3297]
    assert noted(read_table(saved("x,y\n441,0\n3.297,1\n"), target="y"), "--decimal comma")
    assert read_table(saved("x;y\n441;0\n3.297;1\n0.5;1\n"), target="y").notes == ()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["($440.61)", "$1,113.52", "$(2.00)"], [-440.61, 1113.52, -2]),
        (["(440.61)", "12.5"], [-440.61, 12.5]),
        (["1,113.52 EUR", "-4 EUR"], [1113.52, -4]),
        (["1 113,52 kr", "4 kr."], [1113.52, 4]),
        (["R$ 1.113,52", "R$ 4"], [1113.52, 4]),
        (["CHF 1'113.50", "7"], [1113.5, 7]),
        (["5 EUR", "5 USD"], ["5 EUR", "5 USD"]),
        (["(1)", "(2)"], ["(1)", "(2)"]),
    ],
)
def test_money(values, expected):
    assert with_column(values).columns["x"].to_pylist() == expected


def test_the_value_that_is_no_number_is_named():
    assert noted(with_column([f"{n}.5 kg" for n in range(30)]), "'0.5 kg' at row 1 is not a number")
    assert noted(with_column([*map(str, range(30)), *["ask"] * 5]), "'ask' at row 31")


@pytest.mark.parametrize(
    ("values", "positive", "expected"),
    [
        (["Yes", "yes", "YES", "No", "no"], None, [1, 1, 1, 0, 0]),
        (["Won", "won", "lost"], "Won", [1, 1, 0]),
        (["Won", "won", "lost"], "!=Won", [0, 0, 1]),
        (["Yes", "Y", "No"], None, [1, 1, 0]),
        (["a", "A", "b"], "a", [1, 0, 0]),
        (["a", "b", "c"], "a,c", [1, 0, 1]),
        (["a", "b", "c"], ["a", "b"], [1, 1, 0]),
        (["a,b", "a", "b"], "a,b", [1, 0, 0]),
        ([1, 2, 3], "1,3", [1, 0, 1]),
        ([1, 2, 3], ["<2", ">2"], [1, 0, 1]),
        (["x", "", "X"], None, [1, 0, 1]),
        ([1, None, 1], None, [1, 0, 1]),
        (["left", "", ""], "left", [1, 0, 0]),
    ],
)
def test_positives(values, positive, expected):
    assert with_target(values, positive=positive).target.tolist() == expected


def test_a_third_outcome_is_named_and_can_be_left_out():
    values = ["Yes", "No", "unknown", "No"]
    assert noted(with_target(values, positive="Yes"), "'No', 'unknown' all count as no")
    assert with_target(values, missing=["unknown"]).target.tolist() == [1, 0, 0]
    with refused("--positive"):
        with_target(values)


def test_missing_values_and_their_columns():
    assert with_column([1, -999, 3], missing=["-999"]).columns["x"].to_pylist() == [1, None, 3]
    assert noted(with_column(["a", "NA", "b"]), "'NA', in column 'x'")


def test_a_named_index_is_a_column_and_an_unnamed_one_is_not(saved):
    frame = pd.DataFrame({"income": [1.5, 2.5, 4], "age": [30, 30, 40], "y": [0, 1, 0]})
    assert read_table(frame.set_index("income"), target="y").columns["income"][2].as_py() == 4
    assert read_table(frame.set_index("y"), target="y").target.tolist() == [0, 1, 0]
    assert noted(read_table(saved(frame.to_csv()), target="y"), "column 1 as a row index")


def test_formulas_that_were_never_calculated(saved):
    path = saved(workbook(Data=[["x", "y"], [1, 0], ["=A2+1", 1], [3, 1]]))
    assert noted(
        read_table(path, target="y"), "no saved result were read as empty, the first in cell A3"
    )
