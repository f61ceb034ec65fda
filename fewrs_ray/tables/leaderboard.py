"""The best subgroups that a search has reported so far."""

import numpy as np

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.native.random import random_words
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.language import Language


class Leaderboard:
    def __init__(self, language: Language, places: int, *, all_variants: bool) -> None:
        self.language, self.places, self.all_variants = language, places, all_variants
        self.hits = np.empty((0, kernels.CONDITIONS + language.depth), np.int64)
        self.hashes = np.empty((0, 2), np.int64)
        self.keys = random_words(np.random.default_rng(0), len(language.covers))

    @property
    def floor(self) -> int:
        """The least score that can still win a place."""
        return int(self.hits[-1, kernels.SCORE]) if len(self.hits) == self.places else 0

    def add(self, new_hits: Ints, tick: Tick) -> None:
        hits = np.r_[self.hits, new_hits]
        conditions = hits[:, kernels.CONDITIONS :]
        lengths = np.count_nonzero(conditions >= 0, axis=1)
        # The sort is stable, so the order of the walk settles what is left.
        order = np.lexsort((lengths, -hits[:, kernels.SCORE]))
        if not self.all_variants:
            hashes = np.r_[self.hashes, self._hashes(new_hits, tick)]
            _, firsts = np.unique(hashes[order].view("V16"), return_index=True)
            order = order[np.sort(firsts)]
            self.hashes = hashes[order[: self.places]]
        self.hits = hits[order[: self.places]]

    def _hashes(self, hits: Ints, tick: Tick) -> Ints:
        """128 bits for each cover: two different covers share them about once in 2**64."""
        hashes = np.zeros((len(hits), 2), np.int64)
        for piece, padded in self.language.in_pieces(hits[:, kernels.CONDITIONS :], tick):
            kernels.hash_covers(padded, self.language.covers, self.keys, hashes[piece])
        return hashes
