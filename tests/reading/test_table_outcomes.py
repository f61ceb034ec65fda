"""Reading numeric outcomes and strata, and storing them."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from fewrs_ray.store.datasets import content_hash
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.read import read_table
from tests.refusals import refused

SITES = "site,x,y\na,1,1.5\nb,2,-2\na,3,\nb,4,NA\n,5,1e3\na,6,inf\nb,7,0\n"


def arrays_of(table):
    return {name: pa.array(values) for name, values in table.to_arrays().items()}


def test_rows_with_no_outcome_are_left_out_and_counted(saved):
    table = read_table(saved(SITES), target="y", numeric=True, within="site")
    assert table.target.tolist() == [1.5, -2, 1000, 0]
    assert table.columns.to_pydict() == {"x": [1, 2, 5, 7]}
    assert table.strata.tolist() == [0, 1, 2, 1]
    assert table.summary() == {"rows": 4, "columns": 1, "strata": 3}
    notes = " ".join(table.notes)
    assert "Left out 3 rows whose target is missing, the first at line 4" in notes
    assert "the 1 row with no value in column 'site'" in notes


def test_a_stratum_whose_rows_are_all_left_out_is_gone(saved):
    table = read_table(saved("s,x,y\na,1,\nb,2,1\nc,3,0\nb,4,0\n"), target="y", within="s")
    assert table.strata.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["007", "012", "100"], [7, 12, 100]),
        (["$1,200.50", "$3", "($4.00)"], [1200.5, 3, -4]),
        (["1,5", "2,25", "3"], [1.5, 2.25, 3]),
        (pd.Categorical([3, 1, 2]), [3, 1, 2]),
        (pd.to_timedelta(["1s", "2min", "1h"]), [1, 120, 3600]),
        (pd.array([3, None, 2], "Int64"), [3, 2]),
        (np.array([0.1, 0.2, 0.3], np.float32), [0.1, 0.2, 0.3]),
    ],
)
def test_an_outcome_is_read_as_numbers_however_it_is_held(cells, numbers):
    frame = pd.DataFrame({"x": ["a", "b", "b"], "y": cells})
    assert read_table(frame, target="y", numeric=True).target.tolist() == numbers


def test_strata_that_look_like_numbers_or_dates_stay_apart(saved):
    sites = [*map(str, range(30)), "12a", "12b", "01/02/2024"]
    text = "site,x,y\n" + "".join(f"{site},{k},{k}\n" for site in sites for k in (0, 1))
    assert read_table(saved(text), target="y", within="site").summary()["strata"] == len(sites)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x,y\n1,low\n2,high\n", {}, "'y' holds 'low' at line 2, which is no number.*--positive"),
        ("x,y\n1,2\n2,<5\n3,4\n", {}, "'<5' at line 3.*--missing"),
        ("x,y\n1,2\n2,2\n3,\n", {}, "only the value 2"),
        ("x,y\n1,\n2,NA\n", {}, "'y' holds no number"),
        ("x,y\n1,2\n2,1e308\n", {}, "reaches 1e.308.*unit"),
        (SITES, {"positive": "0"}, "only one of them"),
        (SITES, {"within": "y"}, "--within names the --target column"),
        (SITES, {"within": "sight"}, "unknown --within column 'sight'. Did you mean 'site'"),
        (SITES, {"within": "site", "ignore": ["x"]}, "no column is left"),
        (SITES, {"numeric": "yes"}, "--numeric must be true or false"),
    ],
)
def test_bad_outcomes_and_strata_are_refused(saved, content, options, message):
    with refused(message):
        read_table(saved(content), target="y", **{"numeric": True, **options})


def test_an_outlier_and_a_stratum_of_one_row_are_named(saved):
    text = "site,x,y\n" + "".join(f"{'ab'[k % 2]},{k % 3},{k}\n" for k in range(40))
    options = {"target": "y", "numeric": True, "within": "site"}
    assert not read_table(saved(text), **options).notes
    notes = " ".join(read_table(saved(text + "aa,1,-999\n"), **options).notes)
    assert "One outcome, -999 at line 42, makes up most of the variance" in notes
    assert "only one row has 'aa'" in notes


def test_numbers_with_no_rule_point_to_numeric(saved):
    with refused("give --numeric"):
        read_table(saved(SITES), target="y")


def test_outcomes_and_strata_survive_storing_and_writing(saved, tmp_path):
    table = read_table(saved(SITES), target="y", numeric=True, within="site")
    stored = Table.from_arrays(arrays_of(table), ())
    assert content_hash(stored) == content_hash(table)
    assert (stored.numeric, stored.descriptions()) == (True, table.descriptions())
    (path,) = table.write_text(str(tmp_path / "copy"))
    written = read_table(path, target="target", numeric=True, within="strata")
    assert written.target.tolist() == table.target.tolist()
    assert written.strata.tolist() == table.strata.tolist()


@pytest.mark.parametrize(
    "damage",
    [
        {"target": pa.array([1, np.nan, 2, 3.0])},
        {"target": pa.array([1, np.inf, 2, 3.0])},
        {"strata": pa.array([0, 1, 1], pa.int32())},
        {"strata": pa.array([0, 2, 2, 0], pa.int32())},
        {"strata": pa.array([0, -1, 1, 0], pa.int32())},
    ],
)
def test_unsound_stored_outcomes_and_strata_are_refused(saved, damage):
    table = read_table(saved(SITES), target="y", numeric=True, within="site")
    with pytest.raises(ValueError, match=r"range|strata"):
        Table.from_arrays(arrays_of(table) | damage, ())
