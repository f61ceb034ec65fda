"""The compiled loops over a graph's edges. `ends[2 * e]` and `ends[2 * e + 1]` are edge e."""

from typing import NamedTuple

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import Pointer, choose, prefetch, raw
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.multiset import Multiset, add, prefetch_key, remove
from fewrs_ray.native.random import accepts, below

BATCH = 2048
"""Moves drawn at a time."""

_AHEAD = 12
"""A move's buckets are prefetched this many moves early, and its edges twice as early."""

DRAWN_SIZE = 2 * (BATCH + 2 * _AHEAD)

RUN_STOP, RUN_BASE, RUN_STRIDE, CLASS_START, CLASS_SIZE, RUN_FIELDS = range(6)


class EndClasses(NamedTuple):
    """Numbers the ends so that each class is one range of numbers.

    A run is a stretch of those numbers that lies evenly spaced in `ends`. `guide` gives the first
    run that may hold a number, from the number's top bits.
    """

    runs: Ints
    guide: Ints
    guide_shift: int


@inline
def _key(u: int, v: int, node_bits: int) -> int:
    lower: int = choose(u < v, u, v)
    return lower << node_bits | (u ^ v ^ lower)


@inline
def _run_holding(classes: EndClasses, number: int) -> int:
    runs = raw(classes.runs)
    run: int = raw(classes.guide)[number >> classes.guide_shift] * RUN_FIELDS
    while number >= runs[run + RUN_STOP]:
        run += RUN_FIELDS
    return run


@inline
def _draw_moves(
    drawn: Pointer, count: int, n_ends: int, classes: EndClasses, state: Pointer
) -> None:
    """Each move is an end drawn uniformly and a second drawn uniformly from its class."""
    if len(classes.runs) == 1:
        for index in range(2 * count):
            drawn[index] = below(state, n_ends)
        return
    runs = raw(classes.runs)
    for move in range(count):
        number = below(state, n_ends)
        run = _run_holding(classes, number)
        drawn[2 * move] = runs[run + RUN_BASE] + number * runs[run + RUN_STRIDE]
        number = runs[run + CLASS_START] + below(state, runs[run + CLASS_SIZE])
        run = _run_holding(classes, number)
        drawn[2 * move + 1] = runs[run + RUN_BASE] + number * runs[run + RUN_STRIDE]


@inline
def _prefetch_buckets(ends: Pointer, a: int, b: int, table: Multiset, node_bits: int) -> None:
    u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    prefetch_key(table, _key(u, v, node_bits))
    prefetch_key(table, _key(x, y, node_bits))
    prefetch_key(table, _key(x, v, node_bits))
    prefetch_key(table, _key(u, y, node_bits))


@inline
def _try_swap(
    ends: Pointer, a: int, b: int, table: Multiset, node_bits: int, simple: bool, state: Pointer
) -> bool:
    """Turn u-v, x-y into x-v, u-y, under the rule that makes every graph equally likely."""
    u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    if u == x or v == y or a ^ 1 == b:
        return False
    uv, xy = _key(u, v, node_bits), _key(x, y, node_bits)
    xv, uy = _key(x, v, node_bits), _key(u, y, node_bits)
    # Updating one edge after another also counts the cases in which two of them are the same.
    ways_here = remove(table, uv) * remove(table, xy) << ((u == v) + (x == y))
    ways_back = add(table, xv) * add(table, uy) << ((x == v) + (u == y))
    if ways_back == 1 if simple else accepts(state, ways_back, ways_here):
        ends[a], ends[b] = x, u
        return True
    remove(table, xv)
    remove(table, uy)
    add(table, uv)
    add(table, xy)
    return False


@kernel
def swap_ends(
    edge_ends: Int32s,
    table: Multiset,
    node_bits: int,
    classes: EndClasses,
    simple: bool,
    attempts: int,
    generator: Ints,
    scratch: Ints,
) -> int:
    """Attempt that many swaps, and return how many were made."""
    ends, drawn, state = raw(edge_ends), raw(scratch), raw(generator)
    made = 0
    for done in range(0, attempts, BATCH):
        count = min(BATCH, attempts - done)
        _draw_moves(drawn, count, len(edge_ends), classes, state)
        for move in range(count):
            far, near = 2 * (move + 2 * _AHEAD), 2 * (move + _AHEAD)
            prefetch(ends, drawn[far])
            prefetch(ends, drawn[far + 1])
            _prefetch_buckets(ends, drawn[near], drawn[near + 1], table, node_bits)
            a, b = drawn[2 * move], drawn[2 * move + 1]
            made += _try_swap(ends, a, b, table, node_bits, simple, state)
    return made


@kernel
def count_edges(edge_ends: Int32s, table: Multiset, node_bits: int) -> None:
    ends, last = raw(edge_ends), len(edge_ends) - 2
    for a in range(0, len(edge_ends), 2):
        later = min(a + 8 * _AHEAD, last)
        prefetch_key(table, _key(ends[later], ends[later + 1], node_bits))
        add(table, _key(ends[a], ends[a + 1], node_bits))


@kernel
def count_alike(edge_ends: Int32s, node_colours: Int32s, counts: Ints) -> None:
    """Add to each node's count its neighbours of its own colour."""
    ends, colours, alike = raw(edge_ends), raw(node_colours), raw(counts)
    for a in range(0, len(edge_ends), 2):
        u, v = ends[a], ends[a + 1]
        same = colours[u] == colours[v]
        alike[u] += same
        alike[v] += same
