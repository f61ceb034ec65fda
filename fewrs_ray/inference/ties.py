"""The one place that decides whether two values are equal up to rounding."""

import sys

import numpy as np

from fewrs_ray.core.arrays import Flags, Floats

_ROUNDINGS = 100

FLOOR = _ROUNDINGS * sys.float_info.epsilon
"""A relative tolerance alone would vanish at zero."""


def slack(values: Floats, epsilon: float) -> Floats:
    """How far below each value another may lie and still be its equal."""
    allowed = _ROUNDINGS * epsilon * np.abs(values) + FLOOR
    # In a coarser precision, large values are whole only because they were rounded.
    exact_count = (values == np.rint(values)) & (np.abs(values) <= 2**53)
    exact_count &= epsilon == sys.float_info.epsilon
    return np.where(exact_count, np.minimum(allowed, 0.25), allowed)


def reaches(null: Floats, observed: Floats | float, allowed: Floats | float) -> Flags:
    """A tie reaches, and so does NaN: neither may make a finding significant."""
    return ~(null - observed < -allowed)
