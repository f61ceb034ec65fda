"""One search of a language for one target: its memory, its start and its results."""

import math
from collections.abc import Iterator

import numpy as np

from fewrs_ray.core.arrays import Ints, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.memory import aligned_words
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.language import Language, bitset, whole_lines, words_for
from fewrs_ray.tables.leaderboard import Leaderboard
from fewrs_ray.tables.targets import Counts, Target, Weighing

_LEAST_ROOM = 1 << 10
_INDEX_BUFFER_BYTES = 1 << 16
_HEADER_BYTES = 8_000
_STEPS_TO_START, _STEPS_OF_A_ROW = 40_000, 5
_NANOSECONDS_A_STEP, _WEIGHTED_STEP = 2.5, 12


class Search:
    """Looks for high sums of a target's weights or, if two-sided, for high or low ones."""

    def __init__(self, language: Language, weighing: Weighing | None, *, two_sided: bool) -> None:
        self.language, self.two_sided = language, two_sided
        n_conditions, n_rows = len(language.sizes), len(language.rows)
        n_units, size_planes = len(language.unit_sizes), int(language.unit_sizes.max()).bit_length()
        if weighing is None:
            n_planes, bits_of_a_row = 2 * size_planes, 1
            most_bits = min(n_rows, n_planes * n_units)
        else:
            weight_planes, weight_bits = weighing.digits()
            n_planes, bits_of_a_row = weight_planes + size_planes, weight_planes // 2 + 1
            most_bits = weight_bits + int(np.bitwise_count(language.unit_sizes).sum())

        def words(rows: int) -> int:
            return words_for(min(rows * bits_of_a_row, most_bits)) + n_planes

        # A condition is refined only by wider ones, so a matrix is never both long and broad.
        first = words(n_rows) * whole_lines(n_conditions)
        deeper = max(words(size) * whole_lines(c) for c, size in enumerate(language.sizes.tolist()))
        self.starts = offsets_of(np.array([0, first, *[deeper] * language.depth][: language.depth]))
        self.shapes = {
            "progress": (kernels.PROGRESS_FIELDS,),
            "levels": (language.depth, kernels.LEVEL_FIELDS),
            "candidates": (language.depth + 1, n_conditions + 1, kernels.CANDIDATE_FIELDS),
            "matrices": (int(self.starts[-1]),),
            "shifts": (language.depth, words(n_rows)),
            "selection": (n_planes * (words_for(n_units) + 1), kernels.SELECTION_FIELDS),
            "counts": (2, whole_lines(n_conditions)),
            "kept": (n_conditions,),
            "hits": (n_conditions, kernels.CONDITIONS + language.depth),
        }
        held = to_weigh = 0
        to_count = 2 * n_rows + max(n_rows // 2, min(8 * n_rows, _INDEX_BUFFER_BYTES))
        if weighing is not None:
            held, to_count = 8 * n_rows + 16 * n_units, 18 * n_units
            to_weigh = max(36 * n_rows, 17 * n_rows + 32 * n_units)
        elif language.unit_starts is not None:
            to_count += 4 * n_rows + 12 * n_units
        selection = 8 * math.prod(self.shapes["selection"])
        to_walk = 8 * sum(map(math.prod, self.shapes.values()))
        self.task_bytes = max(to_weigh, held + max(selection + to_count, to_walk)) + _HEADER_BYTES
        steps = _STEPS_TO_START + _STEPS_OF_A_ROW * n_rows + language.words_visited
        self.nanoseconds = steps * (_NANOSECONDS_A_STEP if weighing is None else _WEIGHTED_STEP)

    def best(self, target: Target, tick: Tick) -> int:
        walk = self._start(target, floor=1, room=0)
        goal = self._goal(target, self.language.depth, all_variants=False, only_best=True)
        while not self._advance(walk, goal, target, tick):
            pass
        return int(walk.progress[kernels.FLOOR]) - 1

    def leaders(
        self, target: Target, count: int, tick: Tick, *, floor: int = 0, all_variants: bool = False
    ) -> Iterator[Ints]:
        """For each depth, the best hits that reach the floor: best first, then shortest first."""
        # Each shallower search costs little, and hands the next a floor to prune by.
        for depth in range(1, self.language.depth + 1):
            walk = self._start(target, floor, room=max(count, _LEAST_ROOM))
            goal = self._goal(target, depth, all_variants=all_variants, only_best=False)
            board = Leaderboard(self.language, count, all_variants=all_variants)
            over = False
            while not over:
                over = self._advance(walk, goal, target, tick)
                found = walk.progress[kernels.HITS]
                if over or found > len(walk.hits) - len(self.language.families):
                    board.add(walk.hits[:found], tick)
                    walk.progress[kernels.HITS] = 0
                    floor = walk.progress[kernels.FLOOR] = max(floor, board.floor)
            yield board.hits

    def _goal(
        self, target: Target, depth: int, *, all_variants: bool, only_best: bool
    ) -> kernels.Goal:
        return kernels.Goal(
            depth, target.gain, target.loss, self.two_sided, all_variants, only_best
        )

    def _advance(self, walk: kernels.Walk, goal: kernels.Goal, target: Target, tick: Tick) -> bool:
        tick()
        language = self.language
        return kernels.advance(walk, goal, target.exact, language.covers, language.families)

    def _start(self, target: Target, floor: int, room: int) -> kernels.Walk:
        """A walk whose first step selects every row. It can hold at least `room` hits."""
        n_conditions, hit_fields = self.shapes["hits"]
        shapes = {**self.shapes, "hits": (n_conditions + room, hit_fields)}

        def zeros(shape: tuple[int, ...]) -> Ints:
            return aligned_words(math.prod(shape)).reshape(shape)

        # Selecting comes first, so that its scratch is freed before the rest is taken.
        selection = zeros(shapes.pop("selection"))
        positive_words = self._select(target.above(), selection)
        negative_words = self._select(target.below(), selection[positive_words:])
        walk = kernels.Walk(selection=selection, **{name: zeros(shapes[name]) for name in shapes})
        walk.progress[kernels.FLOOR] = floor
        walk.levels[:, kernels.START] = self.starts[:-1]
        walk.candidates[0, :, kernels.CONDITION] = np.arange(n_conditions + 1)
        walk.candidates[0, -1, kernels.ESTIMATE] = floor
        root = walk.levels[0]
        root[kernels.CURRENT], root[kernels.CANDIDATES] = n_conditions - 1, n_conditions + 1
        root[kernels.POSITIVE_WORDS] = positive_words
        root[kernels.WORDS] = positive_words + negative_words
        return walk

    def _select(self, parts: Counts, selection: Ints) -> int:
        """Select each unit once for each binary one of its count. Return the words selected."""
        used = 0
        for counts, shift in parts:
            for plane in range(int(counts.max()).bit_length()):
                masks = bitset(counts & (1 << plane))
                words = np.flatnonzero(masks)
                entries = selection[used : used + len(words)]
                entries[:, kernels.ROW] = words * self.language.covers.shape[1]
                entries[:, kernels.MASK] = masks[words]
                entries[:, kernels.SHIFT] = shift + plane
                used += len(words)
        return used
