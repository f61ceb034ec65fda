"""The kernels' generator: SFC64, as in NumPy, with unbiased bounded draws."""

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.native.intrinsics import (
    Pointer,
    multiply_high,
    shift_right,
    unsigned_less,
    unsigned_remainder,
    wrapping_add,
)
from fewrs_ray.native.jit import inline


def random_words(rng: np.random.Generator, count: int) -> Ints:
    return rng.bit_generator.random_raw(count).view(np.int64)


def generator_state(rng: np.random.Generator) -> Ints:
    return random_words(rng, 4)


@inline
def copy_state(source: Pointer, target: Pointer) -> None:
    target[0], target[1], target[2], target[3] = source[0], source[1], source[2], source[3]


@inline
def next_word(state: Pointer) -> int:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    word: int = wrapping_add(wrapping_add(a, b), counter)
    state[0] = b ^ shift_right(b, 11)
    state[1] = wrapping_add(c, c << 3)
    state[2] = wrapping_add((c << 24) | shift_right(c, 40), word)
    state[3] = wrapping_add(counter, 1)
    return word


@inline
def below(state: Pointer, bound: int) -> int:
    """Uniform on 0..bound-1, by Lemire's multiply-and-reject."""
    return scaled(next_word(state), bound, state)


@inline
def scaled(word: int, bound: int, state: Pointer) -> int:
    """`below`, from a word drawn in advance. The generator is touched only to reject it."""
    if unsigned_less(word * bound, bound):
        surplus = unsigned_remainder(-bound, bound)
        while unsigned_less(word * bound, surplus):
            word = next_word(state)
    drawn: int = multiply_high(word, bound)
    return drawn


@inline
def accepts(state: Pointer, numerator: int, denominator: int) -> bool:
    """True with probability min(1, numerator / denominator)."""
    return numerator >= denominator or below(state, denominator) < numerator
