"""The best subgroups that a search has reported so far."""

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.random import random_words
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.language import Language

_WORDS_BETWEEN_TICKS = 1 << 24
_COVERS_AT_A_TIME = 1 << 12


class Leaderboard:
    def __init__(self, language: Language, goal: kernels.Goal, places: int) -> None:
        self.covers, self.goal, self.places = language.covers, goal, places
        self.hits = np.empty((0, kernels.CONDITIONS + language.depth), np.int64)
        self.hashes = np.empty((0, 2), np.int64)
        self.keys = random_words(np.random.default_rng(0), len(self.covers))

    @property
    def floor(self) -> int:
        """The least score that can still win a place."""
        return int(self._scores(self.hits[-1:])[0]) if len(self.hits) == self.places else 0

    def add(self, new_hits: Ints, tick: Tick) -> None:
        hits = np.r_[self.hits, new_hits]
        conditions = hits[:, kernels.CONDITIONS :]
        lengths = np.count_nonzero(conditions >= 0, axis=1)
        # The sort is stable, so the order of the walk settles what is left.
        order = np.lexsort((lengths, -self._scores(hits)))
        if not self.goal.all_variants:
            hashes = np.r_[self.hashes, self._hashes(new_hits, tick)]
            _, firsts = np.unique(hashes[order].view("V16"), return_index=True)
            order = order[np.sort(firsts)]
            self.hashes = hashes[order[: self.places]]
        self.hits = hits[order[: self.places]]

    def _scores(self, hits: Ints) -> Ints:
        positives, negatives = hits[:, kernels.POSITIVES], hits[:, kernels.NEGATIVES]
        scores: Ints = np.abs(positives * self.goal.gain - negatives * self.goal.loss)
        return scores

    def _hashes(self, hits: Ints, tick: Tick) -> Ints:
        """128 bits for each cover: two different covers share them about once in 2**64."""
        conditions = hits[:, kernels.CONDITIONS :]
        padded = np.where(conditions < 0, conditions[:, :1], conditions)
        hashes = np.zeros((len(hits), 2), np.int64)
        step = min(_COVERS_AT_A_TIME, _WORDS_BETWEEN_TICKS // len(self.covers) + 1)
        for start in range(0, len(hits), step):
            tick()
            piece = slice(start, start + step)
            kernels.hash_covers(padded[piece], self.covers, self.keys, hashes[piece])
        return hashes
