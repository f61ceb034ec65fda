"""What a kind of data, a null model and a statistic must provide.

A null model or a statistic is a small description: a name and options. Preparing it for one data
set gives a sampler or an evaluator, which holds whatever all resamples share and travels to the
workers once.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.declarations import Need as Need
from fewrs_ray.core.declarations import Option as Option
from fewrs_ray.core.declarations import Wording as Wording
from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.errors import InputError

Tick = Callable[[], None]
"""Called between pieces of long work. It raises when the run has been cancelled."""

State = Any
"""A chain's position. That of a built-in null is one array, which can be stored."""

MOST_POWER = {"n_resamples": "auto", "alternative": "two-sided", "normalisation": "pooled"}
"""The `defaults` that suit a fixed family."""


def no_tick() -> None:
    """The tick of work that nobody can cancel."""


class Dataset(ABC):
    """Data of a built-in kind, which can be stored, uploaded and described."""

    kind: ClassVar[str]
    notes: tuple[str, ...]

    @abstractmethod
    def summary(self) -> dict[str, int]:
        """The counts that say what was read."""

    @abstractmethod
    def to_arrays(self) -> dict[str, Any]:
        """The whole content, as one-dimensional NumPy or Arrow arrays."""

    @classmethod
    @abstractmethod
    def from_arrays(cls, arrays: Mapping[str, Any], notes: tuple[str, ...]) -> Self:
        """Rebuild from Arrow arrays. They may come from anyone: raise ValueError if unsound."""

    @abstractmethod
    def write_text(self, stem: str) -> list[str]:
        """Write files that this kind's reader reads back, and return their paths."""

    def descriptions(self) -> dict[str, str]:
        """Phrases for reports, about what the counts do not tell."""
        return {}

    def __repr__(self) -> str:
        counts = ", ".join(f"{name}={count}" for name, count in self.summary().items())
        return f"{type(self).__name__}({counts})"


class Chain(ABC):
    """One running Markov chain, changed in place."""

    @abstractmethod
    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        """Run reversibly, and return how many moves changed the data."""

    @abstractmethod
    def state(self) -> State: ...

    @abstractmethod
    def data(self) -> Any:
        """The present resample. It may share memory with the chain."""


class Sampler:
    version: ClassVar[int] = 1
    """Raise it when a seed stops giving the same resamples: stored runs check it."""

    task_bytes: int = 0
    """The most memory that one resample needs, beyond what tasks share."""

    scratch_bytes: int = 0
    """The part of that which is free again by the time that the resample is evaluated."""

    notes: tuple[str, ...] = ()
    """Warnings for the result, such as that little can move."""

    nanoseconds: float | None = None
    """Roughly what one draw, or one sweep, takes. Work it out from what the null preserves."""


class ExactSampler(Sampler, ABC):
    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Any: ...


class ChainSampler(Sampler, ABC):
    default_sweeps: int
    """It may depend only on what the null preserves, or the hub's guarantee is lost."""
    whole_steps: bool = False
    """Whether a sweep cannot be split, so that a chain's length is rounded up."""

    @abstractmethod
    def start(self, state: State | None) -> Chain:
        """A chain at a copy of `state`, or at the observed data."""


@dataclass(frozen=True)
class Observed:
    """The analyses of the observed data; for a search, the best ones, best first."""

    names: Sequence[str]
    values: Floats
    scores: Floats | None = None
    """Only a search has them, on the scale of its resamples' maxima."""
    details: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Further columns of plain values, one value for each analysis."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    next_score: float | None = None
    """The best score that a search left off its list."""
    epsilon: float = sys.float_info.epsilon
    """The precision in which the values were computed, which decides what a tie is."""
    steps: Floats | None = None
    """The least by which each value can change: 1 for a count, 0 if that is unknown."""
    slack: float | None = None
    """The gap within which a search's scores tie, if it knows better than `epsilon`."""


class Evaluator(ABC):
    task_bytes: int = 0
    findings_bytes: int = 0
    """What `findings` needs on top of that."""
    nanoseconds: float | None = None
    """Roughly what one evaluation takes. Work it out from what the null preserves."""

    def count_values(self) -> int:
        """How many a resample gives. Each costs time and memory until the verdict."""
        return len(getattr(self, "names", ())) or 1

    @abstractmethod
    def observe(self, data: Any, tick: Tick) -> Observed: ...

    @abstractmethod
    def evaluate(self, data: Any, tick: Tick) -> Floats:
        """Every analysis of a fixed family, or the one maximum of a search."""

    def findings(self, data: Any, threshold: float, tick: Tick) -> Observed | None:
        """A search's few analyses that score above `threshold` and each tell something new."""
        return None


class FixedFamily(Evaluator):
    """Analyses whose names are known before any is computed."""

    names: Sequence[str]
    steps: Floats | float = 0.0
    """As in `Observed`, for all or for each."""

    def observe(self, data: Any, tick: Tick) -> Observed:
        steps = np.broadcast_to(np.asarray(self.steps, np.float64), len(self.names))
        return Observed(self.names, self.evaluate(data, tick), steps=steps)


class Component:
    """A null model or statistic. Those in the catalogue are dataclasses of plain options."""

    name: ClassVar[str]
    kind: ClassVar[str | None] = None
    """The kind of data that it takes; None for any."""
    title: ClassVar[str] = ""
    """In plain words: the question that a statistic asks, or what a null takes for chance."""
    needs: ClassVar[tuple[Need, ...]] = ()
    """Of the data."""

    def to_dict(self) -> dict[str, Any]:
        owner: Any = type(self)
        return {"name": self.name} | {name: getattr(self, name) for name in options_of(owner)}

    def describe(self) -> str:
        """A phrase for reports: what a null preserves, or what a statistic measures."""
        return self.name


class NullModel(Component, ABC):
    def preserved(self) -> frozenset[str]:
        """Phrases for what every resample shares with the data. Empty if that is unknown."""
        return frozenset()

    def chain_for(self, data: Any) -> str | None:
        """The chain that `auto` takes, by what the null preserves. None if there is no choice."""
        return None

    def prepare_chain(self, data: Any, chain: str) -> ChainSampler:
        """The sampler of another chain than the one of `prepare`, which is called "swap"."""
        raise InputError(f"The null {self.name} has no chain {chain}. Leave out --chain.")

    @abstractmethod
    def prepare(self, data: Any) -> ExactSampler | ChainSampler: ...


class Statistic(Component, ABC):
    searched: ClassVar[bool] = False
    """Whether a resample gives only the maximum over a family too large to store."""
    wants: ClassVar[tuple[Need, ...]] = ()
    """Of the data. Only the command refuses for these: elsewhere the test runs, and warns."""
    needs_of_null: ClassVar[tuple[Need, ...]] = ()
    """Each is given what the null preserves. Under a null that does not say, check resamples."""
    fixed_by: ClassVar[tuple[str, ...]] = ()
    """A null that preserves any of these gives every resample the same value, and is refused."""
    recommended_null: ClassVar[Mapping[str, Any]] = {}
    """Its name and options. It is used when no null is given, unless `asks_for_null`."""
    asks_for_null: ClassVar[bool] = False
    defaults: ClassVar[Mapping[str, Any]] = {}
    """Options of the test that it prefers when they are left out, such as `MOST_POWER`."""
    command: ClassVar[str] = ""
    """The words after `fewrs` that choose it without `--statistic`."""
    wording: ClassVar[Wording] = Wording()
    picture: ClassVar[str] = ""
    """A kind of picture that reports draw beside that of the scores."""

    @abstractmethod
    def prepare(self, data: Any, null: NullModel, alternative: str) -> Evaluator:
        """Only a search needs `alternative`: a fixed family is turned round by inference."""

    def baselines(
        self, facts: Mapping[str, Any], maxima: Floats, alpha: float, alternative: str
    ) -> dict[str, float]:
        """The thresholds that other methods would take from the same resamples."""
        return {}

    @property
    def joined_statistics(self) -> Sequence["Statistic"]:
        """Itself, unless it joins several."""
        return (self,)

    def suggested(self, data: Any, null: NullModel) -> dict[str, Any]:
        """Values for those of its options whose defaults cannot run on this data."""
        return {}

    def worded(self, descriptions: Mapping[str, str]) -> Wording:
        """The wording for data with these descriptions."""
        return self.wording

    def plainly(self, analysis: Mapping[str, Any]) -> str | None:
        """A finding's numbers in plain terms, if value against null mean will not do."""
        return None
