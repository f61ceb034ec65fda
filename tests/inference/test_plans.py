from fractions import Fraction
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fewrs_ray as fr
from tests.refusals import refused


def binomial_cdf(count, trials, chance):
    chance = Fraction(str(chance))
    return sum(comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(count + 1))


@pytest.mark.parametrize(
    ("alpha", "options", "n_resamples", "rank"),
    [
        (0.1, {}, 22, 1),
        (0.05, {}, 59, 1),
        (0.01, {}, 459, 1),
        (0.5, {}, 1, 1),
        (0.05, {"n_resamples": 92}, 92, 1),
        (0.05, {"n_resamples": 93}, 93, 2),
        (0.05, {"n_resamples": 1000}, 1000, 39),
        (0.05, {"power_factor": 2}, 874, 32),
        (0.1, {"power_factor": 2}, 298, 22),
        (0.05, {"method": "wy"}, 10_000, 500),
        (0.05, {"method": "wy", "n_resamples": 19}, 19, 1),
        (0.05, {"method": "wy", "n_resamples": 21}, 21, 1),
        (0.05, {"method": "wy", "n_resamples": 1000}, 1000, 50),
        (0.29, {"method": "wy", "n_resamples": 99}, 99, 29),  # In floats, 0.29 * 100 < 29.
    ],
)
def test_known_plans(alpha, options, n_resamples, rank):
    plan = fr.plan(alpha, **options)
    assert (plan.n_resamples, plan.rank) == (n_resamples, rank)


@given(st.integers(3, 60), st.integers(0, 120))
def test_the_rank_is_the_largest_that_keeps_the_promise(percent, extra):
    alpha = percent / 100
    plan = fr.plan(alpha, n_resamples=fr.plan(alpha).n_resamples + extra)
    risks = [binomial_cdf(plan.rank + more - 1, plan.n_resamples, alpha) for more in (0, 1)]
    assert risks[0] <= Fraction(percent, 100) < risks[1]


@pytest.mark.parametrize(("alpha", "factor"), [(0.2, 3), (0.3, 2.5), (0.1, 6), (0.25, 40)])
def test_a_power_target_takes_the_fewest_resamples(alpha, factor):
    def meets(m, rank):
        safe = binomial_cdf(rank - 1, m, alpha) <= alpha / 2
        return safe and binomial_cdf(rank - 1, m, round(alpha / factor, 12)) >= 1 - alpha / 2

    plan = fr.plan(alpha, power_factor=factor)
    assert meets(plan.n_resamples, plan.rank)
    assert not any(meets(m, rank) for m in range(1, plan.n_resamples) for rank in range(1, m // 3))


@pytest.mark.parametrize(("alpha", "factor"), [(0.1, 3.22), (0.05, 4.28)])
def test_the_power_bound_is_exact(alpha, factor):
    assert round(fr.plan(alpha).power_factor(), 2) == factor


def test_the_power_bound_of_a_higher_rank():
    plan = fr.plan(n_resamples=200)
    level = round(0.05 / plan.power_factor(0.1), 12)
    assert float(binomial_cdf(plan.rank - 1, 200, level)) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_resamples": 20}, "at least 59"),
        ({"method": "wy", "n_resamples": 18}, "at least 19"),
        ({"alpha": 0}, "above 0 and below 1"),
        ({"alpha": 1}, "above 0 and below 1"),
        ({"alpha": float("nan")}, "above 0 and below 1"),
        ({"alpha": 1e-320}, "more than 10,000,000"),
        ({"power_factor": 1}, "above 1"),
        ({"power_factor": 1.0001}, "larger factor"),
        ({"power_factor": 2, "n_resamples": 900}, "without --resamples"),
        ({"method": "fewr"}, "Did you mean 'fewrs'"),
    ],
)
def test_refusals(options, words):
    with refused(words):
        fr.plan(**options)
