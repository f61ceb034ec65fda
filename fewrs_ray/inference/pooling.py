"""Scores each value against the other values of its analysis, the observed one among them.

Every choice here is made from one column alone and treats its rows alike, so the rows stay
exchangeable, and a true effect in one analysis cannot change the scores of another.
"""

from collections.abc import Sequence

import numpy as np

from fewrs_ray.core.arrays import Flags, Floats, pieces
from fewrs_ray.inference import ties

_ANSCOMBE = 3 / 8
_LARGEST_COUNT = 2**40
_OFF_THE_GRID = 1e-6
"""In steps. A value that lies further from a whole number of them is no count."""


class Pool:
    """What `scores` needs to know of each column. It can score only the rows that it was given."""

    def __init__(self, rows: Sequence[Floats], steps: Floats | None, epsilon: float) -> None:
        self.others, self.epsilon, width = len(rows) - 1, epsilon, len(rows[0])
        steps = np.zeros(width) if steps is None else steps
        self.varies, self.is_count = np.zeros((2, width), bool)
        self.unit, self.origin, self.padding, self.farthest, self.mean, self.squares = np.zeros(
            (6, width)
        )
        for part in pieces(width, len(rows)):
            self._learn(
                part, np.sort(np.array([row[part] for row in rows], float), axis=0), steps[part]
            )

    def scores(self, values: Floats) -> Floats:
        distance, spread = self._against_the_others(self._levels(values))
        return np.where(self.varies, distance / spread, 0.0)

    def slack(self, values: Floats) -> Floats:
        """Rounding moves a value, the others' mean and their spread."""
        distance, spread = self._against_the_others(self._levels(values))
        rounding = ties.slack(values, self.epsilon) + ties.slack(self.origin, self.epsilon)
        moved = np.where(self.is_count, 0, rounding / self.unit)  # Counts are rounded off.
        return np.where(self.varies, (moved + 1e-9 * np.abs(distance)) / spread, 0) + 1e-9

    def _learn(self, part: slice, ordered: Floats, declared: Floats) -> None:
        rounding = ties.slack(np.abs(ordered[[0, -1]]).max(axis=0), self.epsilon)
        extent = ordered[-1] - ordered[0]
        varies = self.varies[part] = extent > rounding
        step = np.where(declared > 0, declared, _apparent_step(ordered, rounding))
        grid = ordered / np.where(step > 0, step, np.nan)
        is_count = (ordered[0] >= 0) & (grid[-1] < _LARGEST_COUNT) & _is_whole(grid, _OFF_THE_GRID)
        self.is_count[part] = is_count

        # Measured from the median and in the column's own unit, nothing overflows or cancels.
        median = ordered[len(ordered) // 2]
        unit = self.unit[part] = np.where(is_count, step, np.where(varies, extent, 1))
        self.origin[part] = np.where(is_count, 0, median)
        one_more = self._levels(median + step, part) - self._levels(median, part)
        least = np.where(is_count, 0, rounding / unit)  # Keeps a value that alone differs finite.
        self.padding[part] = np.square(np.maximum(one_more / 2, least))

        # One value may dwarf the rest, so the sums leave out the one that lies farthest.
        levels = self._levels(ordered, part)
        centre = levels.mean(axis=0)
        is_highest = levels[-1] - centre >= centre - levels[0]
        rest = np.where(is_highest, levels[:-1], levels[1:])
        self.farthest[part] = np.where(is_highest, levels[-1], levels[0])
        self.mean[part] = rest.mean(axis=0)
        self.squares[part] = np.square(rest - self.mean[part]).sum(axis=0)

    def _levels(self, values: Floats, part: slice = slice(None)) -> Floats:
        """Counts go on a square-root scale, where rare ones are less skewed."""
        plain = (values - self.origin[part]) / self.unit[part]
        return np.where(self.is_count[part], np.sqrt(np.abs(np.rint(plain)) + _ANSCOMBE), plain)

    def _against_the_others(self, levels: Floats) -> tuple[Floats, Floats]:
        """The others are those of the sums, with the farthest in the place of this one."""
        change = self.farthest - levels
        mean = self.mean + change / self.others
        squares = self.squares + change * ((self.farthest - mean) + (levels - self.mean))
        return levels - mean, np.sqrt(np.maximum(squares, 0) / (self.others - 1) + self.padding)


def _apparent_step(ordered: Floats, rounding: Floats) -> Floats:
    """The smallest gap in a column whose values mostly repeat, and otherwise 0."""
    gaps = np.diff(ordered, axis=0)
    is_gap = gaps > rounding
    n_gaps = is_gap.sum(axis=0)
    step = np.where(is_gap, gaps, np.inf).min(axis=0)
    # A value that alone differs shows no unit. If all are whole, they are taken for counts.
    is_alone = (n_gaps == 1) & (is_gap[0] | is_gap[-1])
    step = np.where(is_alone & _is_whole(ordered, 0), 1, step)
    return np.where((n_gaps > 0) & (2 * n_gaps < len(ordered)), step, 0)


def _is_whole(values: Floats, tolerance: float) -> Flags:
    whole: Flags = np.all(np.abs(values - np.rint(values)) <= tolerance, axis=0)
    return whole
