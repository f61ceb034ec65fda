"""Shuffling values among their places, or only among the places of one stratum."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import ExactSampler

_SCRATCH_BYTES_A_VALUE = 28
_NANOSECONDS_A_DRAW, _NANOSECONDS_A_VALUE, _NANOSECONDS_WITHIN = 20_000, 15, 40


class Shuffler(ExactSampler):
    """`rebuild` makes a resample of shuffled values. `nouns` name a value and its place."""

    def __init__(
        self,
        values: AnyArray,
        strata: AnyArray | None,
        rebuild: Callable[[AnyArray], Any],
        nouns: tuple[str, str],
    ) -> None:
        self.values, self.strata, self.rebuild = values, strata, rebuild
        each = _NANOSECONDS_A_VALUE
        if strata is not None:
            self.notes = tuple(_cautions(count_movable(values, strata), len(values), *nouns))
            self.scratch_bytes, each = _SCRATCH_BYTES_A_VALUE * len(values), _NANOSECONDS_WITHIN
        self.task_bytes = values.nbytes + self.scratch_bytes
        self.nanoseconds = _NANOSECONDS_A_DRAW + each * len(values)

    def draw(self, rng: np.random.Generator) -> Any:
        values = self.values.copy()
        if self.strata is None:
            rng.shuffle(values)
        else:
            shuffle_within(values, self.strata, rng)
        return self.rebuild(values)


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


def _cautions(n_movable: int, n_places: int, value: str, place: str) -> Iterator[str]:
    remedy = "Give --within a column with larger groups, or leave it out."
    if not n_movable:
        yield (
            f"Nothing can move, since no stratum holds two different {value}s: every resample is "
            f"the data itself, so the test cannot find anything. {remedy}"
        )
    elif 2 * n_movable < n_places:
        yield (
            f"Only {n_movable:,} of the {counted(n_places, place)} lie in a stratum that holds "
            f"different {value}s. The others cannot move, which costs power. {remedy}"
        )
