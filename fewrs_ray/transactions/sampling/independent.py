"""The exact sampler that keeps only each item's support."""

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, frozen
from fewrs_ray.core.protocols import ExactSampler
from fewrs_ray.native.intrinsics import raw
from fewrs_ray.native.jit import kernel
from fewrs_ray.native.random import below, generator_state
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions
from fewrs_ray.transactions.transposing import transpose


class ColumnShuffler(ExactSampler):
    def __init__(self, data: Transactions) -> None:
        self.data, self.supports = data, data.supports
        self.task_bytes = SMALL_BYTES + 8 * len(data.items) + 12 * data.n_rows
        self.scratch_bytes = 4 * (len(data.items) + data.n_rows)
        self.nanoseconds = 20_000 + 5 * (len(data.items) + data.n_rows)

    def draw(self, rng: np.random.Generator) -> Transactions:
        n_rows, n_ones = self.data.n_rows, len(self.data.items)
        deck, counts = np.arange(n_rows, dtype=np.int32), np.zeros(n_rows + 2, np.int64)
        rows, items = np.empty(n_ones, np.int32), np.empty(n_ones, np.int32)
        _choose_rows(self.supports, deck, rows, counts[2:], generator_state(rng))
        # Shifted by one, each row's start is its cursor, and ends as the next row's start.
        offsets = np.cumsum(counts, out=counts)[:-1]
        transpose(self.supports, frozen(rows, np.int32), offsets[1:], items)
        return self.data.with_rows(offsets, items)


@kernel
def _choose_rows(
    supports: Ints, all_rows: Int32s, chosen: Int32s, row_lengths: Ints, generator: Ints
) -> None:
    """A partial shuffle for each item, of the rows that get it or of those that do not."""
    deck, out, lengths, state = raw(all_rows), raw(chosen), raw(row_lengths), raw(generator)
    n_rows, done = len(all_rows), 0
    for support in supports:
        shuffled = min(support, n_rows - support)
        for place in range(shuffled):
            other = place + below(state, n_rows - place)
            deck[place], deck[other] = deck[other], deck[place]
        first = 0 if shuffled == support else shuffled
        for place in range(first, first + support):
            out[done] = deck[place]
            lengths[deck[place]] += 1
            done += 1
