"""The compiled branch and bound over conjunctions of conditions.

Level k of the walk holds candidates: conjunctions of k conditions that differ in the last. Their
covers are the columns of a matrix, whose bits stand only for the rows of their common parent,
positives first. A step selects one candidate, counts its overlap with each earlier one, and packs
those worth refining into the next level. Level 0 is the language's own matrix, and its one step
selects the whole table.

A score is a whole number here. For a yes/no target the two counts give it. With `exact`, they are
sums of coarse weights and give only a bound, and the true weights are summed if that reaches the
floor. Numba compiles the two cases apart, so the first pays nothing for the second.
"""

from typing import NamedTuple

from fewrs_ray.core.arrays import AnyArray, Floats, Ints
from fewrs_ray.native.intrinsics import (
    LINE_WORDS,
    Pointer,
    count_columns,
    gather_bits,
    lowest_bit,
    multiply_high,
    offset,
    popcount,
    raw,
    shift_right,
    wrapping_add,
)
from fewrs_ray.native.jit import inline, kernel

START, STRIDE, POSITIVE_WORDS, WORDS, CANDIDATES, CURRENT, LEVEL_FIELDS = range(7)
CONDITION, SIZE, ESTIMATE, CANDIDATE_FIELDS = range(4)
ROW, MASK, SHIFT, SELECTION_FIELDS = range(4)
SCORE, SUM, ROWS, CONDITIONS = range(4)
LEVEL, FLOOR, HITS, WORK, PROGRESS_FIELDS = range(5)

_WORK_BETWEEN_TICKS = 1 << 26
_WORK_OF_A_CANDIDATE = 16
_MARGIN = 1 + 1e-12
"""Covers the rounding of an estimate."""


class Goal(NamedTuple):
    depth: int
    gain: int
    """What a positive row adds to a sum."""
    loss: int
    """What a negative row takes from it."""
    two_sided: bool
    all_variants: bool
    only_best: bool
    """Raise the floor past each hit, and keep no list."""


class Exact(NamedTuple):
    """What leads from counts of coarse weights to true scores."""

    weights: Ints
    """The true weight of each unit."""
    scales: Floats
    """For each number of rows, what turns their sum into a score. It never rises."""
    step: float
    """What a coarse weight of 1 stands for."""
    most_error: float
    """Of any sum of coarse weights."""
    heaviest: float
    """The most that one row adds to a sum."""
    size_shift: int
    """From this bit up, the count of negatives holds the number of rows."""


class Walk(NamedTuple):
    """All that a search writes. It can be left and resumed between any two steps."""

    progress: Ints
    levels: Ints
    candidates: Ints
    matrices: Ints
    shifts: Ints
    """For each level and word: a bit of that word stands for `1 << shift` rows."""
    selection: Ints
    """The words of the selected cover that are not empty."""
    counts: Ints
    kept: Ints
    hits: Ints


@inline
def _line(array: AnyArray, index: int) -> Pointer:
    return offset(raw(array), index * (array.strides[0] >> 3))


@inline
def _turned(goal: Goal, total: int) -> int:
    return abs(total) if goal.two_sided else total


@inline
def _rows(exact: Exact | None, positives: int, negatives: int) -> int:
    if exact is None:
        return positives + negatives
    return negatives >> exact.size_shift


@inline
def _raised(exact: Exact, coarse: int, size: int) -> float:
    """The most that a true sum over so many rows can be, if its coarse sum is no higher."""
    return coarse * exact.step + min(exact.most_error, size * exact.step / 2)


@inline
def _bound(goal: Goal, exact: Exact | None, positives: int, negatives: int) -> int:
    """At least the score of these rows."""
    if exact is None:
        return _turned(goal, positives * goal.gain - negatives * goal.loss)
    size = negatives >> exact.size_shift
    coarse = _turned(goal, positives - negatives + (size << exact.size_shift))
    return int(_raised(exact, coarse, size) * raw(exact.scales)[size])


@inline
def _estimate(goal: Goal, exact: Exact | None, positives: int, negatives: int) -> int:
    """At least the score of the best subset of these rows, which no refinement can beat."""
    if exact is None:
        return max(positives * goal.gain, negatives * goal.loss * goal.two_sided)
    size = negatives >> exact.size_shift
    coarse = max(positives, (negatives - (size << exact.size_shift)) * goal.two_sided)
    total = _raised(exact, coarse, size)
    # That total takes at least so many rows, and fewer of the heaviest would score no higher.
    fewest = int(min(total / exact.heaviest, size))
    return int(total * raw(exact.scales)[fewest] * _MARGIN)


@inline
def _select(matrix: Pointer, level: Pointer, shifts: Pointer, chosen: Pointer) -> tuple[int, int]:
    """List the current candidate's words. Return where the positives end, and the negatives."""
    column, stride, positive_words = level[CURRENT], level[STRIDE], level[POSITIVE_WORDS]
    split = count = 0
    for word in range(level[WORDS]):
        entry, mask = offset(chosen, count * SELECTION_FIELDS), matrix[word * stride + column]
        entry[ROW], entry[MASK], entry[SHIFT] = word * stride, mask, shifts[word]
        count += mask != 0
        split = count if word < positive_words else split
    return split, count


@inline
def _count(walk: Walk, matrix: Pointer, columns: int, split: int, count: int) -> None:
    """Count the selected bits in each column."""
    chosen, positives, negatives = raw(walk.selection), _line(walk.counts, 0), _line(walk.counts, 1)
    for first in range(0, columns, LINE_WORDS):
        block = offset(matrix, first)
        count_columns(block, chosen, 0, split, offset(positives, first))
        count_columns(block, chosen, split, count, offset(negatives, first))


@inline
def _highest_bound(walk: Walk, goal: Goal, exact: Exact | None, columns: int) -> int:
    positives, negatives, best = _line(walk.counts, 0), _line(walk.counts, 1), 0
    for column in range(columns):
        best = max(best, _bound(goal, exact, positives[column], negatives[column]))
    return best


@inline
def _draft(walk: Walk, k: int, condition: int) -> Pointer:
    """Write a conjunction into the next free hit, without counting it yet."""
    hit = _line(walk.hits, raw(walk.progress)[HITS])
    hit[CONDITIONS] = condition
    for above in range(1, walk.hits.shape[1] - CONDITIONS):
        hit[CONDITIONS + above] = _current(walk, k + 1 - above)[CONDITION] if above <= k else -1
    return hit


@inline
def _cover(line: Pointer, conditions: Pointer, length: int) -> int:
    """One word of a conjunction's cover."""
    cover = -1
    for place in range(length):
        cover &= line[conditions[place]]
    return cover


@inline
def _report(
    progress: Pointer, goal: Goal, exact: Exact | None, covers: Ints, hit: Pointer, length: int
) -> None:
    """Settle a drafted hit's score, and take it if that reaches the floor."""
    score = _turned(goal, hit[SUM])
    if exact is not None:
        total = 0
        for word in range(len(covers)):
            cover = _cover(_line(covers, word), offset(hit, CONDITIONS), length)
            while cover:
                total += raw(exact.weights)[64 * word + lowest_bit(cover)]
                cover &= wrapping_add(cover, -1)
        progress[WORK] += hit[ROWS] + length * len(covers)
        hit[SUM], score = total, int(_turned(goal, total) * raw(exact.scales)[hit[ROWS]])
    if score >= progress[FLOOR]:
        if goal.only_best:
            progress[FLOOR] = score + 1
        else:
            hit[SCORE] = score
            progress[HITS] += 1


@inline
def _current(walk: Walk, k: int) -> Pointer:
    return offset(_line(walk.candidates, k), _line(walk.levels, k)[CURRENT] * CANDIDATE_FIELDS)


@inline
def _judge(
    walk: Walk, goal: Goal, exact: Exact | None, covers: Ints, families: Pointer, k: int
) -> int:
    """Report the refinements that reach the floor. List and count those that may lead to more."""
    progress, parent, kept = raw(walk.progress), _current(walk, k), 0
    family = families[parent[CONDITION]] if k else -1
    for column in range(_line(walk.levels, k)[CURRENT]):
        positives, negatives = _line(walk.counts, 0)[column], _line(walk.counts, 1)[column]
        size = _rows(exact, positives, negatives)
        estimate = _estimate(goal, exact, positives, negatives)
        sibling = offset(_line(walk.candidates, k), column * CANDIDATE_FIELDS)
        if estimate < progress[FLOOR] or size == 0 or families[sibling[CONDITION]] == family:
            continue
        # If one condition adds nothing, this and all its refinements have a shorter description.
        if not goal.all_variants and (size == parent[SIZE] or size == sibling[SIZE]):
            continue
        if _bound(goal, exact, positives, negatives) >= progress[FLOOR]:
            hit = _draft(walk, k, sibling[CONDITION])
            hit[SUM], hit[ROWS] = positives * goal.gain - negatives * goal.loss, size
            _report(progress, goal, exact, covers, hit, k + 1)
        child = offset(_line(walk.candidates, k + 1), kept * CANDIDATE_FIELDS)
        child[CONDITION], child[SIZE], child[ESTIMATE] = sibling[CONDITION], size, estimate
        raw(walk.kept)[kept] = column
        kept += 1
    return kept


@inline
def _pack(walk: Walk, matrix: Pointer, k: int, n_kept: int, split: int, count: int) -> None:
    """Fill level k with the selected bits of the kept columns. No word mixes two weights."""
    level, shifts, kept = _line(walk.levels, k), _line(walk.shifts, k), raw(walk.kept)
    packed = offset(raw(walk.matrices), level[START])
    stride = (n_kept + LINE_WORDS - 1) & -LINE_WORDS
    word, filled, positive_words = -1, 64, 0
    for index in range(count):
        entry = offset(raw(walk.selection), index * SELECTION_FIELDS)
        source, mask, shift = offset(matrix, entry[ROW]), entry[MASK], entry[SHIFT]
        target, bits = offset(packed, word * stride), popcount(mask)
        following = offset(target, stride)
        if filled == 64 or index == split or shift != shifts[word]:
            for column in range(n_kept):
                following[column] = gather_bits(source[kept[column]], mask)
            word, filled = word + 1, bits
        elif filled + bits <= 64:
            for column in range(n_kept):
                target[column] |= gather_bits(source[kept[column]], mask) << filled
            filled += bits
        else:
            for column in range(n_kept):
                gathered = gather_bits(source[kept[column]], mask)
                target[column] |= gathered << filled
                following[column] = shift_right(gathered, 64 - filled)
            word, filled = word + 1, filled + bits - 64
        shifts[word] = shift
        positive_words = word + 1 if index < split else positive_words
    level[STRIDE], level[POSITIVE_WORDS], level[WORDS] = stride, positive_words, word + 1
    level[CANDIDATES], level[CURRENT] = n_kept, 0


@kernel
def advance(walk: Walk, goal: Goal, exact: Exact | None, covers: Ints, families: Ints) -> bool:
    """Walk on until a tick is due or the hits might overflow. Return whether the walk is over."""
    progress = raw(walk.progress)
    progress[WORK] = 0
    k, most_hits = progress[LEVEL], len(walk.hits) - len(families)
    while k >= 0 and progress[WORK] < _WORK_BETWEEN_TICKS and progress[HITS] <= most_hits:
        level = _line(walk.levels, k)
        level[CURRENT] += 1
        if level[CURRENT] == level[CANDIDATES]:
            k -= 1
            continue
        if _current(walk, k)[ESTIMATE] < progress[FLOOR]:
            continue
        if k == 0:
            matrix, split, count = raw(covers), level[POSITIVE_WORDS], level[WORDS]
        else:
            matrix = offset(raw(walk.matrices), level[START])
            split, count = _select(matrix, level, _line(walk.shifts, k), raw(walk.selection))
        progress[WORK] += (level[CURRENT] + LINE_WORDS) * (level[WORDS] + _WORK_OF_A_CANDIDATE)
        _count(walk, matrix, level[CURRENT], split, count)
        last = k + 1 == goal.depth
        if last and _highest_bound(walk, goal, exact, level[CURRENT]) < progress[FLOOR]:
            continue
        n_kept = _judge(walk, goal, exact, covers, raw(families), k)
        if n_kept > 1 and not last:
            k += 1
            _pack(walk, matrix, k, n_kept, split, count)
    progress[LEVEL] = k
    return bool(k < 0)


@kernel
def hash_covers(conjunctions: Ints, covers: Ints, keys: Ints, hashes: Ints) -> None:
    """Add to each pair of `hashes` the two halves of a random linear function of a cover."""
    for word in range(len(covers)):
        line, key = _line(covers, word), raw(keys)[word]
        for index in range(len(conjunctions)):
            cover = _cover(line, _line(conjunctions, index), conjunctions.shape[1])
            halves = _line(hashes, index)
            halves[0] = wrapping_add(halves[0], cover * key)
            halves[1] = wrapping_add(halves[1], multiply_high(cover, key))


@kernel
def sum_covers(
    conjunctions: Ints, covers: Ints, values: AnyArray, tables: AnyArray, sums: AnyArray
) -> None:
    """Add to each of `sums` the `values` of a cover's units, of which each word has 64.

    `tables` is room for the sums of all 16 subsets of each four units of a word.
    """
    for word in range(len(covers)):
        for group in range(16):
            table = _line(tables, group)
            for bit in range(4):
                value = raw(values)[64 * word + 4 * group + bit]
                for subset in range(1 << bit):
                    table[(1 << bit) + subset] = table[subset] + value
        line, subsets = _line(covers, word), raw(tables)
        for index in range(len(conjunctions)):
            cover = _cover(line, _line(conjunctions, index), conjunctions.shape[1])
            if cover:
                total = raw(sums)[index]
                for group in range(16):
                    total += subsets[16 * group + (cover >> 4 * group & 15)]
                raw(sums)[index] = total


@kernel
def sum_shares(
    conjunctions: Ints, covers: Ints, starts: Ints, strata: Ints, tallies: Floats, sums: Floats
) -> None:
    """For each cover, the sum over its rows of the share that it covers of the row's stratum.

    `strata` goes unit by unit, from `starts`. A line of `tallies` holds one over a stratum's rows,
    then room for the cover that last met it, and for the rows that this had of it.
    """
    for index in range(len(conjunctions)):
        total = 0.0
        for word in range(len(covers)):
            cover = _cover(_line(covers, word), _line(conjunctions, index), conjunctions.shape[1])
            while cover:
                unit = 64 * word + lowest_bit(cover)
                for row in range(raw(starts)[unit], raw(starts)[unit + 1]):
                    tally = _line(tallies, raw(strata)[row])
                    seen = tally[2] if tally[1] == index else 0.0
                    total += (2 * seen + 1) * tally[0]
                    tally[1], tally[2] = index, seen + 1
                cover &= wrapping_add(cover, -1)
        raw(sums)[index] = total
