"""The null models for graphs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from fewrs_ray.core.errors import InputError, counted, require_flag
from fewrs_ray.core.protocols import ChainSampler, NullModel

if TYPE_CHECKING:
    from fewrs_ray.graphs.data import Graph


@dataclass(frozen=True, kw_only=True)
class _SwapNull(NullModel):
    kind: ClassVar[str] = "graph"
    within_colour: ClassVar[bool]
    preserved: ClassVar[str]

    simple: bool = False
    """Allow no loop and no repeated edge. Choose this if your network can hold none."""

    def __post_init__(self) -> None:
        require_flag("simple", self.simple)

    def describe(self) -> str:
        return self.preserved + (", with no loop or repeated edge" if self.simple else "")

    def prepare(self, data: "Graph") -> ChainSampler:
        from fewrs_ray.graphs.data import count_loops_and_repeats
        from fewrs_ray.graphs.sampler import SwapSampler

        if self.simple:
            loops, repeats = count_loops_and_repeats(data.edges)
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
    preserved: ClassVar[str] = "every node's degree"


@dataclass(frozen=True, kw_only=True)
class Polaris(_SwapNull):
    """Keeps the degrees, and the number of edges between each pair of colours."""

    name: ClassVar[str] = "polaris"
    within_colour: ClassVar[bool] = True
    preserved: ClassVar[str] = (
        "every node's degree and the number of edges between each pair of colours"
    )
