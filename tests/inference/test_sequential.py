import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import binom

from fewrs_ray.inference import sequential


def passes(hits, drawn, alpha):
    return binom.cdf(hits, drawn + 1, 0.9 * alpha) <= 0.1


def test_when_each_number_of_hits_first_passes():
    ranks = sequential.rank_after(np.arange(1, 200), 0.05)
    assert [int(np.argmax(ranks > hits)) + 1 for hits in range(5)] == [50, 84, 116, 146, 175]


@pytest.mark.parametrize("alpha", [0.9, 0.5, 0.2, 0.05, 0.01, 0.001])
def test_the_fewest_resamples(alpha):
    fewest = sequential.fewest(alpha)
    assert passes(0, fewest, alpha)
    assert fewest == 1 or not passes(0, fewest - 1, alpha)


@pytest.mark.parametrize("seed", range(8))
def test_against_the_rule_taken_step_by_step(seed):
    rng, alpha = np.random.default_rng(seed), 0.2
    maxima, scores = rng.normal(size=120).round(1), rng.normal(1, 1, 6).round(1)
    slack, drawn = np.full(6, 1e-9), np.arange(1, 121)
    hits = np.cumsum(maxima[:, None] >= scores, axis=0).T
    passed = passes(hits, drawn, alpha)
    settled = passed | (binom.sf(hits - 1, drawn, alpha) < 0.01)
    stop = settled.argmax(axis=1).max() + 1 if settled.any(axis=1).all() else None
    assert sequential.settled_prefix(scores, slack, maxima, alpha) == stop

    decision = sequential.decide(scores, slack, maxima, alpha)
    assert (
        list(decision.significant) == list(passed.any(axis=1)) == list(scores > decision.threshold)
    )
    for p, own in zip(decision.p_adjusted, hits, strict=True):

        def lead(level, own=own):
            return binom.cdf(own, drawn + 1, 0.9 * level).min() - 0.1

        assert p == pytest.approx(brentq(lead, 1e-9, 1) if lead(1) < 0 else 1)


def test_only_the_best_hundred_are_waited_for():
    maxima = np.r_[np.zeros(20), 1, np.zeros(200)]
    scores = np.r_[np.full(100, 2.0), 0.5]
    assert sequential.settled_prefix(scores, scores * 0, maxima, 0.05) == 50
    assert sequential.settled_prefix(scores[1:], scores[1:] * 0, maxima, 0.05) == 84
