"""The compiled loops over rows, held either as lists of items or as words of bits.

A Curveball trade pools the items that two rows do not share, and deals them out again at random.
"""

from fewrs_ray.core.arrays import Int32s, Ints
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
    unsigned_less,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, copy_state, next_word

_AHEAD = 8
"""A trade's rows are prefetched this many trades early, and their offsets twice as early."""

_LONGEST_RUN = 64
_LEAST_RUNS = 64
_ODD_MULTIPLIER = 0x5851F42D4C957F2D


@kernel
def draw_pairs(
    hosts: Int32s,
    members: Int32s,
    host_bounds: Ints,
    member_bounds: Ints,
    share: float,
    generator: Ints,
    pairs: Int32s,
) -> int:
    """Pair that share of each group's hosts, in turn, with random members of the group.

    A run of hosts meets a run of members. With rows in order of length, the trades of a run are
    alike and the processor predicts their loops. A coin decides whether the whole list is written
    backwards, which makes it reversible.
    """
    state, out, count = raw(generator), raw(pairs), 0
    for group in range(len(host_bounds) - 1):
        count += _rounded_up(share * (host_bounds[group + 1] - host_bounds[group]))
    place, stride = (0, 2) if next_word(state) < 0 else (2 * count - 2, -2)
    for group in range(len(host_bounds) - 1):
        n_hosts = host_bounds[group + 1] - host_bounds[group]
        n_members = member_bounds[group + 1] - member_bounds[group]
        turns = offset(raw(hosts), host_bounds[group])
        guests = offset(raw(members), member_bounds[group])
        turn, n_trades = below(state, n_hosts), _rounded_up(share * n_hosts)
        run = min(1 + n_members // _LEAST_RUNS, _LONGEST_RUN)
        for done in range(0, n_trades, run):
            guest = below(state, n_members)
            for _ in range(min(run, n_trades - done)):
                out[place], out[place + 1] = turns[turn], guests[guest]
                turn = turn + 1 if turn + 1 < n_hosts else 0
                guest = guest + 1 if guest + 1 < n_members else 0
                place += stride
    return count


@inline
def _rounded_up(number: float) -> int:
    return int(number) + (int(number) < number)


@inline
def _held_by_host(
    items: Pointer, where: Pointer, host: int, host_stop: int, start: int, stop: int
) -> int:
    """One bit for each item from `start` to `stop`, at most 64 of them.

    Shifting the bits in, last first, keeps the compiler from using gathers, which are slower.
    """
    hits = 0
    for place in range(stop - 1, start - 1, -1):
        hits = hits << 1 | unsigned_less(where[items[place]] - host, host_stop - host)
    return hits


@inline
def _move_shared_to_front(
    items: Pointer, where: Pointer, host: int, host_stop: int, guest: int, guest_stop: int
) -> int:
    """Do so in both rows, and return how many items they share."""
    shared = 0
    for start in range(guest, guest_stop, 64):
        hits = _held_by_host(items, where, host, host_stop, start, min(start + 64, guest_stop))
        while hits:
            place = start + lowest_bit(hits)
            item = items[place]
            items[place] = items[guest + shared]
            items[guest + shared] = item
            _exchange(items, where, host + shared, where[item])
            shared += 1
            hits &= hits - 1
    return shared


@inline
def _exchange(items: Pointer, where: Pointer, place: int, other: int) -> None:
    given, taken = items[place], items[other]
    items[other], where[given] = given, other
    items[place], where[taken] = taken, place


@inline
def _deal(
    items: Pointer, where: Pointer, start: int, size: int, other: int, pool: int, state: Pointer
) -> bool:
    """Fill one row's places from the pool by Fisher-Yates. The other row keeps what is left."""
    furthest = -1
    for dealt in range(size):
        drawn = dealt + below(state, pool - dealt)
        _exchange(items, where, start + dealt, drawn + choose(drawn < size, start, other - size))
        furthest = max(furthest, drawn)
    return furthest >= size


@kernel
def trade_lists(
    row_offsets: Ints,
    row_items: Int32s,
    pairs: Int32s,
    least_pool: int,
    places: Int32s,
    generator: Ints,
) -> int:
    """Make each trade, and return how many changed their rows.

    `places` starts at -1 and names, for each item, a place in some row that holds it. It is exact
    for the host, so a host's further trades cost only the lengths of its guests.
    """
    offsets, items, rows, where = raw(row_offsets), raw(row_items), raw(pairs), raw(places)
    state, last = local_line(), len(pairs) - 2
    copy_state(raw(generator), state)
    made, marked = 0, -1
    for pair in range(0, len(pairs), 2):
        far, near = min(pair + 4 * _AHEAD, last), min(pair + 2 * _AHEAD, last)
        for end in range(2):
            prefetch(offsets, rows[far + end])
            prefetch(items, offsets[rows[near + end]])
            prefetch(items, offsets[rows[near + end] + 1] - 1)
        row, other = rows[pair], rows[pair + 1]
        if row == other:
            continue
        host, host_stop = offsets[row], offsets[row + 1]
        guest, guest_stop = offsets[other], offsets[other + 1]
        if row != marked:
            marked = row
            for place in range(host, host_stop):
                where[items[place]] = place
        shared = _move_shared_to_front(items, where, host, host_stop, guest, guest_stop)
        host, guest = host + shared, guest + shared
        hosted, brought = host_stop - host, guest_stop - guest
        if hosted + brought >= least_pool:
            shorter, longer = (host, guest) if hosted < brought else (guest, host)
            size, pool = min(hosted, brought), hosted + brought
            made += _deal(items, where, shorter, size, longer, pool, state)
    copy_state(state, raw(generator))
    return made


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
def hash_lists(
    row_offsets: Ints, row_items: Int32s, item_keys: Ints, by_length: Int32s, hashes: Ints
) -> None:
    """The XOR of the keys of the items, for those rows."""
    offsets, items, keys, out = raw(row_offsets), raw(row_items), raw(item_keys), raw(hashes)
    rows, last = raw(by_length), len(by_length) - 1
    for index in range(len(by_length)):
        prefetch(offsets, rows[min(index + 4 * _AHEAD, last)])
        prefetch(items, offsets[rows[min(index + 2 * _AHEAD, last)]])
        total = 0
        for place in range(offsets[rows[index]], offsets[rows[index] + 1]):
            total ^= keys[items[place]]
        out[rows[index]] = total


@kernel
def hash_words(row_words: Ints, width: int, hashes: Ints) -> None:
    words, out = raw(row_words), raw(hashes)
    for row in range(len(hashes)):
        total = 0
        for word in range(row * width, (row + 1) * width):
            total ^= words[word]
            for _ in range(3):
                total = (total ^ shift_right(total, 32)) * _ODD_MULTIPLIER
        out[row] = total


@kernel
def copy_lists(row_offsets: Ints, row_items: Int32s, copies: Int32s) -> None:
    """Overwrite the first row of each pair with the second, which is as long."""
    offsets, items, rows = raw(row_offsets), raw(row_items), raw(copies)
    for pair in range(0, len(copies), 2):
        start, source = offsets[rows[pair]], offsets[rows[pair + 1]]
        for place in range(offsets[rows[pair] + 1] - start):
            items[start + place] = items[source + place]


@kernel
def copy_words(row_words: Ints, width: int, copies: Int32s) -> None:
    """Overwrite the first row of each pair with the second."""
    words, rows = raw(row_words), raw(copies)
    for pair in range(0, len(copies), 2):
        for word in range(width):
            words[rows[pair] * width + word] = words[rows[pair + 1] * width + word]
