from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from fewrs_ray.tables.data import Table
from fewrs_ray.tables.read import read_table
from tests.reading.forms import noted, workbook
from tests.refusals import refused

BODY = "m,1.5,1\nf,2.5,0\nf,,0\nm,4,1\n"
CLEAN = "sex,mass,y\n" + BODY
COLUMNS = {"sex": ["m", "f", "f", "m"], "mass": [1.5, 2.5, None, 4.0]}
HELD = COLUMNS | {"y": [True, False, False, True]}
ARFF = "% x\n@RELATION r\n@attribute 'sex' {m,f}\n@ATTRIBUTE mass real\n@attribute y {0,1}\n@data\n"


def assert_clean(table):
    assert table.columns.to_pydict() == COLUMNS
    assert table.target.tolist() == HELD["y"]
    arrays = {name: pa.array(values) for name, values in table.to_arrays().items()}
    assert Table.from_arrays(arrays, ()).summary() == table.summary()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "Survey\n" + CLEAN,
        "Survey,,\n,,\n" + CLEAN,
        "Exported:,2024-01-01\nBy:,Ann\n\n" + CLEAN,
        "Body,,Outcome\n" + CLEAN,
        "sex,mass,y\n,(kg),\n" + BODY,
        "# sex,mass,y\n" + BODY,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("f,,0", "sex,mass,y\nf,,0"),
        CLEAN + "Total,8,2\n",
        CLEAN.replace("\n", ",\n"),
        "sex,mass,y\n" + BODY.replace("\n", ",\n"),
        'sex mass y\n"1" m 1.5 1\n"2" f 2.5 0\n"3" f NA 0\n"4" m 4 1\n',
        "#,sex,mass,y\n1,m,1.5,1\n2,f,2.5,0\n3,f,,0\n4,m,4,1\n",
        "sex   mass  y\nm     1.5   1\nf     2.5   0\nf     ?     0\nm     4     1\n",
        pd.DataFrame(HELD).to_csv(),
        ARFF + "'m', 1.5, 1\n% remark\n\"f\",2.5,0\nf,?,0\nm,4,1\n",
        ARFF + "{1 1.5, 2 1}\n{0 f, 1 2.5}\n{0 'f', 1 ?}\n{1 4, 2 1}\n",
    ],
    ids=lambda content: repr(content[:30]) if isinstance(content, str) else "bytes",
)
def test_files(saved, content):
    assert_clean(read_table(saved(content), target="y", positive="1"))


@pytest.mark.parametrize(
    "source",
    [
        HELD,
        pd.DataFrame(HELD),
        pd.DataFrame(HELD).convert_dtypes(),
        pd.DataFrame(HELD).astype({"sex": "category", "mass": "float32"}),
        pd.DataFrame(HELD).to_records(index=False),
        pl.DataFrame(HELD),
        pl.DataFrame(HELD).cast({"sex": pl.Categorical}),
        pa.table(HELD),
        pa.table(HELD).to_pylist(),
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects(source):
    assert_clean(read_table(source, target="y", positive=True))


def test_arrays_and_ranges_of_columns():
    table = read_table(np.arange(24).reshape(4, 6) % 7, target="6", positive=">3", ignore=["2-4"])
    assert table.columns.column_names == ["1", "5"]
    assert table.target_rule == "column 6 > 3"
    assert table.target.tolist() == [True, True, False, False]


def column_read(saved, values, **options):
    rows = "".join(f"{value};{row % 2}\n" for row, value in enumerate(values))
    return read_table(saved("x;y\n" + rows), target="y", keep=["x"], **options)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1,5", "2", "1.234,5"], [1.5, 2, 1234.5]),
        (["1,234.5", "2,000", "+3e2"], [1234.5, 2000, 300]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["$1,200.50", "-$3"], [1200.5, -3]),
        (["12%", "1 000 %"], [12, 1000]),
        (["1", "inf", "#DIV/0!", "None", "1e999"], [1, None, None, None, None]),
        (["01234", "90210"], ["01234", "90210"]),
        (["0", "1", "3+"], ["0", "1", "3+"]),
        (["none", "some", "N/A"], ["none", "some", None]),
        (["1.2.10", "1.3.11"], ["1.2.10", "1.3.11"]),
        (["13/02/2024", "01/02/2024"], [datetime(2024, 2, 13), datetime(2024, 2, 1)]),
        (["2/13/24 1:05 PM", ""], [datetime(2024, 2, 13, 13, 5), None]),
        (["2024-02-01T10:00:00.5+02:00", "?"], [datetime(2024, 2, 1, 8), None]),
        (["March 3, 2024", "4 May 2024"], [datetime(2024, 3, 3), datetime(2024, 5, 4)]),
    ],
)
def test_values(saved, values, expected):
    assert column_read(saved, values).columns["x"].to_pylist() == expected


@pytest.mark.parametrize(
    ("values", "option", "readings"),
    [
        (["1,234", "7"], "decimal", {"point": 1234, "comma": 1.234}),
        (
            ["01/02/2024", "03/04/2024"],
            "date_order",
            {"day-first": datetime(2024, 2, 1), "month-first": datetime(2024, 1, 2)},
        ),
    ],
)
def test_ambiguous_values_ask_for_an_option(saved, values, option, readings):
    with refused(f"line 2.*{values[0]}.*--{option.replace('_', '-')}"):
        column_read(saved, values)
    for choice, expected in readings.items():
        assert column_read(saved, values, **{option: choice}).columns["x"][0].as_py() == expected


def test_a_stray_word_among_numbers_is_noted(saved):
    table = column_read(saved, [*range(40), "about 7"])
    assert table.columns["x"].to_pylist() == [*range(40), None]
    assert noted(table, "'about 7' at line 42")


def test_a_header_above_categories_is_detected(saved):
    body = "red,big,p\nblue,small,e\nred,small,e\n" * 4
    assert read_table(saved(body), target="3", positive="p").summary()["rows"] == 12
    table = read_table(saved("hue,size,class\n" + body), target="3", positive="p")
    assert table.columns.column_names == ["hue", "size"]


def test_a_target_may_be_named_as_one_of_its_values(saved):
    assert read_table(saved("y,x\ny,1\nn,2\ny,2\n"), target="y").target.tolist() == [1, 0, 1]


def test_identifiers_are_left_out_unless_kept():
    held = {
        "UserId": [7 * n for n in range(30)],
        "email": [f"{n}@x" for n in range(30)],
        "paid": [11 * n for n in range(30)],
        "y": [0, 1] * 15,
    }
    table = read_table(held, target="y")
    assert table.columns.column_names == ["paid"]
    assert noted(table, "identifiers: 'UserId', 'email'")
    assert read_table(held, target="y", keep=["email"]).columns.column_names == ["email", "paid"]


@pytest.mark.parametrize(
    ("values", "positive", "expected"),
    [
        ([">50", "<=50", ">50"], ">50", [1, 0, 1]),
        (["8", "9", "10"], ">=9", [0, 1, 1]),
        (["1.0", "0.0", "1"], "1", [1, 0, 1]),
        (["Yes", "No", "No"], "yes", [1, 0, 0]),
        (["Yes", "No", "No"], None, [1, 0, 0]),
        (["a", "b", "c"], "!=a", [0, 1, 1]),
        (["1", "NA", "0"], "1", [1, 0]),
    ],
)
def test_targets(values, positive, expected):
    table = read_table({"x": [1, 1, 2], "y": values}, target="y", positive=positive)
    assert table.target.tolist() == expected
    assert table.columns.num_rows == len(expected)


def test_worksheets(saved):
    rows = [[None, *HELD], *([None, *row] for row in zip(*HELD.values(), strict=True))]
    path = saved(workbook(Empty=[], Data=rows, Other=[["x", "y"], [1, 0], [2, 1]]))
    assert_clean(table := read_table(path, target="y"))
    assert noted(table, "--sheet")
    assert read_table(path, target="y", sheet="Other").summary()["rows"] == 2


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN, {"target": "mas"}, "Did you mean 'mass'"),
        (BODY, {"target": "y"}, "--header"),
        (CLEAN, {"target": "sex", "positive": "x"}, "never holds 'x'.*'f', 'm'"),
        (CLEAN, {"target": "sex"}, "'f', 'm'.*--positive"),
        (CLEAN, {"target": "sex", "positive": ">1"}, "does not hold only numbers"),
        (CLEAN, {"target": "mass", "positive": ">0"}, "every row"),
        (CLEAN, {"target": "mass", "positive": ">9"}, "no row.*1.5 to 4"),
        (CLEAN, {"target": "y", "ignore": ["sexx"]}, "--ignore.*Did you mean 'sex'"),
        (CLEAN, {"target": "y", "ignore": ["sex,mass"]}, "no column is left"),
        ("x,y\n1,a\n2,a\n", {"target": "y", "positive": "a"}, "only the value 'a'"),
        ("x,y\n", {"target": "y"}, "no rows"),
        (CLEAN + "m,1\n", {"target": "y"}, "line 6: 2 values for 3 columns"),
        (CLEAN + "m,1,5,1\n", {"target": "y"}, "line 6: 4 values for 3 columns"),
        ("m,1\n" + BODY * 3, {"target": "3"}, "line 1: 2 values for 3 columns"),
        (CLEAN + '"m,1,1\n', {"target": "y"}, "line 6: a quote opens"),
        (ARFF + "m,1\n", {"target": "y"}, "line 7: 2 values for 3 attributes"),
        ("graph [ ]", {"target": "y"}, "holds a graph"),
    ],
)
def test_refusals(saved, content, options, message):
    with refused(message):
        read_table(saved(content), **options)


@pytest.mark.parametrize(("yes", "no"), [("ja", "nein"), ("WAHR", "FALSCH"), ("oui", "non")])
def test_yes_and_no_in_other_languages_need_no_positive(saved, yes, no):
    table = read_table(saved(f"a;y\n1,5;{no}\n2;{yes}\n3;{no}\n"), target="y")
    assert table.target.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("name", "values", "is_kept"),
    [
        ("Kundennr", range(10_000, 10_090, 3), False),
        ("customer", range(10_001, 10_031), False),
        ("year", range(1991, 2021), True),
        ("age", range(20, 50), True),
    ],
)
def test_serial_numbers_are_identifiers_and_years_are_not(name, values, is_kept):
    columns = {name: list(values), "plan": ["a", "b", "c"] * 10, "left": [0, 1] * 15}
    assert (name in read_table(columns, target="left").columns.column_names) == is_kept


def test_counts_by_group_are_pointed_out():
    counts = {"sex": ["f", "f", "m", "m"], "ill": [0, 1, 0, 1], "n": [58, 21, 40, 9]}
    assert noted(read_table(counts, target="ill"), "'n' may count cases")
    cases = {name: values * 2 for name, values in counts.items()}
    assert not noted(read_table(cases, target="ill"), "may count cases")
