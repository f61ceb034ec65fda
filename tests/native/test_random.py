"""The kernels' generator against NumPy's, and its bounded draws against the uniform law."""

import numba
import numpy as np
import pytest
from scipy.stats import binomtest

from fewrs_ray.native.intrinsics import raw
from fewrs_ray.native.random import accepts, below, generator_state, next_word
from tests.uniformity import FALSE_ALARM, uniformity_p_value

AWKWARD_BOUND = 3 << 61
"""Without rejection, two of every three results come from 3 words, and the third from 2."""


def state_of(seed):
    return generator_state(np.random.default_rng(seed))


@numba.njit
def words(state, count):
    return [next_word(raw(state)) for _ in range(count)]


@numba.njit
def draws(state, bound, count):
    return [below(raw(state), bound) for _ in range(count)]


@numba.njit
def acceptances(state, numerator, denominator, count):
    return sum([accepts(raw(state), numerator, denominator) for _ in range(count)])


def test_the_generator_is_sfc64():
    state, reference = state_of(0), np.random.SFC64()
    reference.state = {**reference.state, "state": {"state": state.view(np.uint64).copy()}}
    assert words(state, 1000) == reference.random_raw(1000).view(np.int64).tolist()


@pytest.mark.parametrize("bound", [2, 7, 100])
def test_bounded_draws_are_uniform(bound):
    assert uniformity_p_value(draws(state_of(1), bound, 50_000), range(bound)) > FALSE_ALARM


def test_rejection_removes_the_bias_of_a_huge_bound():
    exact = draws(state_of(2), AWKWARD_BOUND, 10_000)
    assert uniformity_p_value([draw % 3 for draw in exact], range(3)) > FALSE_ALARM
    biased = [word % (1 << 64) * AWKWARD_BOUND >> 64 for word in words(state_of(2), 10_000)]
    assert uniformity_p_value([draw % 3 for draw in biased], range(3)) < FALSE_ALARM


@pytest.mark.parametrize(("numerator", "denominator"), [(0, 3), (1, 3), (5, 6), (4, 4), (9, 2)])
def test_acceptance_has_the_stated_probability(numerator, denominator):
    accepted = acceptances(state_of(3), numerator, denominator, 50_000)
    assert binomtest(accepted, 50_000, min(1, numerator / denominator)).pvalue > FALSE_ALARM
