"""What nulls can preserve of transactions, and what components can need of them."""

import numpy as np

from fewrs_ray.core.declarations import Need

SUPPORTS = "every item's support"
LENGTHS = "every transaction's number of items"
JOINT_MARGINS = "the number of ones for each length and support"

TWO_ITEMS = Need(
    "two items or more",
    lambda data: bool(np.count_nonzero(data.supports) > 1),
    "If the file has a row for each item, give --items rows.",
)
MAY_BE_TURNED = "The items are the columns, such as"
"""Opens the note on a matrix whose rows are named as genes or species are."""
KNOWN_ITEMS = Need(
    "to know which are the items",
    lambda data: not any(note.startswith(MAY_BE_TURNED) for note in data.notes),
    "The first column seems to name genes or species. "
    "Give --items rows if each of them has a row, or else --items columns.",
)
NO_STRATA = Need(
    "data with no strata, since it cannot keep them",
    lambda data: data.strata is None,
    "Give --null gmmt, or leave out --within.",
)
