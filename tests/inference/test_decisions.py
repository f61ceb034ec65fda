import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.inference import decisions, mixing, ties
from fewrs_ray.inference.scores import NORMALISATIONS, Evidence

EPSILON = np.finfo(float).eps


@st.composite
def families(draw):
    """Small whole numbers, so that ties are common."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n_resamples, n_analyses = draw(st.integers(1, 12)), draw(st.integers(1, 6))
    null = rng.integers(0, 4, (n_resamples, n_analyses)) + rng.integers(0, 5, n_analyses)
    scores = rng.integers(0, 10, n_analyses).astype(float)
    return scores, null.astype(float), draw(st.integers(1, n_resamples))


@given(families())
def test_single_step_is_strictly_above_the_ranked_maximum(family):
    scores, null, rank = family
    maxima = null.max(axis=1)
    decision = decisions.single_step(scores, ties.slack(scores, EPSILON), maxima, rank)
    assert decision.threshold == sorted(maxima, reverse=True)[rank - 1]
    assert list(decision.significant) == [score > decision.threshold for score in scores]
    expected = [(1 + sum(maxima >= score)) / (len(maxima) + 1) for score in scores]
    assert list(decision.p_adjusted) == expected


@given(families())
def test_step_down_equals_removing_and_repeating(family):
    scores, null, rank = family
    rejected = np.zeros(len(scores), bool)
    while not rejected.all():
        threshold = sorted(null[:, ~rejected].max(axis=1), reverse=True)[rank - 1]
        if not (scores[~rejected] > threshold).any():
            break
        rejected |= scores > threshold
    decision = decisions.step_down(scores, ties.slack(scores, EPSILON), null, rank)
    assert list(decision.significant) == list(rejected)
    assert list(scores > decision.threshold) == list(rejected)


@given(families())
def test_the_hopeless_prefix_is_the_shortest(family):
    scores, null, rank = family
    maxima = null.max(axis=1)
    lengths = range(1, len(maxima) + 1)
    expected = next((n for n in lengths if sum(maxima[:n] >= scores.max()) >= rank), None)
    assert decisions.hopeless_prefix(scores, ties.slack(scores, EPSILON), maxima, rank) == expected


@pytest.mark.parametrize(
    ("null", "observed", "tie"),
    [
        (0.3, 0.1 + 0.2, True),
        (0.0, 0.1 + 0.2 - 0.3, True),
        (0.3 - 0.2 - 0.1, 0.0, True),
        (0.3, 0.3 + 1e-9, False),
        (2.0**53 - 1, 2.0**53, False),
        (float("nan"), 1.0, True),
        (1.0, float("nan"), True),
    ],
)
def test_ties(null, observed, tie):
    allowed = ties.slack(np.array(observed), EPSILON)
    assert ties.reaches(np.array(null), observed, allowed) == tie


def test_both_normalisations():
    holdout, value = np.array([[1.0], [3.0], [5.0], [3.0]]), np.array([0.0])
    assert NORMALISATIONS["standard"].fit("greater", Evidence(holdout)).scores(value) == -3 / (
        2**0.5 + 0.01
    )
    assert NORMALISATIONS["range"].fit("less", Evidence(holdout)).scores(value) == 3 / 4.01
    assert NORMALISATIONS["range"].fit("two-sided", Evidence(holdout)).scores(value) == 3 / 4.01


def test_drift_is_seen_and_seldom_imagined():
    rng, slack = np.random.default_rng(0), np.zeros(1)

    def alarms(shift, runs):
        pairs = rng.exponential(size=(runs, 2, mixing.WATCHED_CHAINS, 1))
        return sum(mixing.drifting(halfway, end + shift, slack) for halfway, end in pairs)

    assert alarms(0, 2000) < 0.02 * 2000
    assert alarms(2.5, 100) > 95
    assert mixing.drifting(np.zeros((7, 1)), np.ones((7, 1)), slack) is None
    assert mixing.drifting(np.ones((16, 3)), np.ones((16, 3)), slack) is False
