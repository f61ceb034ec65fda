"""A target as the search takes it: a whole number for each row, its weight.

A weight is in proportion to the row's outcome less its stratum's mean, and a subgroup's score is
the sum of its weights, scaled by its size. Sums of whole numbers do not depend on their order.
"""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Flags, Floats, Ints, frozen
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.language import Language
from fewrs_ray.tables.strata import Strata

Counts = Iterator[tuple[AnyArray, int]]
"""Arrays of a count for each unit, each with the power of two that one count stands for."""

_TOTAL_BITS = 60
_ROUNDINGS = 100
_COARSENESS = 2
"""Coarser weights have fewer bits to count, but leave more subgroups to be summed."""


class Target(ABC):
    gain = loss = 1
    exact: kernels.Exact | None = None
    divisor: float
    """Turns a score into a quality."""
    slack: float | None = None
    """Qualities nearer than this may differ only by rounding. None if they are exact."""

    @abstractmethod
    def above(self) -> Counts:
        """What adds `gain` to a sum."""

    @abstractmethod
    def below(self) -> Counts:
        """What takes `loss` from it."""

    @abstractmethod
    def weights(self) -> Ints:
        """Of each row."""

    def scaled(self, sums: Ints, sizes: Ints) -> Ints:
        """Scores with their signs, exactly as the search works them out."""
        return sums if self.exact is None else (sums * self.exact.scales[sizes]).astype(np.int64)


class Counted(Target):
    """Yes or no, with no strata and a size power of 1. Two counts then give a score exactly."""

    def __init__(self, language: Language, sought: Flags) -> None:
        self.language, self.sought = language, sought
        self.loss = int(np.count_nonzero(sought))
        self.gain, self.divisor = len(sought) - self.loss, len(sought) ** 2

    def above(self) -> Counts:
        yield self.language.count_by_unit(self.sought), 0

    def below(self) -> Counts:
        yield self.language.count_by_unit(~self.sought), 0

    def weights(self) -> Ints:
        return np.where(self.sought, self.gain, -self.loss)


class Weighing:
    """What all the weighted targets of one table share."""

    def __init__(self, language: Language, strata: Strata, size_power: float) -> None:
        n_rows, n_units = len(language.rows), len(language.unit_sizes)
        self.language, self.strata, self.size_power = language, strata, size_power
        self.scales = frozen(np.maximum(np.arange(n_rows + 1.0), 1) ** (size_power - 1), np.float64)
        # A subgroup's rows are counted in the bits of one word that its coarse weights leave free.
        self.size_shift = 62 - n_rows.bit_length()
        # Chance gives sums near the root of the units, and rounding must stay well below those.
        self.most_total = min(int(n_units**1.5 / _COARSENESS), 1 << self.size_shift - 2) + n_units

    def digits(self) -> tuple[int, int]:
        """The most binary places that coarse weights take, and the most ones in all of them."""
        n_units = len(self.language.unit_sizes)
        ones = n_units * math.log2(self.most_total / n_units + 1)
        return 2 * self.most_total.bit_length(), math.ceil(ones)


class Weighted(Target):
    """Any outcome. The search counts coarse weights, and sums the true ones where it matters."""

    def __init__(self, weighing: Weighing, outcome: AnyArray, alternative: str) -> None:
        language, strata = weighing.language, weighing.strata
        self.unit_sizes, self.size_shift = language.unit_sizes, weighing.size_shift
        # The second pass removes what rounding left of a mean that is large beside the spread.
        residuals = strata.centred(strata.centred(outcome))
        grain = _power_of_two_above(np.abs(residuals).sum() / 2**_TOTAL_BITS)
        residuals /= -grain if alternative == "less" else grain
        self.of_rows = np.rint(residuals, out=residuals).astype(np.int64)
        self.divisor = len(outcome) ** weighing.size_power / grain
        self.slack = _rounding(outcome, self.of_rows, grain)

        fine = language.sum_by_unit(self.of_rows)
        step = _power_of_two_above(np.abs(fine).sum() / (weighing.most_total - len(fine) / 2))
        shift = max(0, int(math.log2(step)))
        self.coarse = fine + (1 << shift >> 1) >> shift
        errors = fine - (self.coarse << shift)
        most_error = (int(np.abs(errors).sum()) + abs(int(errors.sum()))) // 2
        heaviest = max(self.of_rows.max(), -self.of_rows.min() * (alternative == "two-sided"), 1)
        self.exact = kernels.Exact(
            weights=fine,
            scales=weighing.scales,
            step=2.0**shift,
            most_error=math.nextafter(most_error, math.inf),
            heaviest=float(heaviest),
            size_shift=self.size_shift,
        )

    def above(self) -> Counts:
        yield np.maximum(self.coarse, 0), 0

    def below(self) -> Counts:
        yield np.maximum(-self.coarse, 0), 0
        yield self.unit_sizes, self.size_shift

    def weights(self) -> Ints:
        return self.of_rows


def _power_of_two_above(number: Any) -> float:
    return math.ldexp(1, math.frexp(max(number, 1e-200))[1])


def _rounding(outcome: Floats, weights: Ints, grain: float) -> float:
    """Twice the most by which rounding moves one row's residual, and so any quality."""
    of_means = _ROUNDINGS * grain * float(np.abs(weights).max())
    of_writing = 0.0
    if outcome.dtype != np.bool_:
        sizes = np.abs(outcome)
        # A float holds 0.1 inexactly, but whole numbers exactly. A constant stratum adds nothing.
        inexact = ((outcome != np.rint(outcome)) | (sizes > 2**53)) & (weights != 0)
        of_writing = 4 * float(np.max(sizes * inexact))
    return 2 * grain + sys.float_info.epsilon * (of_means + of_writing)
