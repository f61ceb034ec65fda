"""What an itemset's support should be, judged only from what a null preserves.

Rows are grouped by stratum and length, and each item has a chance of being in a row of each group.
These are approximations: they decide which itemsets stand out, while the resamples decide the
threshold.
"""

from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Floats, Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.errors import InputError
from fewrs_ray.transactions.data import Transactions
from fewrs_ray.transactions.mining.layout import Frequent

_MOST_GROUPS = 32
_FITTING_ROUNDS = 100
_MOST_STRATA_FITTED = 8
_MOST_CHANCES = 1 << 24


class Expectation(NamedTuple):
    group_rows: Floats
    chances: Floats
    """By rank of the item, then by group."""
    crowding: Floats
    """One over the variance that a group's row lengths would have, were they not fixed."""
    shares: Floats
    """Each item's share of all rows, by rank."""


def from_supports(data: Transactions, frequent: Frequent) -> Expectation:
    """Items fall into rows independently."""
    shares = frequent.supports / data.n_rows
    return _expectation(np.array([data.n_rows]), shares[:, None], np.zeros(1), shares)


def from_margins(data: Transactions, frequent: Frequent, *, joint: bool) -> Expectation:
    """Row lengths are fixed; with `joint`, so are the ones of each length and support."""
    lengths = np.diff(data.offsets)
    lengths = lengths[lengths > 0]
    groups = _length_groups(lengths)
    n_rows = np.bincount(groups)
    supports, classes, n_items = np.unique(data.supports, return_inverse=True, return_counts=True)
    if joint:
        cells = (classes * len(n_rows))[data.items] + np.repeat(groups.astype(np.int8), lengths)
        ones = np.bincount(cells, minlength=len(supports) * len(n_rows)).reshape(len(supports), -1)
        chances = ones / np.outer(n_items, n_rows)
    else:
        chances = _fit_rasch(supports, n_items, np.bincount(groups, lengths) / n_rows, n_rows)
    variance = (n_items[:, None] * chances * (1 - chances)).sum(axis=0)
    crowding = 1 / np.maximum(variance, 1e-9)
    shares = frequent.supports / data.n_rows
    return _expectation(n_rows, chances[classes[frequent.items]], crowding, shares)


def from_strata(data: Transactions, strata: Int32s, frequent: Frequent) -> Expectation:
    """Row lengths are fixed, and so are the supports within each stratum."""
    lengths = np.diff(data.offsets)
    filled = np.unique(strata[lengths > 0])
    if len(filled) > _MOST_STRATA_FITTED:
        return _from_many_strata(data, np.unique_inverse(strata).inverse_indices, frequent)
    parts = (
        data.with_rows(offsets_of(lengths[rows]), data.items[np.repeat(rows, lengths)])
        for rows in (strata == stratum for stratum in filled)
    )
    models = [from_margins(part, frequent, joint=False)[:-1] for part in parts]
    joined = (np.concatenate(arrays, axis=-1) for arrays in zip(*models, strict=True))
    return _expectation(*joined, frequent.supports / data.n_rows)


def _from_many_strata(data: Transactions, groups: Ints, frequent: Frequent) -> Expectation:
    """A group for each, whose crowding gives its rows' lengths the variance that they have."""
    lengths, n_rows, n_items = np.diff(data.offsets), np.bincount(groups), len(data.item_names)
    if len(n_rows) * len(frequent.items) > _MOST_CHANCES:
        raise InputError(
            f"{len(frequent.items):,} frequent items in {len(n_rows):,} strata are too many to "
            "score. Raise the support, or give --within a column with fewer groups."
        )
    cells, held = np.unique_counts(np.repeat(groups * n_items, lengths) + data.items)
    group, item = np.divmod(cells, n_items)
    shares = held / n_rows[group]
    free, own = (np.bincount(group, (shares * (1 - shares)) ** n, len(n_rows)) for n in (1, 2))
    mean, mean_square = (np.bincount(groups, lengths**n) / n_rows for n in (1, 2))
    crowding = (free - mean_square + mean**2) / np.maximum(free**2 - own, 1e-9)
    ranks = np.full(n_items, -1)
    ranks[frequent.items] = np.arange(len(frequent.items))
    chances = np.zeros((len(frequent.items) + 1, len(n_rows)))
    chances[ranks[item], group] = shares
    return _expectation(n_rows, chances[:-1], crowding, frequent.supports / data.n_rows)


def _expectation(*arrays: Floats | Ints) -> Expectation:
    return Expectation(*(frozen(array, np.float64) for array in arrays))


def _length_groups(lengths: Ints) -> Ints:
    """A group for each length or, if they are many, for each range of equal ratio."""
    distinct, groups = np.unique_inverse(lengths)
    if len(distinct) <= _MOST_GROUPS:
        return groups
    edges = np.geomspace(distinct[0], distinct[-1] + 1, _MOST_GROUPS + 1)[1:-1]
    return np.unique_inverse(np.searchsorted(edges, distinct, "right")).inverse_indices[groups]


def _fit_rasch(supports: Ints, n_items: Ints, lengths: Floats, n_rows: Ints) -> Floats:
    """The chances of greatest entropy with those margins: log odds of item plus group."""
    odds = np.log(np.outer(supports + 0.5, lengths) / (supports @ n_items))
    for _ in range(_FITTING_ROUNDS):
        odds += _newton_step(odds, n_items[:, None], lengths, axis=0)
        odds += _newton_step(odds, n_rows, supports, axis=1)[:, None]
    return _logistic(odds)


def _newton_step(odds: Floats, weights: Ints, targets: Floats | Ints, axis: int) -> Floats:
    chances = _logistic(odds)
    slope = (weights * chances * (1 - chances)).sum(axis) + 1e-9
    step: Floats = np.clip((targets - (weights * chances).sum(axis)) / slope, -1, 1)
    return step


def _logistic(odds: Floats) -> Floats:
    chances: Floats = 1 / (1 + np.exp(-odds))
    return chances
