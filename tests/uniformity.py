"""The check that every sampler must pass on a space small enough to list."""

from collections import Counter

from scipy.stats import chisquare

FALSE_ALARM = 1e-4


def uniformity_p_value(draws, space):
    """The chi-square p-value of independent draws against the uniform law on `space`."""
    counts = Counter(draws)
    assert set(counts) <= set(space), "the sampler left its space"
    assert counts.total() >= 10 * len(space), "too few draws for the test to mean anything"
    return chisquare([counts[member] for member in space]).pvalue
