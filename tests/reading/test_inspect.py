"""`fewrs inspect` with the readers' options."""

import subprocess
import sys

import pytest

from fewrs_ray.inspection import inspect_data, inspect_file
from fewrs_ray.report.inspection import reading_text


def test_a_graph_is_shown_as_its_labels_settle_it(saved):
    edges = saved("Person;Friend\nAnn;Bo\nBo;Cy\n")
    found = inspect_data(edges, "graph", labels=saved("Ann,red\nBo,red\nCy,blue\n", "labels"))
    assert found["first_rows"] == [["Ann", "Bo", "red", "red"], ["Bo", "Cy", "red", "blue"]]
    assert "2: blue (1), red (2)" in reading_text(found)
    assert "as the header of the edges" in reading_text(found)


def test_baskets_are_shown_whatever_their_layout(saved):
    found = inspect_data(saved("order,item\n1,tea\n1,jam\n2,tea\n"), "transactions")
    assert found["first_rows"] == [["jam", "tea"], ["tea"]]


@pytest.mark.parametrize(("top", "has_header"), [("", False), ("0,1,2,3\n", True)])
def test_the_header_of_a_matrix(saved, top, has_header):
    found = inspect_file(saved(top + "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n"))
    assert (found["header"], found["n_rows"]) == (has_header, 4)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("0,1\n" + "".join(f"{node},{node + 1}\n" for node in range(12)), "graph"),
        (
            "ref,what\n" + "".join(f"ORD-{n // 2},{'abc'[n % 3]}\n" for n in range(12)),
            "transactions",
        ),
    ],
    ids=["graph", "transactions"],
)
def test_the_header_that_one_kind_of_test_finds_is_shown(saved, content, kind):
    found = inspect_file(saved(content))
    assert (found["header"], found["n_rows"]) == (True, 12)
    assert found["first_rows"][0] == content.split()[1].split(",")
    command = {"graph": "graph", "transactions": "itemsets"}[kind]
    assert f"a header to `fewrs {command}`" in found["notes"][0]
    assert inspect_file(saved(content), header=False)["notes"] == []


def test_a_title_is_no_header(saved):
    found = inspect_file(saved("Our spring survey\n\n45\n49\n80\n71\n"))
    assert (found["header"], found["n_rows"]) == (False, 4)


def test_a_table_on_the_command_line(saved):
    path = saved("pay,day,y\n$5,2024-01-02,a\nNA,2024-01-03,b\n$7,2024-01-04,c\n")
    options = ["--target", "y", "--positive", "a", "--positive", "b"]
    command = [sys.executable, "-c", "from fewrs_ray.cli import main; main()", "inspect"]
    shown = subprocess.check_output([*command, path, *options], text=True)
    for part in ("y = a or b", "pay (numbers)", "day (dates)", "'NA', in column 'pay'"):
        assert part in shown
