"""The hash of multiplicities against a Counter, with buckets that overflow."""

from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.core.errors import InputError
from fewrs_ray.native.multiset import (
    add,
    empty_multiset,
    find,
    find_room,
    home_of,
    recount,
    remove,
    tag_of,
)


@numba.njit
def changed(table, key, change, through_slot):
    """The higher of the key's multiplicities before and after."""
    home, tag = home_of(table, key), tag_of(table, key)
    slot = find_room(table, home, tag) if change > 0 else find(table, home, tag)
    if through_slot and slot.at_home:
        recount(slot, change)
        return slot.multiplicity + max(change, 0)
    return add(table, key) if change > 0 else remove(table, key)


@numba.njit
def homes(table, keys):
    return np.array([home_of(table, key) for key in keys])


def exercise(table, keys, capacity, rng):
    """Fill the table, replace keys at random, and empty it."""
    held, counts = [], Counter()
    for step in range(6 * capacity):
        if step < 5 * capacity:
            key = int(rng.choice(keys))
            held.append(key)
            counts[key] += 1
            assert changed(table, key, 1, rng.random() < 0.5) == counts[key]
        if step >= capacity:
            key = held.pop(rng.integers(len(held)))
            assert changed(table, key, -1, rng.random() < 0.5) == counts[key]
            counts[key] -= 1
    assert not table.words.any()


def random_keys(rng, bits, count):
    return (rng.bit_generator.random_raw(count) >> np.uint64(64 - bits)).view(np.int64)


@given(st.integers(0, 2**32), st.sampled_from([1, 10, 200]), st.sampled_from([2, 12, 40, 64]))
def test_it_counts_as_a_counter_does(seed, capacity, key_bits):
    rng = np.random.default_rng(seed)
    keys = random_keys(rng, key_bits, rng.choice([3, 1000]))
    exercise(empty_multiset(capacity, key_bits, capacity), keys, capacity, rng)


def test_keys_spill_from_the_last_bucket_round_to_the_first():
    rng, table = np.random.default_rng(0), empty_multiset(60, 30, 60)
    keys = random_keys(rng, 30, 2000)
    exercise(table, keys[homes(table, keys) == homes(table, keys).max()], 60, rng)


def test_keys_whose_tags_are_equal_are_told_apart_by_their_buckets():
    rng, table = np.random.default_rng(1), empty_multiset(20_000, 62, 20)
    keys = random_keys(rng, 58, 100)[:, None] + (np.arange(16) << 58)
    exercise(table, keys.ravel(), 2000, rng)


def test_keys_too_long_to_tell_apart_are_refused():
    with pytest.raises(InputError, match="too many nodes"):
        empty_multiset(100, 62, 100)
