"""One search of a language for one target: its memory, its start and its results."""

import math
from collections.abc import Iterator

import numpy as np

from fewrs_ray.core.arrays import Flags, Ints, offsets_of
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.memory import aligned_words
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.language import Language, bitset, whole_lines, words_for
from fewrs_ray.tables.leaderboard import Leaderboard

_LEAST_ROOM = 1 << 10
_INDEX_BUFFER_BYTES = 1 << 16
_HEADER_BYTES = 8_000


class Search:
    """Looks for too many positives or, if two-sided, for too many or too few."""

    def __init__(self, language: Language, *, two_sided: bool) -> None:
        self.language, self.two_sided = language, two_sided
        n_conditions, n_rows = len(language.sizes), len(language.rows)
        unit_sizes = language.count_by_unit(np.ones(n_rows, np.bool_))
        n_units, self.n_planes = len(unit_sizes), int(unit_sizes.max()).bit_length()
        most_bits = min(n_rows, 2 * self.n_planes * n_units)

        def words(rows: int) -> int:
            return words_for(min(rows, most_bits)) + 2 * self.n_planes

        # A condition is refined only by wider ones, so a matrix is never both long and broad.
        first = words(most_bits) * whole_lines(n_conditions)
        deeper = max(words(size) * whole_lines(c) for c, size in enumerate(language.sizes.tolist()))
        self.starts = offsets_of(np.array([0, first, *[deeper] * language.depth][: language.depth]))
        self.shapes = {
            "progress": (kernels.PROGRESS_FIELDS,),
            "levels": (language.depth, kernels.LEVEL_FIELDS),
            "candidates": (language.depth + 1, n_conditions + 1, kernels.CANDIDATE_FIELDS),
            "matrices": (int(self.starts[-1]),),
            "shifts": (language.depth, words(most_bits)),
            "selection": (2 * self.n_planes * words_for(n_units) + 1, kernels.SELECTION_FIELDS),
            "counts": (2, whole_lines(n_conditions)),
            "kept": (n_conditions,),
            "hits": (n_conditions, kernels.CONDITIONS + language.depth),
        }
        to_count = 2 * n_rows + max(2 * n_rows, min(8 * n_rows, _INDEX_BUFFER_BYTES))
        if language.unit_starts is not None:
            to_count += 3 * n_rows + 12 * n_units
        selection = 8 * math.prod(self.shapes["selection"])
        to_walk = 8 * sum(map(math.prod, self.shapes.values()))
        self.task_bytes = max(selection + to_count, to_walk) + _HEADER_BYTES

    def best(self, target: Flags, tick: Tick) -> int:
        walk = self._start(target, floor=1, room=0)
        goal = self._goal(target, self.language.depth, all_variants=False, only_best=True)
        tick()
        while not kernels.advance(walk, goal, self.language.covers, self.language.families):
            tick()
        return int(walk.progress[kernels.FLOOR]) - 1

    def leaders(self, target: Flags, count: int, *, all_variants: bool, tick: Tick) -> Ints:
        """The best hits that score at least zero: best first, and shortest first among equals."""
        floor = 0
        # Each shallower search costs little, and hands the next a floor to prune by.
        for depth in range(1, self.language.depth + 1):
            walk = self._start(target, floor, room=max(count, _LEAST_ROOM))
            goal = self._goal(target, depth, all_variants=all_variants, only_best=False)
            board = Leaderboard(self.language, goal, count)
            for hits in self._batches(walk, goal, tick):
                board.add(hits, tick)
                floor = walk.progress[kernels.FLOOR] = max(floor, board.floor)
        return board.hits

    def _goal(
        self, target: Flags, depth: int, *, all_variants: bool, only_best: bool
    ) -> kernels.Goal:
        positives = int(np.count_nonzero(target))
        negatives = len(target) - positives
        return kernels.Goal(depth, negatives, positives, self.two_sided, all_variants, only_best)

    def _batches(self, walk: kernels.Walk, goal: kernels.Goal, tick: Tick) -> Iterator[Ints]:
        over = False
        while not over:
            tick()
            over = kernels.advance(walk, goal, self.language.covers, self.language.families)
            found = walk.progress[kernels.HITS]
            if over or found > len(walk.hits) - len(self.language.families):
                yield walk.hits[:found]
                walk.progress[kernels.HITS] = 0

    def _start(self, target: Flags, floor: int, room: int) -> kernels.Walk:
        """A walk whose first step selects every row. It can hold at least `room` hits."""
        n_conditions, hit_fields = self.shapes["hits"]
        shapes = {**self.shapes, "hits": (n_conditions + room, hit_fields)}

        def zeros(shape: tuple[int, ...]) -> Ints:
            return aligned_words(math.prod(shape)).reshape(shape)

        # Selecting comes first, so that its scratch is freed before the rest is taken.
        selection = zeros(shapes.pop("selection"))
        positive_words = self._select(target, selection)
        negative_words = self._select(~target, selection[positive_words:])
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

    def _select(self, rows: Flags, selection: Ints) -> int:
        """Select each unit once for each binary digit of its rows. Return the words selected."""
        counts, used = self.language.count_by_unit(rows), 0
        for plane in range(self.n_planes):
            masks = bitset(counts & (1 << plane))
            words = np.flatnonzero(masks)
            entries = selection[used : used + len(words)]
            entries[:, kernels.ROW] = words * self.language.covers.shape[1]
            entries[:, kernels.MASK] = masks[words]
            entries[:, kernels.SHIFT] = plane
            used += len(words)
        return used
