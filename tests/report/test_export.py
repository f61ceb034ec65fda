import csv
import io

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.report.export import analyses_csv, analyses_table
from tests.report import results


def read_back(result, delimiter=","):
    return list(csv.reader(io.StringIO(analyses_csv(result), newline=""), delimiter=delimiter))


def named(name):
    return {"analyses": [{"name": name, "observed": -1.5, "colour": name, "degree": 3}]}


def test_arrow_holds_every_analysis_with_the_same_types(any_result):
    table = analyses_table(any_result)
    assert table.to_pylist() == any_result["analyses"]
    assert table.schema.field("null_mean").type == pa.float64()
    assert table.schema.field("significant").type == pa.bool_()


def test_csv_keeps_every_digit_and_the_sign_of_numbers():
    result = results.subgroups(alternative="less")
    header, *rows = read_back(result)
    assert header == list(result["analyses"][0])
    observed = [float(row[header.index("observed")]) for row in rows]
    assert observed == [analysis["observed"] for analysis in result["analyses"]]
    assert observed[0] == -0.25
    assert rows[0][header.index("null_mean")] == ""


def test_an_empty_search_still_has_a_header():
    (header,) = read_back(results.itemsets(100))
    assert header[0] == "name"


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "  =1", "\uff1d1"])
def test_a_formula_gets_an_apostrophe(name):
    assert read_back(named(name))[1] == [f"'{name}", "-1.5", f"'{name}", "3"]


@pytest.mark.parametrize("name", ["-5", "Sex = male", 'a, "b"\nc', "日本語", "x >= -1"])
def test_other_text_is_untouched(name):
    assert read_back(named(name))[1][0] == name


@given(st.text(st.sampled_from('=+-@a ,;"\t\r\n'), max_size=6), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whatever_separator_the_spreadsheet_expects(name, delimiter):
    result = {"analyses": [{"name": name, "observed": 1.5, "colour": name}]}
    cells = [cell for row in read_back(result, delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_undecodable_bytes_in_a_name_can_be_written():
    assert b"caf\\udce9" in analyses_csv(named("caf\udce9")).encode()
    assert analyses_table(named("caf\udce9"))["name"].to_pylist() == ["caf\\udce9"]
