"""Hashes of rows that are held as words."""

from fewrs_ray.native.intrinsics import Pointer, shift_right
from fewrs_ray.native.jit import inline

_ODD_MULTIPLIER = 0x5851F42D4C957F2D
_ROUNDS = 3


@inline
def hash_of(words: Pointer, count: int) -> int:
    """Each round can be undone, so two rows of one word never share a hash."""
    mixed = 0
    for word in range(count):
        mixed ^= words[word]
        for _ in range(_ROUNDS):
            mixed = (mixed ^ shift_right(mixed, 32)) * _ODD_MULTIPLIER
    return mixed
