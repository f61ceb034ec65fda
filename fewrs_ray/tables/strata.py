"""Comparing each row with the others of its stratum. Without strata, the table is the only one."""

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Floats


class Strata:
    def __init__(self, codes: AnyArray | None) -> None:
        self.codes = None if codes is None else codes.astype(np.intp, copy=False)
        self.sizes = np.bincount([0] if codes is None else codes)

    def means(self, values: AnyArray) -> Floats:
        """For each row, the mean of its stratum."""
        if self.codes is None:
            return np.broadcast_to(values.mean(), len(values))
        means: Floats = np.bincount(self.codes, values) / self.sizes
        return means[self.codes]

    def centred(self, values: AnyArray) -> Floats:
        centred: Floats = values - self.means(values)
        return centred
