"""Shuffling the colours of a graph whose edges stay as they are."""

from collections.abc import Iterator

import numpy as np

from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import ExactSampler
from fewrs_ray.core.strata import SHUFFLING_BYTES, count_movable, shuffle_within
from fewrs_ray.graphs.data import Graph

_NANOSECONDS_A_NODE, _WITHIN_STRATA_NANOSECONDS_A_NODE = 15, 40
_NANOSECONDS_A_DRAW = 20_000


class ColourShuffler(ExactSampler):
    def __init__(self, graph: Graph) -> None:
        self.graph, n_nodes = graph, len(graph.colours)
        self.notes = tuple(_cautions(graph))
        plain = graph.strata is None
        self.scratch_bytes = 0 if plain else SHUFFLING_BYTES * n_nodes
        self.task_bytes = self.scratch_bytes + graph.colours.nbytes
        each = _NANOSECONDS_A_NODE if plain else _WITHIN_STRATA_NANOSECONDS_A_NODE
        self.nanoseconds = _NANOSECONDS_A_DRAW + each * n_nodes

    def draw(self, rng: np.random.Generator) -> Graph:
        colours, strata = self.graph.colours.copy(), self.graph.strata
        if strata is None:
            rng.shuffle(colours)
        else:
            shuffle_within(colours, strata, rng)
        return self.graph.with_colours(colours)


def _cautions(graph: Graph) -> Iterator[str]:
    if graph.strata is None:
        return
    movable, n_nodes = count_movable(graph.colours, graph.strata), len(graph.colours)
    remedy = "Give --within a column with larger groups, or leave it out."
    if not movable:
        yield (
            "No colour can move, since no stratum holds two colours: every resample is the data "
            f"itself, so the test cannot find anything. {remedy}"
        )
    elif 2 * movable < n_nodes:
        yield (
            f"Only {movable:,} of the {counted(n_nodes, 'node')} lie in a stratum that holds two "
            f"colours. The others keep theirs in every resample, which costs power. {remedy}"
        )
