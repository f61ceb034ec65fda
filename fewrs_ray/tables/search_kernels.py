"""The compiled branch and bound over conjunctions of conditions.

Level k of the walk holds candidates: conjunctions of k conditions that differ in the last. Their
covers are the columns of a matrix, whose bits stand only for the rows of their common parent,
positives first. A step selects one candidate, counts its overlap with each earlier one, and packs
those worth refining into the next level. Level 0 is the language's own matrix, and its one step
selects the whole table.

A quality is a whole number here: the rows squared times the quality that users see.
"""

from typing import NamedTuple

from fewrs_ray.core.arrays import Ints
from fewrs_ray.native.intrinsics import (
    LINE_WORDS,
    Pointer,
    count_columns,
    gather_bits,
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
POSITIVES, NEGATIVES, CONDITIONS = range(3)
LEVEL, FLOOR, HITS, PROGRESS_FIELDS = range(4)

_WORK_BETWEEN_TICKS = 1 << 26
_WORK_OF_A_CANDIDATE = 16


class Goal(NamedTuple):
    depth: int
    gain: int
    """What a positive row adds to a quality."""
    loss: int
    """What a negative row takes from it."""
    two_sided: bool
    all_variants: bool
    only_best: bool
    """Raise the floor past each hit, and keep no list."""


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
def _line(array: Ints, index: int) -> Pointer:
    return offset(raw(array), index * (array.strides[0] >> 3))


@inline
def _score(goal: Goal, positives: int, negatives: int) -> int:
    quality = positives * goal.gain - negatives * goal.loss
    return abs(quality) if goal.two_sided else quality


@inline
def _estimate(goal: Goal, positives: int, negatives: int) -> int:
    """The score of the best subset of these rows, which no refinement can beat."""
    return max(positives * goal.gain, negatives * goal.loss * goal.two_sided)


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
def _count(walk: Walk, goal: Goal, matrix: Pointer, columns: int, split: int, count: int) -> int:
    """Count the selected rows in each column, and return a bound on the best score."""
    chosen, positives, negatives = raw(walk.selection), _line(walk.counts, 0), _line(walk.counts, 1)
    for first in range(0, columns, LINE_WORDS):
        block = offset(matrix, first)
        count_columns(block, chosen, 0, split, offset(positives, first))
        count_columns(block, chosen, split, count, offset(negatives, first))
    best = 0
    for column in range(columns):
        best = max(best, _score(goal, positives[column], negatives[column]))
    return best


@inline
def _record(walk: Walk, k: int, condition: int, positives: int, negatives: int) -> None:
    hit = _line(walk.hits, raw(walk.progress)[HITS])
    raw(walk.progress)[HITS] += 1
    hit[POSITIVES], hit[NEGATIVES], hit[CONDITIONS] = positives, negatives, condition
    for above in range(1, walk.hits.shape[1] - CONDITIONS):
        hit[CONDITIONS + above] = _current(walk, k + 1 - above)[CONDITION] if above <= k else -1


@inline
def _current(walk: Walk, k: int) -> Pointer:
    return offset(_line(walk.candidates, k), _line(walk.levels, k)[CURRENT] * CANDIDATE_FIELDS)


@inline
def _judge(walk: Walk, goal: Goal, families: Pointer, k: int) -> int:
    """Report the refinements that reach the floor. List and count those that may lead to more."""
    progress, parent, kept = raw(walk.progress), _current(walk, k), 0
    family = families[parent[CONDITION]] if k else -1
    for column in range(_line(walk.levels, k)[CURRENT]):
        positives, negatives = _line(walk.counts, 0)[column], _line(walk.counts, 1)[column]
        size, estimate = positives + negatives, _estimate(goal, positives, negatives)
        sibling = offset(_line(walk.candidates, k), column * CANDIDATE_FIELDS)
        if estimate < progress[FLOOR] or size == 0 or families[sibling[CONDITION]] == family:
            continue
        # If one condition adds nothing, this and all its refinements have a shorter description.
        if not goal.all_variants and (size == parent[SIZE] or size == sibling[SIZE]):
            continue
        score = _score(goal, positives, negatives)
        if score >= progress[FLOOR]:
            if goal.only_best:
                progress[FLOOR] = score + 1
            else:
                _record(walk, k, sibling[CONDITION], positives, negatives)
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
def advance(walk: Walk, goal: Goal, covers: Ints, families: Ints) -> bool:
    """Walk on until a tick is due or the hits might overflow. Return whether the walk is over."""
    progress, work = raw(walk.progress), 0
    k, most_hits = progress[LEVEL], len(walk.hits) - len(families)
    while k >= 0 and work < _WORK_BETWEEN_TICKS and progress[HITS] <= most_hits:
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
        work += (level[CURRENT] + LINE_WORDS) * (level[WORDS] + _WORK_OF_A_CANDIDATE)
        best = _count(walk, goal, matrix, level[CURRENT], split, count)
        last = k + 1 == goal.depth
        if last and best < progress[FLOOR]:
            continue
        n_kept = _judge(walk, goal, raw(families), k)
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
            conditions, halves, cover = _line(conjunctions, index), _line(hashes, index), -1
            for place in range(conjunctions.shape[1]):
                cover &= line[conditions[place]]
            halves[0] = wrapping_add(halves[0], cover * key)
            halves[1] = wrapping_add(halves[1], multiply_high(cover, key))
