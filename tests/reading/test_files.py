"""Encodings, damage, limits and inspection, which all readers share."""

import gzip
import io
import json
import random
import subprocess
import sys
import zipfile
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.read import read_graph
from fewrs_ray.inspection import inspect_file
from fewrs_ray.parsing.files import CHUNK_BYTES
from fewrs_ray.parsing.limits import Limits, reading_limits
from fewrs_ray.tables.read import read_table
from fewrs_ray.transactions.read import read_transactions
from tests.reading.forms import PACKERS, noted, seeds, workbook, zipped
from tests.refusals import refused

SMALL = Limits(unpacked_bytes=3_000_000, line_bytes=1000)


@pytest.mark.parametrize(("word", "encoding"), [("молоко", "cp1251"), ("牛乳表", "cp932")])
def test_other_scripts_ask_for_the_encoding(saved, word, encoding):
    path = saved(f"a,b\n{word}\n".encode(encoding))
    with refused(r"line 2: .*--encoding"):
        read_transactions(path)
    assert word in read_transactions(path, encoding=encoding).item_names


def test_one_word_is_one_item_however_it_is_stored(saved):
    data = read_transactions(saved("café\ncafe\u0301\n".encode() + "café\n".encode("cp1252")))
    assert data.item_names == ("café",)
    assert noted(data, "Line 3 is not UTF-8")


def test_a_line_end_across_two_chunks_counts_once(saved):
    first = b"a " + b"b" * (CHUNK_BYTES - 3) + b"\r\n"
    with refused("line 3: an edge needs"):
        read_graph(saved(first + b"c d\r\ne\r\nf g\r\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"1 2\n" * 999)[:-9], "damaged"),
        (zipped({"a.csv": "1 2", "b.csv": "3 4"}), "'a.csv', 'b.csv'"),
        (gzip.compress(gzip.compress(b"1 2")), "archive within an archive"),
        (b"PAR1\x15 and no more", "damaged Parquet"),
        (zipped({"xl/workbook.xml": "<a>"}), "damaged Excel"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged Excel"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b'[{"from": 1}]', "JSON"),
        (random.Random(0).randbytes(3000), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files(saved, content, message):
    with refused(message):
        read_graph(saved(content))


def test_paths_and_options_that_cannot_be_used(saved, tmp_path):
    with refused("absent: no such file"):
        read_graph(tmp_path / "absent")
    with refused("is a folder"):
        read_graph(tmp_path)
    with refused("--encoding"):
        read_graph(saved("1 2"), encoding="zlib")
    with refused("--separator"):
        read_graph(saved("1 2"), separator="ab")


@pytest.mark.parametrize("packing", PACKERS)
def test_unpacked_size_is_limited(saved, packing):
    path = saved(PACKERS[packing](b"1 2\n" * 800_000))
    with reading_limits(SMALL), refused(r"limit of 3\.0 MB"):
        read_graph(path)


def test_a_bomb_is_refused_before_it_is_parsed(saved):
    path = saved(gzip.compress(b"1 2\n" * 1_500_000 + b"short\n" + b"1 2\n" * 4_000_000))
    with reading_limits(Limits(20_000_000)), refused("limit of 20"):
        read_graph(path)


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n" + "x" * 2000 + " 3\n4 5\n",
        "1 2\n" + "x" * 2_000_000,
        '1 2\n"' + "x y\n" * 1000,
        "<graphml>\n<node id='" + "x\n" * 1000,
    ],
    ids=["long", "endless", "open quote", "open tag"],
)
def test_line_length_is_limited(saved, content):
    with reading_limits(SMALL), refused("line 2: the line is longer"):
        read_graph(saved(content))


def test_limits_end_with_their_block(saved):
    with reading_limits(Limits(1, 1)), pytest.raises(InputError):
        read_graph(saved("1 2\n"))
    assert len(read_graph(saved("1 2\n")).edges) == 1


def changed_workbook(change):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=[["x", "y"], [1, 0], [2, 1]]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: change(parts[sheet])})


def test_small_files_that_swell_are_refused(saved):
    entities = b'<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>'
    far_cells = b"".join(
        b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(4, 99)
    )
    arff = "@relation r\n" + "@attribute a real\n" * 1000 + "@data\n" + "{}\n" * 1000
    cases = [
        (changed_workbook(lambda xml: entities + xml), "entities"),
        (changed_workbook(lambda xml: xml.replace(b"</sheetD", far_cells + b"</sheetD")), "limit"),
        (changed_workbook(lambda xml: xml.replace(b'r="B3"', b'r="XFD999999"')), "damaged"),
        (pd.DataFrame({"y": ["x" * 10_000] * 1000}).to_parquet(), "limit"),
        (pd.DataFrame({"y": [0] * 1_000_000}).to_parquet(), "limit"),
        (arff, "limit"),
        (entities + b"<graphml>&b;</graphml>", "entities"),
    ]
    for content, message in cases:
        with reading_limits(SMALL), refused(message):
            inspect_file(saved(content))


SAMPLES = [
    b'x,y,z\n1,"a",0.5\n2,b,1\n3,a,\n',
    b"# c\n1 2\n2 3\n3 1\n",
    b"id;item\n1;a\n1;b\n2;a\n",
    b",a,b\n0,1,0\n1,0,1\n2,1,1\n",
    b"@relation r\n@attribute a {p,q}\n@attribute b real\n@data\np,1\nq,2\n",
    b"graph [ node [ id 1 c 1 ] node [ id 2 c 2 ] edge [ source 1 target 2 ] ]",
    b"<graphml><graph><node id='a'/><edge source='a' target='a'/></graph></graphml>",
    b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n",
    pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}).to_parquet(),
]
SCRAPS = [*(bytes([byte]) for byte in b"\n\r\t ,;\"'#%0a[]{}-.\0\xff"), b"", b"", b"\n\n", b"1e999"]


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), seeds)
def test_a_mangled_file_is_read_soundly_or_refused(saved, sample, seed):
    rng, content = random.Random(seed), bytearray(sample)
    for _ in range(rng.randint(1, 8)):
        start = rng.randrange(len(content) + 1)
        content[start : start + rng.choice([0, 1, 1, 6])] = rng.choice(SCRAPS)
    path = saved(bytes(content))
    with suppress(InputError):
        graph = read_graph(path)
        assert 0 <= graph.edges.min() <= graph.edges.max() < len(graph.colours)
    with suppress(InputError):
        assert len(read_graph([(1, 2)], path).colours) >= 2
    with suppress(InputError):
        read_transactions(path).require_sound()
    with suppress(InputError):
        table = read_table(path, target="1", positive="1")
        assert 0 < table.target.sum() < table.columns.num_rows
    with suppress(InputError):
        assert json.dumps(inspect_file(path))


def test_inspection(saved):
    path = saved(gzip.compress("Survey\n\nsex;mass\nm;1,5\nf;2\nf;3\n".encode("utf-16")))
    assert inspect_file(path, rows=2) == {
        "file": str(path),
        "format": "text",
        "compression": "gzip",
        "encoding": "utf-16",
        "separator": "semicolon",
        "header": True,
        "columns": ["sex", "mass"],
        "n_rows": 3,
        "first_rows": [["m", "1,5"], ["f", "2"]],
        "notes": ["Skipped 1 line above the data as a title, beginning 'Survey'."],
    }
    baskets = inspect_file(saved("rye bread,tea,jam\ntea\njam,tea\nrye bread\n"))
    assert (baskets["separator"], baskets["columns"], baskets["n_rows"]) == ("comma", [], 4)
    assert inspect_file(saved(SAMPLES[5]))["node_attributes"] == ["c"]


def test_reading_text_imports_no_heavy_library(saved):
    script = """import sys
from fewrs_ray.graphs.read import read_graph
from fewrs_ray.tables.read import read_table
from fewrs_ray.transactions.read import read_transactions
path = sys.argv[1]
read_graph(path), read_transactions(path, layout="baskets"), read_table(path, target="y")
print(sorted({"pandas", "numba", "scipy", "python_calamine", "ray"} & set(sys.modules)))"""
    path = saved("a,b,day,y\nx,1.5,2024-01-02,1\nz,NA,2024-01-03,0\n")
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "[]\n"
