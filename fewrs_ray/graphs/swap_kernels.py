"""The compiled swaps of a graph's edges. `ends[2 * e]` and `ends[2 * e + 1]` are edge e.

A move takes the ends at A and B, of edges u-v and x-y, and makes x-v and u-y. Moves pass through a
pipeline a block at a time: drawn, so that their edges can be prefetched; planned, so that their
buckets can be; and tried, strictly in the order drawn.
"""

from typing import NamedTuple

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import Pointer, choose, local_line, offset, prefetch, raw
from fewrs_ray.native.jit import helper, inline, kernel
from fewrs_ray.native.multiset import (
    Multiset,
    add,
    find,
    find_room,
    home_of,
    prefetch_key,
    recount,
    remove,
    tag_of,
)
from fewrs_ray.native.random import below, copy_state, next_word, scaled

_BLOCK = 16
"""Enough moves to hide a trip to memory, and few enough that a plan is seldom out of date."""
_BLOCKS_IN_FLIGHT = 4
_EDGES_AHEAD = 48

# A block holds each field for all its moves together, so that planning is vectorised.
_A, _B, _CHANCE, _U, _V, _X, _Y, _LOOPS_HERE, _LOOPS_BACK = range(0, 9 * _BLOCK, _BLOCK)
_UV, _XY, _XV, _UY, _BLOCK_SIZE = range(9 * _BLOCK, 18 * _BLOCK, 2 * _BLOCK)
_HOME, _TAG = 0, _BLOCK
_NO_NODE = -1

PIPELINE_SIZE = _BLOCKS_IN_FLIGHT * _BLOCK_SIZE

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
    return min(u, v) << node_bits | max(u, v)


@inline
def _run_holding(classes: EndClasses, number: int) -> int:
    runs = raw(classes.runs)
    run: int = raw(classes.guide)[number >> classes.guide_shift] * RUN_FIELDS
    while number >= runs[run + RUN_STOP]:
        run += RUN_FIELDS
    return run


@inline
def _draw(block: Pointer, n_ends: int, classes: EndClasses, generator: Pointer) -> None:
    """Each move is an end drawn uniformly and a second drawn uniformly from its class."""
    state, runs = local_line(), raw(classes.runs)
    copy_state(generator, state)
    for move in range(_BLOCK):
        a = below(state, n_ends)
        if len(classes.runs) == 1:
            b = below(state, n_ends)
        else:
            run = _run_holding(classes, a)
            a = runs[run + RUN_BASE] + a * runs[run + RUN_STRIDE]
            b = runs[run + CLASS_START] + below(state, runs[run + CLASS_SIZE])
            run = _run_holding(classes, b)
            b = runs[run + RUN_BASE] + b * runs[run + RUN_STRIDE]
        block[_A + move], block[_B + move], block[_CHANCE + move] = a, b, next_word(state)
    copy_state(state, generator)


@inline
def _locate(place: Pointer, table: Multiset, key: int) -> None:
    place[_HOME], place[_TAG] = home_of(table, key), tag_of(table, key)


@inline
def _plan(block: Pointer, ends: Pointer, table: Multiset, node_bits: int) -> None:
    """Hash each move's four edges, supposing that the moves before it leave them alone."""
    for index in range(_BLOCK):
        move = offset(block, index)
        a, b = move[_A], move[_B]
        move[_U], move[_V], move[_X], move[_Y] = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    for index in range(_BLOCK):
        move = offset(block, index)
        u, v, x, y = move[_U], move[_V], move[_X], move[_Y]
        _locate(offset(move, _UV), table, _key(u, v, node_bits))
        _locate(offset(move, _XY), table, _key(x, y, node_bits))
        _locate(offset(move, _XV), table, _key(x, v, node_bits))
        _locate(offset(move, _UY), table, _key(u, y, node_bits))
        move[_LOOPS_HERE], move[_LOOPS_BACK] = (u == v) + (x == y), (x == v) + (u == y)
        # A move whose four updates could meet in one slot is marked as out of date.
        apart = (u != x) & (v != y) & ((u != y) | (v != x))
        move[_U] = choose(apart & (move[_XV + _HOME] != move[_UY + _HOME]), u, _NO_NODE)


@inline
def _accepted(ways_here: int, ways_back: int, simple: bool, chance: int, state: Pointer) -> bool:
    """The rule that makes every graph equally likely, however many stub matchings give it."""
    return ways_back == 1 if simple else scaled(chance, ways_here, state) < ways_back


@inline
def _try_planned(
    move: Pointer, ends: Pointer, table: Multiset, node_bits: int, simple: bool, state: Pointer
) -> int:
    """The usual move: four lookups and four stores, with no branch on the outcome."""
    a, b, u, x = move[_A], move[_B], move[_U], move[_X]
    if ends[a] == u and ends[b] == x and ends[a ^ 1] == move[_V] and ends[b ^ 1] == move[_Y]:
        uv = find(table, move[_UV + _HOME], move[_UV + _TAG])
        xy = find(table, move[_XY + _HOME], move[_XY + _TAG])
        xv = find_room(table, move[_XV + _HOME], move[_XV + _TAG])
        uy = find_room(table, move[_UY + _HOME], move[_UY + _TAG])
        if uv.at_home and xy.at_home and xv.at_home and uy.at_home:
            ways_here = uv.multiplicity * xy.multiplicity << move[_LOOPS_HERE]
            ways_back = (xv.multiplicity + 1) * (uy.multiplicity + 1) << move[_LOOPS_BACK]
            made = int(_accepted(ways_here, ways_back, simple, move[_CHANCE], state))
            recount(uv, -made)
            recount(xy, -made)
            recount(xv, made)
            recount(uy, made)
            ends[a], ends[b] = choose(made != 0, x, u), choose(made != 0, u, x)
            return made
    return _try_any(move, ends, table, node_bits, simple, state)


@helper
def _try_any(
    move: Pointer, ends: Pointer, table: Multiset, node_bits: int, simple: bool, state: Pointer
) -> int:
    """The same move with the same outcome, for when the plan does not hold."""
    a, b = move[_A], move[_B]
    u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    if u == x or v == y or a ^ 1 == b:
        return 0
    uv, xy = _key(u, v, node_bits), _key(x, y, node_bits)
    xv, uy = _key(x, v, node_bits), _key(u, y, node_bits)
    # Updating one edge after another also counts the cases in which two of them are the same.
    ways_here = remove(table, uv) * remove(table, xy) << ((u == v) + (x == y))
    ways_back = add(table, xv) * add(table, uy) << ((x == v) + (u == y))
    if _accepted(ways_here, ways_back, simple, move[_CHANCE], state):
        ends[a], ends[b] = x, u
        return 1
    remove(table, xv)
    remove(table, uy)
    add(table, uv)
    add(table, xy)
    return 0


@inline
def _block(pipeline: Ints, number: int) -> Pointer:
    return offset(raw(pipeline), number % _BLOCKS_IN_FLIGHT * _BLOCK_SIZE)


@kernel
def swap_ends(
    edge_ends: Int32s,
    table: Multiset,
    node_bits: int,
    classes: EndClasses,
    simple: bool,
    attempts: int,
    generator: Ints,
    pipeline: Ints,
) -> int:
    """Attempt that many swaps, and return how many were made. `pipeline` starts as zeros."""
    ends, words, state = raw(edge_ends), raw(table.words), raw(generator)
    made = 0
    for number in range(1 - _BLOCKS_IN_FLIGHT, -(-attempts // _BLOCK)):
        due, planned = _block(pipeline, number), _block(pipeline, number + 1)
        drawn = _block(pipeline, number + _BLOCKS_IN_FLIGHT - 1)
        _draw(drawn, len(edge_ends), classes, state)
        _plan(planned, ends, table, node_bits)
        for index in range(min(_BLOCK, attempts - number * _BLOCK) if number >= 0 else 0):
            prefetch(ends, drawn[index + _A])
            prefetch(ends, drawn[index + _B])
            prefetch(words, planned[index + _UV + _HOME])
            prefetch(words, planned[index + _XY + _HOME])
            prefetch(words, planned[index + _XV + _HOME])
            prefetch(words, planned[index + _UY + _HOME])
            made += _try_planned(offset(due, index), ends, table, node_bits, simple, state)
    return made


@kernel
def count_edges(edge_ends: Int32s, table: Multiset, node_bits: int) -> None:
    ends, last = raw(edge_ends), len(edge_ends) - 2
    for a in range(0, len(edge_ends), 2):
        later = min(a + 2 * _EDGES_AHEAD, last)
        prefetch_key(table, _key(ends[later], ends[later + 1], node_bits))
        add(table, _key(ends[a], ends[a + 1], node_bits))
