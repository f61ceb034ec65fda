"""What nulls can preserve of transactions, and what components can need of them."""

import numpy as np

from fewrs_ray.core.declarations import Need

SUPPORTS = "every item's support"
LENGTHS = "every row's length"
JOINT_MARGINS = "the number of ones for each length and support"

TWO_ITEMS = Need(
    "two items or more",
    lambda data: bool(np.count_nonzero(data.supports) > 1),
    "If the file has a row for each item, give --items rows.",
)
NO_STRATA = Need(
    "data with no strata, since it cannot keep them",
    lambda data: data.strata is None,
    "Give --null gmmt, or leave out --within.",
)
