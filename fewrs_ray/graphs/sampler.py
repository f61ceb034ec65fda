"""The swap chain behind both graph nulls."""

import math
from typing import NamedTuple

import numpy as np

from fewrs_ray.core.arrays import Int32s, Ints, frozen, offsets_of
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick
from fewrs_ray.graphs import swap_kernels as kernels
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.memory import aligned_words
from fewrs_ray.native.multiset import empty_multiset, multiset_bytes
from fewrs_ray.native.random import generator_state

_STEPS_BETWEEN_TICKS = 1 << 21
_LEAST_DEFAULT_STEPS = 5_000
_SLOWDOWN_BY_CROWDING = 3
"""Fitted to the sweeps that homophily needs to settle on Brexit and on email-Eu-core."""
_HEADER_BYTES = 8_000


class _Blocks(NamedTuple):
    """Consecutive stretches of edges, each joining one pair of classes."""

    lower: Ints
    higher: Ints
    sizes: Ints


class SwapSampler(ChainSampler):
    """Exchanges the nodes of two edge ends of one class: any two, or two of one colour."""

    def __init__(self, graph: Graph, *, within_colour: bool, simple: bool) -> None:
        self.simple = simple
        n_edges = len(graph.edges)
        if within_colour:
            self.graph, blocks = _order_by_colour_pair(graph)
            node_classes = graph.colours
        else:
            only_class = np.zeros(1, np.int64)
            blocks = _Blocks(only_class, only_class, np.array([n_edges]))
            self.graph, node_classes = graph, np.zeros_like(graph.colours)
        self.classes = _end_classes(blocks)
        self.highest_degree = int(graph.degrees.max())
        slowdown = 1 + _SLOWDOWN_BY_CROWDING * min(
            _crowding(graph.degrees, node_classes, blocks), 1
        )
        self.default_sweeps = math.ceil(
            max(math.log(n_edges) * slowdown, _LEAST_DEFAULT_STEPS / n_edges)
        )
        self.task_bytes = (
            8 * (n_edges + kernels.PIPELINE_SIZE) + multiset_bytes(n_edges) + _HEADER_BYTES
        )

    def start(self, state: Int32s | None) -> Chain:
        return _SwapChain(self, self.graph.edges if state is None else state)


class _SwapChain(Chain):
    def __init__(self, sampler: SwapSampler, ends: Int32s) -> None:
        self.sampler = sampler
        self.ends = ends.flatten()
        self.node_bits = len(sampler.graph.colours).bit_length()
        self.table = empty_multiset(len(self.ends) // 2, 2 * self.node_bits, sampler.highest_degree)
        kernels.count_edges(self.ends, self.table, self.node_bits)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        steps = math.ceil(sweeps * len(self.ends) / 2)
        generator, scratch = generator_state(rng), aligned_words(kernels.PIPELINE_SIZE)
        made = 0
        for done in range(0, steps, _STEPS_BETWEEN_TICKS):
            tick()
            made += kernels.swap_ends(
                self.ends,
                self.table,
                self.node_bits,
                self.sampler.classes,
                self.sampler.simple,
                min(_STEPS_BETWEEN_TICKS, steps - done),
                generator,
                scratch,
            )
        return made

    def state(self) -> Int32s:
        return self.ends

    def data(self) -> Graph:
        return self.sampler.graph.with_edges(self.ends.reshape(-1, 2))


def _crowding(degrees: Ints, node_classes: Int32s, blocks: _Blocks) -> float:
    """How many other edges join the nodes of a typical edge, if ends are matched at random.

    Such repeats form and break up slowly, and it is they that get moves refused.
    """
    class_degrees = np.maximum(np.bincount(node_classes, degrees), 1)
    same_node = np.bincount(node_classes, np.square(degrees, dtype=float)) / class_degrees**2
    either_way_round = 1 + (blocks.lower == blocks.higher)
    repeats = blocks.sizes * either_way_round * same_node[blocks.lower] * same_node[blocks.higher]
    return float(np.average(repeats, weights=blocks.sizes))


def _order_by_colour_pair(graph: Graph) -> tuple[Graph, _Blocks]:
    """The edges with the lower colour first, in blocks of one pair of colours."""
    n_colours = len(graph.colour_names)
    # NumPy sorts keys of 16 bits or fewer by radix.
    colours = graph.colours.astype(np.min_scalar_type(n_colours**2))
    first, second = colours[graph.edges[:, 0]], colours[graph.edges[:, 1]]
    pairs = np.minimum(first, second) * n_colours + np.maximum(first, second)
    order = np.argsort(pairs, kind="stable")
    ordered, pairs = graph.take_edges(order, (first > second)[order]), pairs[order]
    starts = np.flatnonzero(np.r_[True, pairs[1:] != pairs[:-1]])
    lower, higher = np.divmod(pairs[starts].astype(np.int64), n_colours)
    return ordered, _Blocks(lower, higher, np.diff(starts, append=len(pairs)))


def _end_classes(blocks: _Blocks) -> kernels.EndClasses:
    """A block of one class is one run of ends; a mixed block is two that interleave."""
    lower, higher, block_sizes = blocks
    mixed, first_end = lower != higher, 2 * offsets_of(block_sizes)[:-1]
    run_class = np.r_[lower, higher[mixed]]
    order = np.argsort(run_class, kind="stable")
    run_class = run_class[order]
    position = np.r_[first_end, first_end[mixed] + 1][order]
    stride = np.r_[1 + mixed, 1 + mixed[mixed]][order]
    numbers = offsets_of(np.r_[block_sizes * (2 - mixed), block_sizes[mixed]][order])

    runs = np.empty((len(order), kernels.RUN_FIELDS), np.int64)
    runs[:, kernels.RUN_STOP] = numbers[1:]
    runs[:, kernels.RUN_BASE] = position - numbers[:-1] * stride
    runs[:, kernels.RUN_STRIDE] = stride
    class_start = numbers[np.searchsorted(run_class, run_class, "left")]
    class_stop = numbers[np.searchsorted(run_class, run_class, "right")]
    runs[:, kernels.CLASS_START] = class_start
    runs[:, kernels.CLASS_SIZE] = class_stop - class_start

    # Sixteen entries a run make it rare to step past the run that the guide names.
    n_ends = int(numbers[-1])
    shift = (n_ends // min(16 * len(runs) + 256, 1 << 22)).bit_length()
    guide = np.searchsorted(numbers[1:], np.arange(0, n_ends, 1 << shift), "right")
    return kernels.EndClasses(frozen(runs, np.int64), frozen(guide, np.int64), shift)
