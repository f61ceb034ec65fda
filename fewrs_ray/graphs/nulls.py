"""The null models for graphs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar

from fewrs_ray.core.declarations import Need, Option
from fewrs_ray.core.errors import InputError, counted, require_flag
from fewrs_ray.core.protocols import ChainSampler, ExactSampler, NullModel
from fewrs_ray.graphs import traits

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


@dataclass(frozen=True, kw_only=True)
class _SwapNull(NullModel):
    kind: ClassVar[str] = "graph"
    needs: ClassVar[tuple[Need, ...]] = (traits.NO_STRATA,)
    within_colour: ClassVar[bool]

    simple: Annotated[
        bool,
        Option("Allow no loop and no repeated edge. Choose this if your network can hold none."),
    ] = False

    def __post_init__(self) -> None:
        require_flag("simple", self.simple)

    def preserved(self) -> frozenset[str]:
        kept = {
            traits.DEGREES: True,
            traits.COLOUR_SIZES: True,
            traits.COLOUR_PAIRS: self.within_colour,
            traits.SIMPLE: self.simple,
        }
        return frozenset(filter(kept.get, kept))

    def describe(self) -> str:
        pairs = f" and {traits.COLOUR_PAIRS}" if self.within_colour else ""
        return traits.DEGREES + pairs + (f", with {traits.SIMPLE}" if self.simple else "")

    def prepare(self, data: "Graph") -> ChainSampler:
        from fewrs_ray.graphs.sampler import SwapSampler

        if self.simple:
            loops, repeats = data.loops_and_repeats
            if loops or repeats:
                raise InputError(
                    f"The graph has {counted(loops, 'loop')} and "
                    f"{counted(repeats, 'repeated edge')}, which a null over simple graphs cannot "
                    "hold. Leave out --simple, or take out the loops and use --merge-repeats."
                )
        return SwapSampler(data, within_colour=self.within_colour, simple=self.simple)


@dataclass(frozen=True, kw_only=True)
class ConfigurationModel(_SwapNull):
    """Uniform over the multigraphs, or the simple graphs, that have the same degrees."""

    name: ClassVar[str] = "cm"
    within_colour: ClassVar[bool] = False
    title: ClassVar[str] = "Rewire the edges at random"


@dataclass(frozen=True, kw_only=True)
class Polaris(_SwapNull):
    """Keeps the degrees, and the number of edges between each pair of colours."""

    name: ClassVar[str] = "polaris"
    within_colour: ClassVar[bool] = True
    title: ClassVar[str] = "Rewire the edges, keeping how the colours mix"


@dataclass(frozen=True, kw_only=True)
class ShuffledLabels(NullModel):
    """Keeps the edges, and deals the colours out to the nodes again, uniformly.

    If the graph has strata, a colour moves only among the nodes of its own stratum. Each resample
    is drawn exactly, with no chain, and shares its edges with the data.

    Examples
    --------
    >>> import fewrs_ray as fr
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> fr.run(club, null=fr.ShuffledLabels(), statistic=fr.Homophily()).significant
    ['homophily']
    """

    name: ClassVar[str] = "labels"
    kind: ClassVar[str] = "graph"
    title: ClassVar[str] = "Shuffle the colours, keeping the edges"
    needs: ClassVar[tuple[Need, ...]] = (traits.COLOURS,)

    def preserved(self) -> frozenset[str]:
        return frozenset({traits.EDGES, traits.DEGREES, traits.MUTUAL_ARCS, traits.COLOUR_SIZES})

    def describe(self) -> str:
        return f"{traits.EDGES} and {traits.COLOUR_SIZES}"

    def prepare(self, data: "Graph") -> ExactSampler:
        from fewrs_ray.graphs.labels import ColourShuffler

        return ColourShuffler(data)
