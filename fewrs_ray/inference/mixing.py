"""Whether chains were still moving in one direction when they were stopped."""

import numpy as np

from fewrs_ray.core.arrays import Floats

WATCHED_CHAINS = 16
"""So many resamples are also evaluated halfway."""

FALSE_ALARM_RATE = 0.01
MOST_ANALYSES = 50
"""With more, the watched chains could never show a drift; their maxima are watched instead."""


def drifting(halfway: Floats, end: Floats, slack: Floats) -> bool | None:
    """An exact sign-flip test of each column, with Bonferroni's correction.

    A reversible chain that has mixed is as likely to go from a to b as from b to a, so each
    change is symmetric about zero. None means that there are too few chains to tell.
    """
    n_chains, n_analyses = halfway.shape
    level = FALSE_ALARM_RATE / n_analyses
    if 2 / 2**n_chains > level:
        return None
    changes = np.where(np.abs(end - halfway) > slack, end - halfway, 0)
    return any(_sign_flip_p_value(column) <= level for column in changes.T if column.any())


def _sign_flip_p_value(changes: Floats) -> float:
    totals = changes[:1]
    for change in changes[1:]:
        totals = np.concatenate([totals + change, totals - change])
    return float(np.mean(np.abs(totals) >= abs(totals[0]) * (1 - 1e-9)))
