from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewrs_ray as fr
from fewrs_ray.store.datasets import content_hash
from tests.transactions import naive
from tests.transactions.naive import as_matrix, baskets, from_rows
from tests.transactions.test_samplers import LAYOUTS, draws, laid_out
from tests.uniformity import FALSE_ALARM, uniformity_p_value


def space_within(data):
    rows, order = as_matrix(data), np.argsort(data.strata, stable=True)
    parts = (
        naive.matrices_with_margins([rows[row] for row in np.flatnonzero(data.strata == stratum)])
        for stratum in np.unique(data.strata)
    )
    stacked = (sum(choice, ()) for choice in product(*parts))
    return [tuple(matrix[place] for place in np.argsort(order)) for matrix in stacked]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("text", "strata", "size"),
    [
        ("a b / a b / a / c d / c / b", [0, 3, 0, 3, 0, 5], 30),
        ("a b c d / a / e / b / / a / c", [1, 1, 1, 1, 0, 2, 2], 48),
    ],
)
def test_gmmt_is_uniform_within_strata(text, strata, size, layout):
    data = replace(laid_out(text, layout), strata=np.array(strata))
    space = space_within(data)
    assert len(space) == size
    sampled = draws(fr.GMMT(), data, 2500, as_matrix, sweeps=12)
    assert uniformity_p_value(sampled, space) > FALSE_ALARM


@given(st.lists(st.tuples(st.sets(st.integers(0, 2)), st.integers(0, 1)), min_size=1, max_size=5))
def test_the_note_says_just_when_nothing_can_move(labelled):
    rows, strata = zip(*labelled, ({0}, 0), strict=True)
    data = replace(from_rows(rows), strata=np.array(strata))
    notes = fr.GMMT().prepare(data).notes
    assert any("cannot find anything" in note for note in notes) == (len(space_within(data)) == 1)


def test_the_note_counts_the_rows_that_are_stuck():
    data = replace(baskets("a / b / a b / a / c"), strata=np.array([0, 0, 1, 1, 2]))
    assert "3 of the 5 transactions" in fr.GMMT().prepare(data).notes[0]
    assert not fr.GMMT().prepare(replace(data, strata=np.zeros(5))).notes


def test_one_stratum_changes_no_draw():
    data = naive.from_matrix(naive.random_baskets(np.random.default_rng(0), 200, 30, 4))
    plain, within = (
        list(draws(fr.GMMT(), each, 2, as_matrix))
        for each in (data, replace(data, strata=np.zeros(200)))
    )
    assert plain == within


def test_strata_are_stored_and_written(tmp_path):
    plain = baskets("a / b / / a b / c")
    data = replace(plain, strata=np.array([0, 0, 1, 1, 2]))
    assert "strata" not in plain.to_arrays()
    (path,) = data.write_text(str(tmp_path / "data"))
    again = fr.read_transactions(path, within="strata")
    assert content_hash(again) == content_hash(data) != content_hash(plain)
