"""Shuffling the colours of a graph whose edges stay as they are."""

from collections.abc import Iterator

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Int32s
from fewrs_ray.core.errors import counted
from fewrs_ray.core.protocols import ExactSampler
from fewrs_ray.graphs.data import Graph

_BYTES_A_NODE, _WITHIN_STRATA_BYTES_A_NODE = 4, 32
_NANOSECONDS_A_NODE, _WITHIN_STRATA_NANOSECONDS_A_NODE = 15, 40
_NANOSECONDS_A_DRAW = 20_000


class ColourShuffler(ExactSampler):
    def __init__(self, graph: Graph) -> None:
        self.graph, n_nodes = graph, len(graph.colours)
        self.notes = tuple(_cautions(graph))
        plain = graph.strata is None
        self.task_bytes = n_nodes * (_BYTES_A_NODE if plain else _WITHIN_STRATA_BYTES_A_NODE)
        self.scratch_bytes = self.task_bytes - graph.colours.nbytes
        each = _NANOSECONDS_A_NODE if plain else _WITHIN_STRATA_NANOSECONDS_A_NODE
        self.nanoseconds = _NANOSECONDS_A_DRAW + each * n_nodes

    def draw(self, rng: np.random.Generator) -> Graph:
        colours, strata = self.graph.colours.copy(), self.graph.strata
        if strata is None:
            rng.shuffle(colours)
        else:
            shuffle_within(colours, strata, rng)
        return self.graph.with_colours(colours)


def shuffle_within(values: Int32s, groups: AnyArray, rng: np.random.Generator) -> None:
    """Put the values of each group in a uniformly random order, among that group's places."""
    # NumPy sorts keys of 16 bits or fewer by radix.
    groups = groups.astype(np.min_scalar_type(groups.max()))
    drawn = rng.permutation(len(values))
    drawn = drawn[np.argsort(groups[drawn], kind="stable")]
    values[np.argsort(groups, kind="stable")] = values[drawn]


def _cautions(graph: Graph) -> Iterator[str]:
    if graph.strata is None:
        return
    one_of_its_colours = np.zeros(graph.strata.max() + 1, np.int32)
    one_of_its_colours[graph.strata] = graph.colours
    mixed = graph.strata[graph.colours != one_of_its_colours[graph.strata]]
    movable, n_nodes = int(np.isin(graph.strata, mixed).sum()), len(graph.colours)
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
