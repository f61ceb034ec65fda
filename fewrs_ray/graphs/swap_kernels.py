"""The compiled swaps of a graph's edges. `ends[2 * e]` and `ends[2 * e + 1]` are edge e.

A move takes the ends at A and B, of edges u-v and x-y, and makes x-v and u-y. Moves pass through a
pipeline a block at a time: drawn, so that their edges can be prefetched; planned, so that their
buckets can be; and tried, strictly in the order drawn.

An arc's tail is at the even position, and A and B are then two tails or two heads.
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


class Rules(NamedTuple):
    node_bits: int
    simple: bool
    ordered: bool
    """Whether u-v and v-u are counted apart."""
    n_arcs: int
    """So many of the edges, the first ones, have a direction."""


@inline
def _key(u: int, v: int, place_of_u: int, rules: Rules) -> int:
    u_is_second = (rules.ordered & (place_of_u & 1 != 0)) | ((not rules.ordered) & (u > v))
    return (v if u_is_second else u) << rules.node_bits | (u if u_is_second else v)


@inline
def _loops(u: int, v: int, x: int, y: int, rules: Rules) -> int:
    """Those among u-v and x-y that bear on the move: a directed loop has only one way round."""
    return ((u == v) + (x == y)) & -int(rules.simple | (not rules.ordered))


@inline
def _meets_triangle(a: int, loops_back: int, rules: Rules) -> bool:
    """Two arcs in a row, whose swap would make a loop. A third may close them to a triangle."""
    return rules.simple & (loops_back == 1) & (a < 2 * rules.n_arcs)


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
def _plan(block: Pointer, ends: Pointer, table: Multiset, rules: Rules) -> None:
    """Hash each move's four edges, supposing that the moves before it leave them alone."""
    for index in range(_BLOCK):
        move = offset(block, index)
        a, b = move[_A], move[_B]
        move[_U], move[_V], move[_X], move[_Y] = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    for index in range(_BLOCK):
        move = offset(block, index)
        a, u, v, x, y = move[_A], move[_U], move[_V], move[_X], move[_Y]
        _locate(offset(move, _UV), table, _key(u, v, a, rules))
        _locate(offset(move, _XY), table, _key(x, y, a, rules))
        _locate(offset(move, _XV), table, _key(x, v, a, rules))
        _locate(offset(move, _UY), table, _key(u, y, a, rules))
        move[_LOOPS_HERE], move[_LOOPS_BACK] = _loops(u, v, x, y, rules), _loops(x, v, u, y, rules)
        # A move whose four updates could meet in one slot is marked as out of date.
        apart = (u != x) & (v != y) & ((u != y) | (v != x))
        apart &= move[_XV + _HOME] != move[_UY + _HOME]
        move[_U] = choose(apart & (not _meets_triangle(a, move[_LOOPS_BACK], rules)), u, _NO_NODE)


@inline
def _accepted(ways_here: int, ways_back: int, simple: bool, chance: int, state: Pointer) -> bool:
    """The rule that makes every graph equally likely, however many stub matchings give it."""
    return ways_back == 1 if simple else scaled(chance, ways_here, state) < ways_back


@inline
def _try_planned(
    move: Pointer, ends: Pointer, table: Multiset, rules: Rules, state: Pointer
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
            made = int(_accepted(ways_here, ways_back, rules.simple, move[_CHANCE], state))
            recount(uv, -made)
            recount(xy, -made)
            recount(xv, made)
            recount(uy, made)
            ends[a], ends[b] = choose(made != 0, x, u), choose(made != 0, u, x)
            return made
    return _try_any(move, ends, table, rules, state)


@helper
def _try_any(move: Pointer, ends: Pointer, table: Multiset, rules: Rules, state: Pointer) -> int:
    """The same move with the same outcome, for when the plan does not hold."""
    a, b = move[_A], move[_B]
    u, v, x, y = ends[a], ends[a ^ 1], ends[b], ends[b ^ 1]
    if u == x or v == y or a ^ 1 == b:
        return 0
    loops_here, loops_back = _loops(u, v, x, y, rules), _loops(x, v, u, y, rules)
    if _meets_triangle(a, loops_back, rules):
        return _turn_triangle(choose(x == v, a, b), choose(x == v, b, a), ends, table, rules)
    uv, xy = _key(u, v, a, rules), _key(x, y, a, rules)
    xv, uy = _key(x, v, a, rules), _key(u, y, a, rules)
    # Updating one edge after another also counts the cases in which two of them are the same.
    ways_here = remove(table, uv) * remove(table, xy) << loops_here
    ways_back = add(table, xv) * add(table, uy) << loops_back
    if _accepted(ways_here, ways_back, rules.simple, move[_CHANCE], state):
        ends[a], ends[b] = x, u
        return 1
    remove(table, xv)
    remove(table, uy)
    add(table, uv)
    add(table, xy)
    return 0


@helper
def _turn_triangle(a: int, b: int, ends: Pointer, table: Multiset, rules: Rules) -> int:
    """Turn u-x, x-y, y-u round, if all three are single arcs, by exchanging u and x in them.

    No swap can do this. Drawing A and B again undoes it, so the move is symmetric; and since u
    and x are of one class, every position keeps its class.
    """
    u, x, y = ends[a], ends[b], ends[b ^ 1]
    old = _key(u, x, a, rules), _key(x, y, a, rules), _key(y, u, a, rules)
    new = _key(x, u, a, rules), _key(u, y, a, rules), _key(y, x, a, rules)
    if not _holds(table, old[2]):
        return 0
    for key in new:
        if rules.ordered and _holds(table, key):
            return 0
    # The table knows no positions. A search is needed too seldom to be worth an index.
    c = a & 1
    while c < 2 * rules.n_arcs and ((ends[c] != y) | (ends[c ^ 1] != u)):
        c += 2
    if c >= 2 * rules.n_arcs:
        return 0
    for arc in range(3):
        remove(table, old[arc])
        add(table, new[arc])
    ends[a], ends[a ^ 1], ends[b], ends[c ^ 1] = x, u, u, x
    return 1


@helper
def _holds(table: Multiset, key: int) -> bool:
    add(table, key)
    return remove(table, key) > 1


@inline
def _block(pipeline: Ints, number: int) -> Pointer:
    return offset(raw(pipeline), number % _BLOCKS_IN_FLIGHT * _BLOCK_SIZE)


@kernel
def swap_ends(
    edge_ends: Int32s,
    table: Multiset,
    rules: Rules,
    classes: EndClasses,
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
        _plan(planned, ends, table, rules)
        for index in range(min(_BLOCK, attempts - number * _BLOCK) if number >= 0 else 0):
            prefetch(ends, drawn[index + _A])
            prefetch(ends, drawn[index + _B])
            prefetch(words, planned[index + _UV + _HOME])
            prefetch(words, planned[index + _XY + _HOME])
            prefetch(words, planned[index + _XV + _HOME])
            prefetch(words, planned[index + _UY + _HOME])
            made += _try_planned(offset(due, index), ends, table, rules, state)
    return made


@kernel
def count_edges(edge_ends: Int32s, table: Multiset, rules: Rules) -> None:
    ends, last = raw(edge_ends), len(edge_ends) - 2
    for a in range(0, len(edge_ends), 2):
        later = min(a + 2 * _EDGES_AHEAD, last)
        prefetch_key(table, _key(ends[later], ends[later + 1], later, rules))
        add(table, _key(ends[a], ends[a + 1], a, rules))
