"""The swap chain behind `cm` and `polaris`."""

import math

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.protocols import Chain, ChainSampler, Tick
from fewrs_ray.graphs import swap_kernels as kernels
from fewrs_ray.graphs.data import Graph
from fewrs_ray.graphs.end_classes import lay_out
from fewrs_ray.native.memory import aligned_words
from fewrs_ray.native.multiset import empty_multiset, multiset_bytes
from fewrs_ray.native.random import generator_state

_STEPS_BETWEEN_TICKS = 1 << 21
_LEAST_DEFAULT_STEPS = 5_000
_SLOWDOWN_BY_CROWDING = 3
"""Fitted to the sweeps that homophily needs to settle on Brexit and on email-Eu-core."""
_MOST_EDGES_WITH_ROOM = 1 << 16
"""A small graph gets a table of twice the size, whose buckets are hardly ever full."""
_HEADER_BYTES = 8_000
_NANOSECONDS_A_SWAP = {3: 35, 6: 55, 8: 120}
"""By the logarithm of the number of edges: a large chain waits on memory."""


class SwapSampler(ChainSampler):
    """Exchanges the nodes of two edge ends of one class."""

    def __init__(
        self, graph: Graph, *, within_colour: bool, simple: bool, keep_mutual: bool
    ) -> None:
        self.graph, n_arcs, self.classes, crowding = lay_out(
            graph, within_colour=within_colour, keep_mutual=keep_mutual
        )
        node_bits, ordered = len(graph.colours).bit_length(), graph.directed and not keep_mutual
        self.rules = kernels.Rules(node_bits, bool(simple), bool(ordered), n_arcs)
        self.keep_mutual, self.highest_degree = keep_mutual, int(graph.degrees.max())
        n_edges = len(self.graph.edges)
        slowdown = 1 + _SLOWDOWN_BY_CROWDING * min(crowding, 1)
        self.default_sweeps = math.ceil(
            max(math.log(n_edges) * slowdown, _LEAST_DEFAULT_STEPS / n_edges)
        )
        self.capacity = n_edges * (2 if n_edges <= _MOST_EDGES_WITH_ROOM else 1)
        self.task_bytes = (
            8 * (n_edges + kernels.PIPELINE_SIZE) + multiset_bytes(self.capacity) + _HEADER_BYTES
        ) + (graph.edges.nbytes if keep_mutual else 0)
        sizes, times = zip(*_NANOSECONDS_A_SWAP.items(), strict=True)
        self.nanoseconds = n_edges * float(np.interp(math.log10(n_edges), sizes, times))

    def start(self, state: Int32s | None) -> Chain:
        return _SwapChain(self, self.graph.edges if state is None else state)


class _SwapChain(Chain):
    def __init__(self, sampler: SwapSampler, ends: Int32s) -> None:
        self.sampler = sampler
        self.ends = ends.flatten()
        key_bits = 2 * sampler.rules.node_bits
        self.table = empty_multiset(sampler.capacity, key_bits, sampler.highest_degree)
        kernels.count_edges(self.ends, self.table, sampler.rules)

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        steps = math.ceil(sweeps * len(self.ends) / 2)
        generator, scratch = generator_state(rng), aligned_words(kernels.PIPELINE_SIZE)
        made = 0
        for done in range(0, steps, _STEPS_BETWEEN_TICKS):
            tick()
            made += kernels.swap_ends(
                self.ends,
                self.table,
                self.sampler.rules,
                self.sampler.classes,
                min(_STEPS_BETWEEN_TICKS, steps - done),
                generator,
                scratch,
            )
        return made

    def state(self) -> Int32s:
        return self.ends

    def data(self) -> Graph:
        edges = self.ends.reshape(-1, 2)
        if self.sampler.keep_mutual:
            edges = np.concatenate([edges, edges[self.sampler.rules.n_arcs :, ::-1]])
        return self.sampler.graph.with_edges(edges)
