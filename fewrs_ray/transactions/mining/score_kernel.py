"""Scores itemsets as the miner lists them, each from the running products of its parent."""

import math
from typing import NamedTuple

from fewrs_ray.core.arrays import Floats, Int32s
from fewrs_ray.native.intrinsics import offset, raw
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.transactions.mining.expectation import Expectation

_LEAST_ROOM = 0.01
"""The correction for fixed lengths is approximate, so it never calls an itemset impossible."""

_LEAST_EXPECTED = 1e-300


class Path(NamedTuple):
    """By size, the latest itemset of that size. Size 0 is the empty one."""

    ranks: Int32s
    expected: Floats
    """The rows of each group that should hold it."""
    surprise: Floats
    """In each group, the sum of its items' chances of being absent."""
    share: Floats
    """The product of its items' shares of the rows."""
    odds: Floats
    """The sum of the odds against its items."""


class Found(NamedTuple):
    scores: Floats
    supports: Int32s
    expected: Floats
    ranks: Int32s
    """A row for each itemset, ended by -1."""


@inline
def _extend(model: Expectation, path: Path, size: int, rank: int) -> float:
    """Add an item to the itemset before, and return the support to expect."""
    n_groups = len(model.group_rows)
    chances, crowding = offset(raw(model.chances), rank * n_groups), raw(model.crowding)
    expected = offset(raw(path.expected), size * n_groups)
    surprise = offset(raw(path.surprise), size * n_groups)
    total = 0.0
    for group in range(n_groups):
        absent, before = 1 - chances[group], surprise[group - n_groups]
        # Hajek's correction: items compete for the places in a row of fixed length.
        room = max(1 - absent * before * crowding[group], _LEAST_ROOM)
        expected[group] = expected[group - n_groups] * chances[group] * room
        surprise[group] = before + absent
        total += expected[group]
    share = raw(model.shares)[rank]
    raw(path.ranks)[size] = rank
    raw(path.share)[size] = raw(path.share)[size - 1] * share
    raw(path.odds)[size] = raw(path.odds)[size - 1] + (1 - share) / share
    return max(total, _LEAST_EXPECTED)


@inline
def _root_deviance(support: int, expected: float, n_rows: int, share: float, odds: float) -> float:
    """Of a binomial count, widened by the part of its variance that fixed supports remove."""
    deviance = support * math.log(support / expected)
    if support < n_rows:
        deviance += (n_rows - support) * math.log((n_rows - support) / (n_rows - expected))
    free = n_rows * share * (1 - share)
    fixed = max(free - n_rows * share * share * odds, 0.0)
    return math.sqrt(max(2 * deviance, 0.0) * (free + 1) / (fixed + 1))


@kernel
def score_listing(
    listing: Int32s,
    n_rows: int,
    model: Expectation,
    scales: Floats,
    path: Path,
    floor: float,
    found: Found,
) -> tuple[float, int]:
    """Return the best score and, if `found` has room, how many above `floor` it now holds."""
    entries, best, n_found = raw(listing), 0.0, 0
    for entry in range(0, len(listing), 3):
        size, support = entries[entry], entries[entry + 2]
        expected, score = _extend(model, path, size, entries[entry + 1]), 0.0
        if size == 1:
            continue
        if support > expected:
            share, odds = raw(path.share)[size], raw(path.odds)[size]
            score = _root_deviance(support, expected, n_rows, share, odds) / raw(scales)[size]
            best = max(best, score)
        if len(found.scores) and score > floor:
            found.scores[n_found], found.supports[n_found] = score, support
            found.expected[n_found] = expected
            for place in range(size):
                found.ranks[n_found, place] = path.ranks[size - place]
            found.ranks[n_found, size] = -1
            n_found += 1
    return best, n_found
