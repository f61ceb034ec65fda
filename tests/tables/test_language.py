"""The conditions that columns give, their words, and the languages that are refused."""

from datetime import datetime

import numpy as np
import pyarrow as pa
import pytest

from fewrs_ray.core.errors import InputError
from fewrs_ray.tables.conditions import code_column
from fewrs_ray.tables.language import build_language
from fewrs_ray.tables.statistics import Subgroups
from tests.tables.naive import table_of


def words_of(values, name="x", cuts=4):
    table = table_of(np.arange(len(values)) == 0, **{name: values})
    return set(build_language(table, 1, cuts).words)


def test_numbers_are_cut_at_quantiles():
    expected = {f"x {relation} {cut}" for relation in ("<", ">=") for cut in (25, 50, 75)}
    assert words_of(range(100), cuts=3) == expected


def test_a_column_that_is_mostly_zero_is_still_cut():
    assert words_of([0] * 90 + list(range(5, 15))) == {"x < 5", "x >= 5"}


def test_a_cut_is_written_exactly():
    assert f"x < {0.1 + 0.2}" in words_of([0.1, 0.3, 0.1 + 0.2])


def test_missing_values_have_a_condition_of_their_own():
    assert words_of([1, 1, None]) == {"x = 1", "x is missing"}


def test_times_are_cut_and_written_as_times():
    times = [datetime(2020, 1, 1), datetime(2020, 2, 1), datetime(2020, 3, 1, 9, 30), None]
    column = code_column("t", pa.chunked_array([times], pa.timestamp("s")), 4)
    words = {condition.words for condition in column.conditions}
    assert {"t < 2020-02-01", "t >= 2020-03-01 09:30:00", "t is missing"} <= words
    assert column.codes.tolist() == [0, 1, 2, 3]


def test_a_numbered_column_does_not_read_as_a_number():
    assert words_of(["a", "b"], name="6") == {"column 6 = a", "column 6 = b"}


def test_awkward_text_is_quoted():
    assert words_of(["a and y = b", "\x1b[2J", " a", "a"]) == {
        "x = 'a and y = b'",
        r"x = '\x1b[2J'",
        "x = ' a'",
        "x = a",
    }


def test_rows_that_differ_only_in_the_last_of_many_columns_are_not_merged():
    halves = {f"c{index}": [0] * 4 + [1] * 4 for index in range(80)}
    language = build_language(table_of([1, 0] * 4, **halves, last=[0, 1] * 4), 1, 4)
    assert language.count_by_unit(np.ones(8, bool)).tolist() == [2, 2, 2, 2]


def test_constant_columns_are_refused():
    with pytest.raises(InputError, match="No column tells one row from another"):
        build_language(table_of([1, 0], x=[1, 1], y=[None, None]), 2, 4)


def test_too_deep_a_language_is_refused_naming_a_depth_that_is_not():
    rng = np.random.default_rng(0)
    table = table_of(rng.random(3000) < 0.5, **{f"c{i}": rng.random(3000) for i in range(50)})
    with pytest.raises(InputError, match=r"400 conditions at depth 8.*depth of at most 5"):
        build_language(table, 8, 4)
    assert build_language(table, 5, 4).depth == 5


def test_too_many_conditions_are_refused_naming_the_column():
    names = [f"n{row}" for row in range(200_000)]
    table = table_of([1, 0] * 100_000, sex=["f", "m"] * 100_000, name=names)
    with pytest.raises(InputError, match="Column 'name' gives the most, 200,000"):
        build_language(table, 1, 4)


@pytest.mark.parametrize(
    "options",
    [
        {"depth": 0},
        {"depth": 2.5},
        {"cuts": 0},
        {"top": True},
        {"all_variants": "no"},
        *({"size_power": a} for a in (-0.1, 2, float("nan"), True, "1")),
    ],
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Subgroups(**options)
