"""Null models made of a user's function or chain step."""

import math
from collections.abc import Callable, Sized
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

import numpy as np

from fewrs_ray.core.errors import InputError, require_whole
from fewrs_ray.core.protocols import (
    Chain,
    ChainSampler,
    Dataset,
    ExactSampler,
    NullModel,
    State,
    Tick,
)
from fewrs_ray.custom.calling import CUSTOM, call_guarded, name_of, private_copy

Step = Callable[[Any, np.random.Generator], Any]


@dataclass(frozen=True)
class FunctionNull(NullModel):
    name: ClassVar[str] = CUSTOM
    function: Step

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "function": name_of(self.function)}

    def describe(self) -> str:
        return f"whatever the function {name_of(self.function)} keeps"

    def prepare(self, data: Any) -> ExactSampler:
        return _FunctionSampler(self.function, data)


@dataclass(frozen=True)
class MarkovChain(NullModel):
    """A null model from a reversible `step(data, rng)` that returns the next data set.

    Each resample is `steps` steps from the hub. A step may change its input and return it.

    Parameters
    ----------
    step
        Makes one small random change. A refused change must return the data as it is.
    steps
        How many steps make one resample.

    Raises
    ------
    InputError
        If `step` is no function, or `steps` is not a whole number from 1 up.

    Examples
    --------
    >>> def exchange_two(data, rng):
    ...     a, b = rng.integers(len(data), size=2)
    ...     data[a], data[b] = data[b], data[a]
    ...     return data
    >>> chain, values = fr.MarkovChain(exchange_two, steps=200), list(range(30))
    >>> fr.run(values, null=chain, statistic=lambda data: sum(data[-10:]), seed=0).significant
    ['statistic']
    """

    name: ClassVar[str] = CUSTOM
    step: Step
    steps: int

    def __post_init__(self) -> None:
        if not callable(self.step):
            raise InputError("MarkovChain takes a function step(data, rng) as its first argument.")
        require_whole("steps", self.steps, 1)

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "step": name_of(self.step)}

    def describe(self) -> str:
        return f"whatever the step {name_of(self.step)} keeps"

    def prepare(self, data: Any) -> ChainSampler:
        return _StepSampler(self, data)


class _FunctionSampler(ExactSampler):
    def __init__(self, function: Step, data: Any) -> None:
        self.function, self.observed = function, data
        self.task_bytes = 2 * bytes_of(data)

    def draw(self, rng: np.random.Generator) -> Any:
        return call_guarded("null", self.function, private_copy(self.observed), rng)


class _StepSampler(ChainSampler):
    def __init__(self, null: MarkovChain, data: Any) -> None:
        self.step, self.observed, self.default_sweeps = null.step, data, null.steps
        self.task_bytes = 2 * bytes_of(data)

    def start(self, state: State | None) -> Chain:
        return _StepChain(self.step, private_copy(self.observed if state is None else state))


class _StepChain(Chain):
    def __init__(self, step: Step, current: Any) -> None:
        self.step, self.current, self.owed = step, current, 0.0

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        self.owed, steps = math.modf(self.owed + sweeps)
        for _ in range(int(steps)):
            tick()
            self.current = call_guarded("chain's step", self.step, self.current, rng)
        return int(steps)

    def state(self) -> State:
        return self.current

    def data(self) -> Any:
        return private_copy(self.current)


def bytes_of(data: Any) -> int:
    """What has no `nbytes` counts 8 for each of its cells, or else of its members."""
    parts = data.to_arrays().values() if isinstance(data, Dataset) else [data]
    sizes = (getattr(part, "nbytes", None) or 8 * _members_of(part) for part in parts)
    return sum(map(int, sizes))


def _members_of(part: Any) -> int:
    if isinstance(cells := getattr(part, "size", None), Integral):
        return int(cells)
    return len(part) if isinstance(part, Sized) else 0
