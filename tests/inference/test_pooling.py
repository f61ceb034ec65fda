import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fewrs_ray.inference.pooling import Pool

EPSILON = np.finfo(float).eps


def pooled(rows, step=None):
    rows = np.array(rows, float).reshape(len(rows), -1)
    steps = None if step is None else np.full(rows.shape[1], step)
    return Pool(rows, steps, EPSILON).scores(rows)


def slowly(column, padding=0.0):
    others = [np.delete(column, row) for row in range(len(column))]
    return [
        (value - rest.mean()) / np.sqrt(rest.var(ddof=1) + padding)
        for value, rest in zip(column, others, strict=True)
    ]


def test_the_worked_column():
    expected = [8.573214, -0.891133, -0.486926, -0.135250, -0.486926]
    assert pooled([9, 1, 2, 3, 2]).ravel() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("outlier", [0, 1e3, -1e12])
def test_each_value_is_held_against_the_others(outlier):
    column = np.random.default_rng(0).normal(size=60)
    column[7] += outlier
    assert pooled(column).ravel() == pytest.approx(slowly(column), rel=1e-3 if outlier else 1e-9)


@pytest.mark.parametrize("step", [None, 1])
def test_counts_go_on_a_square_root_scale(step):
    counts = np.random.default_rng(0).poisson(3, 60)
    median = np.median(counts)
    padding = ((np.sqrt(median + 11 / 8) - np.sqrt(median + 3 / 8)) / 2) ** 2
    assert pooled(counts, step).ravel() == pytest.approx(slowly(np.sqrt(counts + 3 / 8), padding))


@pytest.mark.parametrize("stray", [1, 1 / 7, 1e-9])
def test_one_stray_among_zeros_is_no_sensation(stray):
    assert pooled([stray] + [0] * 59).max() == pytest.approx(2)


def test_a_large_count_among_zeros_is():
    assert 20 < pooled([50] + [0] * 59).max() < 30


def test_rounding_noise_is_not_spread():
    assert not pooled([0.1 + 0.2] + [0.3] * 30 + [0.1 * 3] * 29).any()


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.floats(-1e200, 1e200) | st.sampled_from([0, 1, 0.5]), min_size=3, max_size=30))
def test_rows_are_treated_alike_and_stay_finite(column):
    scores = pooled(column)
    assert np.isfinite(scores).all()
    assert np.array_equal(pooled(column[::-1])[::-1], scores)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_scores_have_no_unit(unit):
    rng = np.random.default_rng(0)
    rows = np.c_[rng.normal(5, 1, 60), rng.poisson(0.3, 60), rng.binomial(7, 0.5, 60) / 7 - 0.5]
    assert pooled(rows * unit) == pytest.approx(pooled(rows))
