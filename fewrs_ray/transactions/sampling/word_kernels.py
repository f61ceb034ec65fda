"""The compiled loops over rows that are held as words of bits, `width` words each."""

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.hashing import hash_of
from fewrs_ray.native.intrinsics import (
    Pointer,
    choose,
    local_line,
    lowest_bit,
    offset,
    popcount,
    prefetch,
    raw,
    scatter_bits,
    shift_right,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, copy_state, next_word

_AHEAD = 8
"""A trade's rows are prefetched this many trades early."""


@inline
def _random_subset(size: int, count: int, state: Pointer) -> int:
    """A word in which `count` of the lowest `size` bits are set, all such words being as likely.

    Toss a coin for every bit, then flip random bits of the kind that there are too many of.
    """
    every = shift_right(-1, 64 - size)
    tossed = next_word(state) & every
    surplus = popcount(tossed) - count
    flip = choose(surplus < 0, every, 0)
    common = tossed ^ flip
    for _ in range(abs(surplus)):
        common ^= scatter_bits(1 << below(state, popcount(common)), common)
    subset: int = common ^ flip
    return subset


@inline
def _trade_small_pool(
    host: Pointer, guest: Pointer, width: int, pool: int, held: int, state: Pointer
) -> int:
    subset, changed = _random_subset(pool, held, state), 0
    for word in range(width):
        differing = host[word] ^ guest[word]
        moved = (host[word] & differing) ^ scatter_bits(subset, differing)
        host[word] ^= moved
        guest[word] ^= moved
        subset = shift_right(subset, popcount(differing) & 63)
        changed |= moved
    return changed


@inline
def _trade_large_pool(
    host: Pointer, guest: Pointer, width: int, pool: int, held: int, state: Pointer
) -> int:
    """Selection sampling: give the host each differing bit with the chance that is left."""
    changed = 0
    for word in range(width):
        differing = host[word] ^ guest[word]
        subset = 0
        for bit in range(popcount(differing)):
            taken = below(state, pool) < held
            subset |= taken << bit
            pool, held = pool - 1, held - taken
        moved = (host[word] & differing) ^ scatter_bits(subset, differing)
        host[word] ^= moved
        guest[word] ^= moved
        changed |= moved
    return changed


@kernel
def trade_words(
    row_words: Ints, width: int, pairs: Int32s, least_pool: int, generator: Ints
) -> int:
    """Make each trade, and return how many changed their rows."""
    words, rows, state, last = raw(row_words), raw(pairs), local_line(), len(pairs) - 1
    copy_state(raw(generator), state)
    made = 0
    for pair in range(0, len(pairs), 2):
        prefetch(words, rows[min(pair + 2 * _AHEAD, last)] * width)
        prefetch(words, rows[min(pair + 2 * _AHEAD + 1, last)] * width)
        host, guest = offset(words, rows[pair] * width), offset(words, rows[pair + 1] * width)
        pool = held = 0
        for word in range(width):
            pool += popcount(host[word] ^ guest[word])
            held += popcount(host[word] & ~guest[word])
        if pool > 64:
            made += _trade_large_pool(host, guest, width, pool, held, state) != 0
        elif pool >= least_pool:
            made += _trade_small_pool(host, guest, width, pool, held, state) != 0
    copy_state(state, raw(generator))
    return made


@kernel
def pack(row_offsets: Ints, row_items: Int32s, width: int, row_words: Ints) -> None:
    """Set each item's bit in words that start at zero."""
    offsets, items = raw(row_offsets), raw(row_items)
    for row in range(len(row_offsets) - 1):
        words = offset(raw(row_words), row * width)
        for place in range(offsets[row], offsets[row + 1]):
            words[items[place] >> 6] |= 1 << (items[place] & 63)


@kernel
def unpack(row_words: Ints, width: int, row_items: Int32s) -> None:
    words, items, place = raw(row_words), raw(row_items), 0
    for start in range(0, len(row_words), width):
        for word in range(width):
            bits = words[start + word]
            while bits:
                items[place] = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                place += 1


@kernel
def hash_words(row_words: Ints, width: int, hashes: Ints) -> None:
    words, out = raw(row_words), raw(hashes)
    for row in range(len(hashes)):
        out[row] = hash_of(offset(words, row * width), width)


@kernel
def copy_words(row_words: Ints, width: int, copies: Int32s) -> None:
    """Overwrite the first row of each pair with the second."""
    words, rows = raw(row_words), raw(copies)
    for pair in range(0, len(copies), 2):
        for word in range(width):
            words[rows[pair] * width + word] = words[rows[pair + 1] * width + word]
