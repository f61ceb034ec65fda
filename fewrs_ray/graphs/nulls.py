"""The null models for graphs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, ClassVar

from fewrs_ray.core.declarations import Need, Option, documented
from fewrs_ray.core.errors import InputError, counted, require_flag
from fewrs_ray.core.protocols import ChainSampler, ExactSampler, NullModel
from fewrs_ray.core.strata import Shuffler
from fewrs_ray.graphs import traits

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph

_LEAST_EDGES_TO_RESHUFFLE = 100_000


@dataclass(frozen=True, kw_only=True)
class _Rewiring(NullModel):
    kind: ClassVar[str] = "graph"
    needs: ClassVar[tuple[Need, ...]] = (traits.NO_STRATA,)
    within_colour: ClassVar[bool]

    simple: Annotated[
        bool,
        Option("Allow no loop and no repeated edge. Choose this if your network can hold none."),
    ] = False
    keep_mutual: Annotated[
        bool,
        Option("In a directed graph, keep every node's number of mutual arcs. Implies --simple."),
    ] = False

    def __post_init__(self) -> None:
        require_flag("simple", self.simple)
        require_flag("keep_mutual", self.keep_mutual)
        if self.keep_mutual:
            object.__setattr__(self, "simple", True)

    def preserved(self) -> frozenset[str]:
        kept = {
            traits.DEGREES: True,
            traits.COLOUR_SIZES: True,
            traits.COLOUR_PAIRS: self.within_colour,
            traits.MUTUAL_ARCS: self.keep_mutual,
            traits.SIMPLE: self.simple,
        }
        return frozenset(filter(kept.get, kept))

    def describe(self) -> str:
        further = (traits.MUTUAL_ARCS, traits.COLOUR_PAIRS)
        kept = " and ".join([traits.DEGREES, *(p for p in further if p in self.preserved())])
        return kept + (f", with {traits.SIMPLE}" if self.simple else "")

    def prepare(self, data: "Graph") -> ChainSampler:
        from fewrs_ray.graphs.sampler import SwapSampler

        self._check(data)
        return SwapSampler(
            data, within_colour=self.within_colour, simple=self.simple, keep_mutual=self.keep_mutual
        )

    def chain_for(self, data: "Graph") -> str:
        is_large = len(data.edges) >= _LEAST_EDGES_TO_RESHUFFLE
        return "reshuffle" if is_large and not self.simple else "swap"

    def prepare_chain(self, data: "Graph", chain: str) -> ChainSampler:
        from fewrs_ray.graphs.reshuffle import ReshuffleSampler

        if self.simple:
            raise InputError(
                "Reshuffling makes loops and repeated edges, which a null over simple graphs "
                "cannot hold. Give --chain swap, or leave --chain out."
            )
        return ReshuffleSampler(data, within_colour=self.within_colour)

    def _check(self, graph: "Graph") -> None:
        if self.keep_mutual and not graph.directed:
            raise InputError(
                "Only a directed graph has mutual arcs. Give --directed, or leave out "
                "--keep-mutual."
            )
        if self.simple and not graph.is_simple:
            loops, repeats = graph.loops_and_repeats
            options = "--simple or --keep-mutual" if self.keep_mutual else "--simple"
            raise InputError(
                f"The graph has {counted(loops, 'loop')} and {counted(repeats, 'repeated edge')}, "
                "which a null over simple graphs cannot hold. Give --simplify to drop them, or "
                f"give --null {self.name} without {options}."
            )


@documented
@dataclass(frozen=True, kw_only=True)
class ConfigurationModel(_Rewiring):
    """Uniform over the multigraphs, or the simple graphs, that have the same degrees.

    In a directed graph, every node keeps both its in-degree and its out-degree.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> fr.run(club, null=fr.ConfigurationModel(simple=True), statistic="homophily").significant
    ['homophily']
    """

    name: ClassVar[str] = "cm"
    within_colour: ClassVar[bool] = False
    title: ClassVar[str] = "Rewire the edges at random"


@documented
@dataclass(frozen=True, kw_only=True)
class Polaris(_Rewiring):
    """Keeps the degrees, and the number of edges between each pair of colours.

    In a directed graph, it keeps the in-degrees, the out-degrees, and the number of arcs from each
    colour to each.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> (resample,) = fr.resamples(club, null=fr.Polaris(), n_resamples=1, seed=0)
    >>> bool((resample.degrees == club.degrees).all())
    True
    """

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
        return Shuffler(data.colours, data.strata, data.with_colours, ("colour", "node"))
