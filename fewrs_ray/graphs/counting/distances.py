"""Breadth-first search from many sources at once, with a bit for each.

Only the nodes that a step has newly reached take the next one. So a long, thin graph, in which
the searches share little, costs no more steps than one search at a time would.
"""

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s, Ints
from fewrs_ray.core.protocols import Tick
from fewrs_ray.graphs.counting.adjacency import Adjacency
from fewrs_ray.graphs.data import Graph
from fewrs_ray.native.intrinsics import local_line, offset, popcount, raw
from fewrs_ray.native.jit import kernel
from fewrs_ray.native.memory import aligned_words

_WORDS = 4
_SOURCES = 64 * _WORDS


class Distances(Adjacency):
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.nbytes += (24 * _WORDS + 9) * self.n_nodes
        self.nanoseconds = 12.0 * (self.n_ends + 8 * self.n_nodes) * (1 + self.n_nodes // _SOURCES)

    def mean(self, graph: Graph, tick: Tick) -> float:
        """Over the ordered pairs of nodes that a path joins; 0 if there is none."""
        (rows, entries), n_nodes = self.onward(graph, tick), self.n_nodes
        reached, known, front = aligned_words(3 * n_nodes * _WORDS).reshape(3, -1)
        queue, queued = np.empty(2 * n_nodes + 1, np.int32), np.zeros(n_nodes, np.int8)
        lengths = pairs = 0
        for first in range(0, n_nodes, _SOURCES):
            tick()
            reached[:] = known[:] = 0
            length, found = _search(rows, entries, first, reached, known, front, queue, queued)
            lengths, pairs = lengths + length, pairs + found
        return lengths / max(pairs, 1)


@kernel
def _search(
    rows: Ints,
    entries: AnyArray,
    first: int,
    reached_bits: Ints,
    known_bits: Ints,
    front_bits: Ints,
    queue_nodes: Int32s,
    queued_flags: AnyArray,
) -> tuple[int, int]:
    """The sum of the distances from the sources that start at `first`, and their number."""
    row, entry, queue, queued = raw(rows), raw(entries), raw(queue_nodes), raw(queued_flags)
    reached, known, front, bits = raw(reached_bits), raw(known_bits), raw(front_bits), local_line()
    n_sources = min(_SOURCES, len(queued_flags) - first)
    for source in range(n_sources):
        queue[source] = first + source
        reached[(first + source) * _WORDS + source // 64] = 1 << source % 64
    n_queued, distance, lengths, pairs = n_sources, 0, 0, -n_sources
    active = offset(queue, len(queued_flags) + 1)
    while n_queued:
        n_active = found = 0
        for i in range(n_queued):
            v, before = queue[i], found
            for k in range(_WORDS):
                new = reached[v * _WORDS + k] & ~known[v * _WORDS + k]
                known[v * _WORDS + k] |= new
                front[n_active * _WORDS + k] = new
                found += popcount(new)
            queued[v], active[n_active] = 0, v
            n_active += found > before
        lengths, pairs = lengths + distance * found, pairs + found
        n_queued, distance = 0, distance + 1
        for i in range(n_active):
            for k in range(_WORDS):
                bits[k] = front[i * _WORDS + k]
            for j in range(row[2 * active[i]], row[2 * active[i] + 1]):
                w = entry[j] >> 2
                for k in range(_WORDS):
                    reached[w * _WORDS + k] |= bits[k]
                queue[n_queued] = w
                n_queued += 1 - queued[w]
                queued[w] = 1
    return lengths, pairs
