"""Each machine operation against Python's integers, on this processor and on a plain one."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.native import intrinsics
from fewrs_ray.native.intrinsics import count_columns, count_common, matching_words, raw
from fewrs_ray.native.memory import aligned_words

WORD = 1 << 64
words = st.integers(-(1 << 63), (1 << 63) - 1) | st.sampled_from([0, 1, -1, -(1 << 63)])
seeds = st.integers(0, 2**32)


def places(mask):
    return [place for place in range(64) if mask >> place & 1]


REFERENCES = {
    "wrapping_add": lambda a, b: a + b,
    "multiply_high": lambda a, b: a * b >> 64,
    "unsigned_less": lambda a, b: a < b,
    "gather_bits": lambda a, b: sum((a >> p & 1) << i for i, p in enumerate(places(b))),
    "scatter_bits": lambda a, b: sum((a >> i & 1) << p for i, p in enumerate(places(b))),
}


def random_words(seed, shape):
    return np.random.default_rng(seed).bit_generator.random_raw(shape).view(np.int64)


def ones(array):
    return np.bitwise_count(array.view(np.uint64)).astype(np.int64)


@pytest.mark.parametrize("name", REFERENCES)
def test_operations_on_two_words(name):
    operation = getattr(intrinsics, name)
    compiled = numba.njit(lambda a, b: operation(a, b))

    @given(words, words)
    def check(a, b):
        assert compiled(a, b) % WORD == REFERENCES[name](a % WORD, b % WORD) % WORD

    check()


@numba.njit
def on_one_word(word, by):
    return (
        intrinsics.popcount(word),
        intrinsics.lowest_bit(word),
        intrinsics.shift_right(word, by),
        intrinsics.unsigned_remainder(word, by + 1),
    )


@given(words, st.integers(1, 63))
def test_operations_on_one_word(word, by):
    bits, unsigned = places(word), word % WORD
    expected = len(bits), min(bits, default=64), unsigned >> by, unsigned % (by + 1)
    assert on_one_word(word, by) == expected


@numba.njit
def on_vectors(matrix, triples, shifts, totals):
    count_columns(raw(matrix), raw(triples), 1, len(triples), raw(totals))
    common = count_common(raw(matrix[0]), raw(matrix[1]), raw(shifts), 4, 12)
    return common, matching_words(raw(matrix), 3, 1)


@given(seeds, st.integers(1, 9))
def test_operations_on_vectors(seed, count):
    rng, matrix, masks = (
        np.random.default_rng(seed),
        random_words(seed, (5, 16)),
        random_words(0, 9),
    )
    rows, shifts, totals = rng.integers(5, size=9), rng.integers(20, size=16), np.ones(8, np.int64)
    triples = np.c_[rows * 16, masks, shifts[:9]][:count].copy()
    common, matches = on_vectors(matrix, triples, shifts, totals)
    weighted = ones(matrix[rows, :8] & masks[:, None]) << shifts[:9, None]
    assert np.array_equal(totals, weighted[1:count].sum(axis=0))
    assert common == (ones(matrix[0] & matrix[1]) << shifts)[4:12].sum()
    assert places(matches) == np.flatnonzero(matrix[0, :8] & 3 == 1).tolist()


@numba.njit
def on_items(items, wanted):
    return intrinsics.matching_items(intrinsics.offset(raw(items), 1), wanted)


@given(seeds, st.integers(0, 3))
def test_operations_on_items(seed, wanted):
    items = np.random.default_rng(seed).integers(4, size=20, dtype=np.int32)
    assert places(on_items(items, wanted)) == np.flatnonzero(items[1:17] == wanted).tolist()


def test_the_operations_hold_without_any_special_instruction():
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "operations_on"]
    plain = {**os.environ, "NUMBA_CPU_NAME": "generic"}
    finished = subprocess.run(command, env=plain, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stdout


@given(st.integers(1, 100))
def test_aligned_words_start_on_a_cache_line(count):
    array = aligned_words(count)
    assert array.ctypes.data % 64 == 0
    assert array.tolist() == [0] * count
