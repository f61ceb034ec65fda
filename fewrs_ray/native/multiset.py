"""A flat hash of multiplicities, in which a lookup and its update touch one cache line.

A bucket is eight words: seven slots and a count of the keys that found it full and went on to the
next. A slot packs a key's tag above its multiplicity. One vector comparison searches a bucket, so
the usual lookup has no branch to mispredict.
"""

from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.errors import InputError
from fewrs_ray.native.intrinsics import (
    LINE_WORDS,
    Pointer,
    choose,
    lowest_bit,
    matching_words,
    offset,
    prefetch,
    raw,
    shift_right,
)
from fewrs_ray.native.jit import helper, inline
from fewrs_ray.native.memory import aligned_words

_SPILLED = 7
_SLOTS = 0x7F
_KEYS_PER_BUCKET = 2.75
"""A full bucket sends a swap down its slow path. Fewer keys would pass 32 bytes an edge."""
_OCCUPIED = -(1 << 63)
_GOLDEN_RATIO = 0x9E3779B97F4A7C15
_LEAST_BUCKETS_BETWEEN_EQUAL_TAGS = 256


class Multiset(NamedTuple):
    words: Ints
    buckets: int
    multiplier: int
    spare_bits: int
    count_bits: int


def _buckets_for(capacity: int) -> int:
    return int(capacity / _KEYS_PER_BUCKET) + 2


def multiset_bytes(capacity: int) -> int:
    return (_buckets_for(capacity) + 1) * LINE_WORDS * 8


def empty_multiset(capacity: int, key_bits: int, highest_count: int) -> Multiset:
    buckets, count_bits = _buckets_for(capacity), (highest_count + 2).bit_length()
    # Multiplying by an odd number permutes the keys. A tag too short for the whole product drops
    # its top bits, which the bucket's position implies. Keys of 64 bits are hashes already.
    dropped_bits = key_bits + count_bits - 63
    if (
        key_bits < 64
        and dropped_bits > 0
        and (buckets >> dropped_bits < _LEAST_BUCKETS_BETWEEN_EQUAL_TAGS)
    ):
        raise InputError(
            "The graph has too many nodes for so few edges. Leave out the nodes that have no edge."
        )
    multiplier = int(np.uint64(_GOLDEN_RATIO >> (64 - key_bits) | 1).view(np.int64))
    return Multiset(
        aligned_words(buckets * LINE_WORDS), buckets, multiplier, 64 - key_bits, count_bits
    )


@inline
def home_of(table: Multiset, key: int) -> int:
    """The first word of the key's bucket. Products of 32 bits let a loop of these be vectorised."""
    fraction = shift_right((key * table.multiplier) << table.spare_bits, 32)
    bucket: int = shift_right(fraction * (table.buckets & 0xFFFFFFFF), 32)
    return bucket * LINE_WORDS


@inline
def tag_of(table: Multiset, key: int) -> int:
    """What a slot that counts the key holds above the count."""
    return (key * table.multiplier) << table.count_bits | _OCCUPIED


@inline
def _line(table: Multiset, home: int) -> Pointer:
    return offset(raw(table.words), home)


@inline
def _slots_holding(table: Multiset, line: Pointer, tag: int) -> int:
    slots: int = matching_words(line, -1 << table.count_bits, tag)
    return slots


@inline
def _free_slots(line: Pointer) -> int:
    slots: int = matching_words(line, -1, 0) & _SLOTS
    return slots


@inline
def _raise_count(line: Pointer, slots: int, tag: int) -> int:
    slot = lowest_bit(slots)
    word: int = (line[slot] | tag) + 1
    line[slot] = word
    return word - tag


@inline
def _lower_count(line: Pointer, slots: int, tag: int) -> int:
    slot = lowest_bit(slots)
    word: int = line[slot]
    line[slot] = choose(word - tag == 1, 0, word - 1)
    return word - tag


@inline
def prefetch_key(table: Multiset, key: int) -> None:
    prefetch(_line(table, home_of(table, key)), 0)


@inline
def add(table: Multiset, key: int) -> int:
    """Count the key once more, and return its multiplicity afterwards."""
    home, tag = home_of(table, key), tag_of(table, key)
    line = _line(table, home)
    held = _slots_holding(table, line, tag)
    usable = choose(held != 0, held, _free_slots(line))
    if line[_SPILLED] == 0 and usable != 0:
        return _raise_count(line, usable, tag)
    return _add_beyond(raw(table.words), table.buckets, table.count_bits, home // LINE_WORDS, tag)


@inline
def remove(table: Multiset, key: int) -> int:
    """Count a key that is present once less, and return its multiplicity beforehand."""
    home, tag = home_of(table, key), tag_of(table, key)
    line = _line(table, home)
    held = _slots_holding(table, line, tag)
    if held != 0:
        return _lower_count(line, held, tag)
    return _remove_beyond(
        raw(table.words), table.buckets, table.count_bits, home // LINE_WORDS, tag
    )


class Slot(NamedTuple):
    """Where a key is counted, or could be. It holds until that slot is next written."""

    address: Pointer
    tag: int
    multiplicity: int
    at_home: bool
    """If not, the other fields mean nothing, and `add` or `remove` must search further."""


@inline
def find(table: Multiset, home: int, tag: int) -> Slot:
    """The slot of a key that is present."""
    line = _line(table, home)
    held = _slots_holding(table, line, tag)
    address = offset(line, lowest_bit(held | 1 << _SPILLED))
    return Slot(address, tag, address[0] - tag, held != 0)


@inline
def find_room(table: Multiset, home: int, tag: int) -> Slot:
    """The slot of a key that may be absent."""
    line = _line(table, home)
    held, zeros = _slots_holding(table, line, tag), matching_words(line, -1, 0)
    address = offset(line, lowest_bit(choose(held != 0, held, zeros) | 1 << _SPILLED))
    # The top bit says that nothing has spilled, and any other that a slot is free.
    return Slot(address, tag, address[0] & ~tag, zeros > 1 << _SPILLED)


@inline
def recount(slot: Slot, change: int) -> None:
    count = slot.multiplicity + change
    slot.address[0] = choose(count == 0, 0, slot.tag + count)


@inline
def _following(bucket: int, buckets: int) -> int:
    return bucket + 1 if bucket + 1 < buckets else 0


@helper
def _add_beyond(words: Pointer, buckets: int, count_bits: int, home: int, tag: int) -> int:
    bucket = home
    for _ in range(buckets):
        line = offset(words, bucket * LINE_WORDS)
        held = matching_words(line, -1 << count_bits, tag)
        if held != 0:
            return _raise_count(line, held, tag)
        if line[_SPILLED] == 0:
            break
        bucket = _following(bucket, buckets)
    bucket = home
    while True:
        line = offset(words, bucket * LINE_WORDS)
        if _free_slots(line) != 0:
            return _raise_count(line, _free_slots(line), tag)
        line[_SPILLED] += 1
        bucket = _following(bucket, buckets)


@helper
def _remove_beyond(words: Pointer, buckets: int, count_bits: int, home: int, tag: int) -> int:
    bucket, held = home, 0
    while held == 0:
        bucket = _following(bucket, buckets)
        held = matching_words(offset(words, bucket * LINE_WORDS), -1 << count_bits, tag)
    count = _lower_count(offset(words, bucket * LINE_WORDS), held, tag)
    while count == 1 and home != bucket:
        words[home * LINE_WORDS + _SPILLED] -= 1
        home = _following(home, buckets)
    return count
