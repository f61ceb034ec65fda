"""Shuffling values only among the places of one group."""

import numpy as np

from fewrs_ray.core.arrays import AnyArray

SHUFFLING_BYTES = 28
"""The most scratch that `shuffle_within` takes for each value."""


def shuffle_within(values: AnyArray, groups: AnyArray, rng: np.random.Generator) -> None:
    """A uniform order of all places holds an independent, uniform order of each group's."""
    # NumPy sorts keys of 16 bits or fewer by radix.
    groups = groups.astype(np.min_scalar_type(groups.max()))
    drawn = rng.permutation(len(values))
    drawn = drawn[np.argsort(groups[drawn], kind="stable")]
    values[np.argsort(groups, kind="stable")] = values[drawn]


def count_movable(values: AnyArray, groups: AnyArray) -> int:
    """How many places lie in a group whose values are not all equal."""
    one_of_each = np.zeros(groups.max() + 1, values.dtype)
    one_of_each[groups] = values
    is_mixed = np.bincount(groups, values != one_of_each[groups]) > 0
    return int(np.count_nonzero(is_mixed[groups]))
