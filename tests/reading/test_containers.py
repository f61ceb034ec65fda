"""Parquet files, workbooks and pandas' own types of column."""

import io
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlwt
from pyarrow import parquet

import fewrs_ray as fr
from fewrs_ray.inspection import inspect_file
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.limits import Limits, reading_limits
from fewrs_ray.tables.conditions import code_column
from tests.reading.forms import baskets_of, edges_of, labels_of, workbook, zipped
from tests.refusals import refused

DELTAS = [
    {"use_dictionary": False, "column_encoding": name, "data_page_version": "2.0"}
    for name in ("DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY")
]


def parquet_of(columns, **options):
    parquet.write_table(pa.table(columns), content := io.BytesIO(), **options)
    return content.getvalue()


@pytest.mark.parametrize("options", [{"row_group_size": 2}, {"store_schema": False}, *DELTAS])
def test_parquet_however_it_is_laid_out(saved, options):
    baskets = [["tea", "jam"], ["oat"], ["jam", "rye"], ["tea"], ["fig", "oat"]]
    data = fr.read_transactions(saved(parquet_of({"items": baskets}, **options)))
    assert baskets_of(data) == list(map(set, baskets))
    names = list("abcde")
    columns = {
        "struct": [{"x": name, "y": [name]} for name in names],
        "map": pa.array([[(name, name)] for name in names], pa.map_(pa.string(), pa.string())),
        "json": pa.array([f'"{name}"' for name in names], pa.json_()),
        "text": names,
    }
    last = inspect_file(saved(parquet_of(columns, **options)))["first_rows"][-1]
    assert last == ["{'x': 'e', 'y': ['e']}", "[('e', 'e')]", '"e"', "e"]


LONG = "1" * 100_000
POOLS = []  # A pool must outlive whatever it gave out.


@pytest.mark.parametrize(
    ("kind", "value", "options"),
    [
        (pa.binary(len(LONG)), LONG.encode(), {}),
        (pa.json_(), LONG, {}),
        (pa.list_(pa.string()), [LONG], {"row_group_size": 100}),
        (pa.struct({"a": pa.binary(len(LONG))}), {"a": LONG.encode()}, {}),
        (pa.string(), LONG, DELTAS[0]),
    ],
    ids=["fixed", "json", "list", "struct", "delta"],
)
def test_parquet_is_refused_before_it_swells(saved, kind, value, options):
    path = saved(parquet_of({"x": pa.array([value] * 300, kind)}, **options))
    usual, pool = pa.default_memory_pool(), pa.proxy_memory_pool(pa.default_memory_pool())
    POOLS.append(pool)
    pa.set_memory_pool(pool)
    try:
        with reading_limits(Limits(10**6)), refused(r"limit of 1\.0 MB"):
            inspect_file(path)
    finally:
        pa.set_memory_pool(usual)
    assert pool.max_memory() < 10**7


def test_too_much_text_is_refused_by_column(monkeypatch):
    monkeypatch.setattr(cells, "_MOST_TEXT_BYTES", 20)
    with refused(r"column 'note' holds more than the 2 GiB.*--ignore"):
        fr.read_table({"note": ["long text", "more text"] * 2, "y": [0, 1] * 2}, target="y")


EDGES = [["from", "to", "met"], [1, "Zoë", datetime(2024, 1, 2)], [2, 1, datetime(2024, 1, 3)]]
NODES = [["node", "member"], [1, True], [2, False], ["Zoë", True]]


def old_excel(**sheets):
    book, dates = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for (row, column), value in np.ndenumerate(np.array(rows, object)):
            sheet.write(row + 1, column + 1, value, *[dates] * isinstance(value, datetime))
    book.save(content := io.BytesIO())
    return content.getvalue()


def open_document(**sheets):
    with pd.ExcelWriter(content := io.BytesIO(), engine="odf") as book:
        for title, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=title, header=False, index=False)
    return content.getvalue()


def rewritten(content, *changes):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def strict(**sheets):
    usual, purl = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    names = (b"spreadsheetml/2006/main", b"officeDocument/2006/relationships")
    changes = [(usual + name, purl + name.replace(b"2006/", b"")) for name in names]
    return rewritten(workbook(**sheets), *changes)


@pytest.mark.parametrize("write", [workbook, strict, old_excel, open_document])
def test_every_kind_of_workbook_reads_alike(saved, write):
    path = saved(write(edges=EDGES, nodes=NODES))
    graph = fr.read_graph(path, label_sheet="nodes")
    assert edges_of(graph) == [("1", "2"), ("1", "Zoë")]
    assert labels_of(graph) == {"1": "True", "2": "False", "Zoë": "True"}
    assert inspect_file(path)["first_rows"][0] == ["1", "Zoë", "2024-01-02 00:00:00"]


def test_workbooks_that_swell_are_refused(saved):
    book = xlwt.Workbook()
    sheet = book.add_sheet("far")
    sheet.write(0, 0, "a")
    sheet.write(65_535, 255, "b")
    book.save(far := io.BytesIO())
    repeated = rewritten(
        open_document(edges=EDGES),
        (b"<table:table-row", b'<table:table-row table:number-rows-repeated="20000"'),
        (b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="100" '),
    )
    for content in (far.getvalue(), repeated, old_excel(long=[["x" * 30_000]] * 200)):
        with reading_limits(Limits(3 * 10**6)), refused(r"limit of 3\.0 MB"):
            inspect_file(saved(content))


FRAME = pd.DataFrame(
    {
        "age": pd.IntervalIndex.from_tuples([(18, 30), (30, 60), None, (18, 30)]),
        "month": pd.PeriodIndex(["2024-01", "2024-02", None, "2024-01"], freq="M"),
        "day": pd.PeriodIndex(["2024-01-01", "2024-01-02", None, "2024-01-03"], freq="D"),
        "wait": pd.to_timedelta(["3 days", "-1h", None, "350ms"]),
        "y": [1, 0, 0, 1],
    }
)


def conditions_of(table):
    columns = zip(table.columns.column_names, table.columns.columns, strict=True)
    return {c.words for name, column in columns for c in code_column(name, column, 4).conditions}


def test_pandas_types_are_written_as_pandas_shows_them(saved):
    expected = {"age = (18.0, 30.0]", "month = 2024-01", "month is missing", "day >= 2024-01-02"}
    expected |= {"wait >= 3 days", "wait < 0 days 00:00:00.350000"}
    for source in (FRAME, saved(FRAME.to_parquet())):
        assert expected <= conditions_of(fr.read_table(source, target="y"))
    binned = FRAME.assign(age=pd.cut([20, 40, 50, 25], [18, 30, 60]))
    assert "age = (18, 30]" in conditions_of(fr.read_table(binned, target="y"))
    assert cells.as_text(pa.array(FRAME.wait))[1].as_py() == str(FRAME.wait[1])


def test_periods_in_parquet_before_pandas_is_loaded(saved):
    script = "import sys, fewrs_ray as fr; print(fr.read_table(sys.argv[1], target='y').columns)"
    shown = subprocess.check_output([sys.executable, "-c", script, saved(FRAME.to_parquet())])
    assert b"2024-02" in shown


def test_durations_survive_a_run_and_its_folder(tmp_path):
    waits = pd.DataFrame(
        {"wait": pd.to_timedelta(np.arange(60) % 6, "D"), "y": np.arange(60) % 6 > 2}
    )
    table = fr.read_table(waits, target="y")
    again = type(table).from_arrays({k: pa.array(v) for k, v in table.to_arrays().items()}, ())
    assert fr.run(again, statistic=fr.Subgroups(), seed=1).analyses[0]["name"] == "wait >= 3 days"
    [written] = table.write_text(str(tmp_path / "waits"))
    assert pd.read_csv(written).wait[3] == "3 days"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("'40-49','left','yes'\n'50-59','a, b','no'\n", [["40-49", "left"], ["50-59", "a, b"]]),
        ("1, 'it''s', 0\n2, 'O\\'Neil', 1\n3, d'Arc, 1\n", [["1", "it's"], ["2", "O'Neil"]]),
        ("'Red Oak' 'Grey Elm'\n'Red Oak' Fir\n", [["Red Oak", "Grey Elm"], ["Red Oak", "Fir"]]),
        ("'80s,'t Hooft\n'90s,Jones'\n", [["'80s", "'t Hooft"], ["'90s", "Jones'"]]),
        ("\"'a'\",1\n\"'b'\",2\n", [["'a'", "1"], ["'b'", "2"]]),
    ],
)
def test_single_quotes(saved, content, expected):
    found = inspect_file(saved(content), header=False, rows=2)
    assert [row[:2] for row in found["first_rows"]] == expected
