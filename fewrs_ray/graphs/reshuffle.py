"""The reshuffle chain for multigraphs, which streams through memory where swaps jump about in it.

A step breaks the copies of each edge into bundles, as the cycles of a random permutation would,
and shuffles the ends of the bundles of each length within their classes. It is a Burnside process
(Jerrum, 1993), so it is reversible and makes every multigraph equally likely.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick, no_tick
from fewrs_ray.core.strata import shuffle_within
from fewrs_ray.graphs import reshuffle_kernels as kernels
from fewrs_ray.graphs.data import Graph, chance_of_same_node
from fewrs_ray.native.random import generator_state

_ROUNDING = 1e-9
_SLOTS_AN_EDGE = 4
_NANOSECONDS_AN_EDGE = 30
_BYTES_A_SLOT, _BYTES_A_PILE, _BYTES_A_LENGTH, _HEADER_BYTES = 10, 48, 200, 16_000
_LEAST_DEFAULT_STEPS = 8
_SLOWDOWN_BY_CROWDING = 3
"""Fitted to the steps that homophily needs to settle on graphs with very well-linked nodes."""
_MOST_STEPS_TO_PILE_UP, _MOST_WORK_TO_PILE_UP = 40, 40_000_000
"""In steps, and in steps times edges: about a second. Beyond that the drift check must tell."""


class Piles(NamedTuple):
    """Fixed, and not fitted to the machine's caches, since a seed's resamples depend on them."""

    edges: int = 1 << 14
    """A pile has about this many edges, or four times as many ends, unless that makes too many."""
    most: int = 1 << 11
    between_ticks: int = 1 << 22


class ReshuffleSampler(ChainSampler):
    whole_steps = True

    def __init__(self, graph: Graph, *, within_colour: bool, piles: Piles | None = None) -> None:
        self.graph, self.piles, n_edges = graph, piles or Piles(), len(graph.edges)
        n_colours = len(graph.colour_names) if within_colour else 1
        colours = graph.colours if within_colour else np.zeros_like(graph.colours)
        sizes = np.concatenate([np.bincount(colours, d, n_colours) for d in graph.end_degrees])
        self.default_sweeps = _default_steps(graph, colours)
        self.nanoseconds = _NANOSECONDS_AN_EDGE * n_edges

        pile_edges = max(min(self.piles.edges, n_edges), -(-n_edges // self.piles.most))
        self.n_hash_piles = -(-n_edges // pile_edges)
        self.n_slots = 1 << (_SLOTS_AN_EDGE * pile_edges - 1).bit_length()
        piles_a_class = np.int64(1) << np.frexp(sizes // (4 * pile_edges))[1]
        first_piles = offsets_of(piles_a_class)
        self.n_end_piles = int(first_piles[-1])
        self.classes = kernels.Classes(
            frozen(colours, np.min_scalar_type(n_colours - 1).type),  # Narrow, to stay in cache.
            -int(within_colour),
            n_colours * int(graph.directed),
            frozen(first_piles[:-1] << kernels.PILE_BITS | piles_a_class - 1, np.int64),
        )
        self.task_bytes = (
            2 * graph.edges.nbytes
            + _BYTES_A_SLOT * self.n_slots
            + _BYTES_A_PILE * (self.n_hash_piles + self.n_end_piles)
            + _BYTES_A_LENGTH * math.isqrt(2 * n_edges)
            + _HEADER_BYTES
        )

    def start(self, state: Int32s | None) -> Chain:
        return _ReshuffleChain(self, self.graph.edges if state is None else state)


class _ReshuffleChain(Chain):
    def __init__(self, sampler: ReshuffleSampler, ends: Int32s) -> None:
        self.sampler, self.directed = sampler, bool(sampler.graph.directed)
        self.edges: Ints = ends.flatten().view(np.int64)
        self.spare = np.empty_like(self.edges)
        self.tally = _empty_tally(sampler.n_slots)
        self.steps_owed = 0.0
        self.pile_sizes, self.fingerprint = self._count_by_hash(no_tick)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        """A part of a step is carried over, so that two halves of an odd length make the whole."""
        changes, self.steps_owed = 0, self.steps_owed + sweeps
        while self.steps_owed > 1 - _ROUNDING:
            self.steps_owed -= 1
            before = self.fingerprint
            self._step(rng, tick)
            self.pile_sizes, self.fingerprint = self._count_by_hash(tick)
            changes += self.fingerprint != before
        return changes

    def state(self) -> Int32s:
        return self.edges.view(np.int32)

    def data(self) -> Graph:
        return self.sampler.graph.with_edges(self.state().reshape(-1, 2))

    def _step(self, rng: np.random.Generator, tick: Tick) -> None:
        n_single, n_other = self._break_into_bundles(rng, tick)
        others, place = self.spare[:n_other], n_single
        others.sort()
        kinds = list(_by_kind(others))
        for piece in self._pieces(others, tick):
            kernels.redeem(piece, self.edges)
        for length, set_aside, bundles in kinds:
            copies = self.edges[place : place + length * len(bundles)]
            if not set_aside:
                self._shuffle_ends(bundles, copies, rng, tick)
            copies.reshape(-1, length)[:] = bundles[:, None]
            place += len(copies)
        if n_single:
            self._shuffle_ends(self.edges[:n_single], self.spare, rng, tick)

    def _count_by_hash(self, tick: Tick) -> tuple[Ints, int]:
        sizes = np.zeros(self.sampler.n_hash_piles, np.int64)
        pieces = self._pieces(self.edges, tick)
        return sizes, sum(kernels.count_by_hash(p, self.directed, sizes) for p in pieces) % 2**64

    def _break_into_bundles(self, rng: np.random.Generator, tick: Tick) -> list[int]:
        """Equal edges meet in one pile. Returns the numbers of single and of other bundles."""
        bounds, generator = offsets_of(self.pile_sizes), generator_state(rng)
        cursors, counts = bounds[:-1].copy(), np.zeros(2, np.int64)
        for piece in self._pieces(self.edges, tick):
            kernels.deal_by_hash(piece, self.directed, cursors, self.spare)
        for batch in self._batches(bounds, tick):
            left = batch
            while len(left) > 1:
                done = kernels.break_into_bundles(
                    self.spare, left, self.directed, self.tally, self.edges, counts, generator
                )
                if len(left := left[done:]) > 1:
                    self.tally = _empty_tally(2 * len(self.tally.slots))
        numbers: list[int] = counts.tolist()
        return numbers

    def _shuffle_ends(self, edges: Ints, room: Ints, rng: np.random.Generator, tick: Tick) -> None:
        """Dealing to piles at random and shuffling each pile makes every order equally likely."""
        classes, ends, dealt = self.sampler.classes, edges.view(np.int32), room.view(np.int32)
        if len(ends) < self.sampler.n_end_piles:  # Piles would cost more than the ends.
            tick()
            sides = np.arange(len(ends)) % 2 * classes.heads_from
            shuffle_within(ends, classes.colours[ends & classes.node_mask] + sides, rng)
            return
        generator, sizes = generator_state(rng), np.zeros(self.sampler.n_end_piles, np.int64)
        rehearsal, block = generator.copy(), np.zeros(kernels.SCRATCH_SIZE, np.int64)
        for piece in self._pieces(ends, tick):
            kernels.count_at_random(piece, classes, sizes, rehearsal, block)
        bounds = offsets_of(sizes)
        cursors = bounds[:-1].copy()
        for piece in self._pieces(ends, tick):
            kernels.deal_at_random(piece, classes, cursors, dealt, generator, block)
        for batch in self._batches(bounds, tick):
            kernels.shuffle_piles(dealt, batch, generator)
        for piece in self._pieces(ends, tick):
            kernels.hand_back(piece, bounds, dealt)

    def _pieces(self, array: AnyArray, tick: Tick) -> Iterator[AnyArray]:
        size = self.sampler.piles.between_ticks
        for start in range(0, len(array), size):
            tick()
            yield array[start : start + size]

    def _batches(self, bounds: Ints, tick: Tick) -> Iterator[Ints]:
        """The bounds of a few piles at a time."""
        n_piles = len(bounds) - 1
        size = max(1, n_piles * self.sampler.piles.between_ticks // int(bounds[-1]))
        for start in range(0, n_piles, size):
            tick()
            yield bounds[start : start + size + 1]


def _by_kind(tickets: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Each stretch of sorted tickets, after its bundles' length and whether they are set aside."""
    while len(tickets):
        kind = int(tickets[0]) >> kernels.ROW_BITS
        count = tickets.searchsorted(((kind + 1) << kernels.ROW_BITS) - 1, "right")
        yield *divmod(kind, 2), tickets[:count]
        tickets = tickets[count:]


def _empty_tally(n_slots: int) -> kernels.Tally:
    room = n_slots // 2
    return kernels.Tally(
        np.empty(n_slots, np.int32), np.empty(room, np.int64), np.empty(room, np.int32)
    )


def _default_steps(graph: Graph, colours: Int32s) -> int:
    """What settles last is the number of repeats, whose error halves with each step.

    A graph with none is the square root of their expected number away, in standard deviations. The
    hub's chain brings that below one, and a resample's own divides it by as much again. Crowding is
    how many other edges join a typical edge's nodes; where it is high, the error falls more slowly.
    It is taken at its worst, which is when every edge stays within one colour.
    """
    repeats = sum(
        float(np.sum(np.square(np.bincount(colours, each) * chance_of_same_node(each, colours))))
        for each in graph.end_degrees
    )
    crowding = repeats / graph.edges.size
    halvings = math.log2(1 + min(crowding, 1) * len(graph.edges) / 2) / 2
    steps = halvings + _SLOWDOWN_BY_CROWDING * math.log2(1 + crowding)
    affordable = min(_MOST_STEPS_TO_PILE_UP, _MOST_WORK_TO_PILE_UP // len(graph.edges))
    piling_up = min(_steps_to_pile_up(graph.degrees), affordable)
    return math.ceil(max(steps, piling_up, _LEAST_DEFAULT_STEPS))


def _steps_to_pile_up(degrees: Ints) -> float:
    """Nodes of more than the square root of all ends spend the excess on repeats among themselves.

    Their ends meet by chance, so the excess falls by about three times their share of all ends in
    a step. It has settled when less than that square root is left.
    """
    n_ends = int(degrees.sum())
    cutoff = math.sqrt(n_ends)
    beyond = degrees[degrees > cutoff]
    excess = float(np.sum(beyond - cutoff))
    return math.log1p(excess / cutoff) * n_ends / (3 * max(int(beyond.sum()), 1))
