"""Makes null models and statistics of the user's own functions, and guards against their slips."""

import copy
import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import FewrsError, InputError, listed, quoted, require_whole
from fewrs_ray.core.protocols import (
    Chain,
    ChainSampler,
    Dataset,
    Evaluator,
    ExactSampler,
    NullModel,
    Observed,
    State,
    Statistic,
    Tick,
)

CUSTOM = "custom"
Step = Callable[[Any, np.random.Generator], Any]


@dataclass(frozen=True)
class FunctionNull(NullModel):
    name: ClassVar[str] = CUSTOM
    function: Step

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "function": _name_of(self.function)}

    def describe(self) -> str:
        return f"whatever the function {_name_of(self.function)} keeps"

    def prepare(self, data: Any) -> ExactSampler:
        return _FunctionSampler(self.function, data)


@dataclass(frozen=True)
class MarkovChain(NullModel):
    """A null model from a reversible `step(data, rng)` that returns the next data set.

    Each resample is `steps` steps from the hub. A step may change its input and return it.
    """

    name: ClassVar[str] = CUSTOM
    step: Step
    steps: int

    def __post_init__(self) -> None:
        if not callable(self.step):
            raise InputError("MarkovChain takes a function step(data, rng) as its first argument.")
        require_whole("steps", self.steps, 1)

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "step": _name_of(self.step)}

    def describe(self) -> str:
        return f"whatever the step {_name_of(self.step)} keeps"

    def prepare(self, data: Any) -> ChainSampler:
        return _StepSampler(self, data)


@dataclass(frozen=True)
class FunctionStatistic(Statistic):
    name: ClassVar[str] = CUSTOM
    function: Callable[[Any], Any]

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "function": _name_of(self.function)}

    def describe(self) -> str:
        return f"the value of the function {_name_of(self.function)}"

    def prepare(self, data: Any, null: NullModel, alternative: str) -> Evaluator:
        return _FunctionEvaluator(self.function, data)


class _FunctionSampler(ExactSampler):
    def __init__(self, function: Step, data: Any) -> None:
        self.function, self.observed = function, data
        self.task_bytes = 2 * _bytes_of(data)

    def draw(self, rng: np.random.Generator) -> Any:
        return _call("null", self.function, _private_copy(self.observed), rng)


class _StepSampler(ChainSampler):
    def __init__(self, null: MarkovChain, data: Any) -> None:
        self.step, self.observed, self.default_sweeps = null.step, data, null.steps
        self.task_bytes = 2 * _bytes_of(data)

    def start(self, state: State | None) -> Chain:
        return _StepChain(self.step, _private_copy(self.observed if state is None else state))


class _StepChain(Chain):
    def __init__(self, step: Step, current: Any) -> None:
        self.step, self.current, self.owed = step, current, 0.0

    def advance(self, sweeps: float, rng: np.random.Generator, tick: Tick) -> int:
        self.owed, steps = math.modf(self.owed + sweeps)
        for _ in range(int(steps)):
            tick()
            self.current = _call("chain's step", self.step, self.current, rng)
        return int(steps)

    def state(self) -> State:
        return self.current

    def data(self) -> Any:
        return _private_copy(self.current)


class _FunctionEvaluator(Evaluator):
    def __init__(self, function: Callable[[Any], Any], data: Any) -> None:
        self.function = function
        returned = _keyed(_call("statistic", function, _private_copy(data)))
        self.keys = list(returned) if isinstance(returned, Mapping) else None
        values = _numbers(returned if self.keys is None else list(returned.values()))
        self.shape = values.shape
        if self.keys is not None:
            self.names = [str(key) for key in self.keys]
        else:
            cells = np.ndindex(self.shape)
            self.names = [",".join(map(str, cell)) or "statistic" for cell in cells]
        if not self.names or len(set(self.names)) != values.size:
            raise InputError(
                "The statistic must return a number, an array of numbers that is not empty, "
                "or a dict of single numbers under distinct names."
            )
        precision = np.finfo(values.dtype if values.dtype.kind == "f" else np.float64).eps
        epsilon = max(float(precision), Observed.epsilon)
        self.observed = Observed(self.names, self._finite(values), epsilon=epsilon)

    def observe(self, data: Any, tick: Tick) -> Observed:
        return self.observed

    def evaluate(self, data: Any, tick: Tick) -> Floats:
        returned = _keyed(_call("statistic", self.function, data))
        if self.keys is not None:
            keys = list(returned) if isinstance(returned, Mapping) else []
            if differing := set(keys).symmetric_difference(self.keys):
                raise InputError(
                    f"The statistic changed its keys ({listed(sorted(map(str, differing)))}). "
                    "Return the same keys for the data and for every resample."
                )
            returned = [returned[key] for key in self.keys]
        values = _numbers(returned)
        if values.shape != self.shape:
            raise InputError(
                f"The statistic changed its length, from shape {self.shape} to {values.shape}. "
                "Return the same analyses, in the same order, for the data and for every resample."
            )
        return self._finite(values)

    def _finite(self, numbers: np.ndarray) -> Floats:
        values = numbers.astype(np.float64).ravel()
        if not np.isfinite(values).all():
            at = int(np.argmin(np.isfinite(values)))
            raise InputError(
                f"The statistic returned {'NaN' if np.isnan(values[at]) else 'infinity'} for "
                f"{quoted(self.names[at])}. Return a finite number for every data set; "
                "where it is undefined, return one that counts as unsurprising."
            )
        return values


def _call(role: str, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        returned = function(*arguments)
    except FewrsError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        place = f" at {frames[0].filename}, line {frames[0].lineno}" if frames else ""
        remedy = _remedy(role, error, arguments[0], never_entered=not frames)
        raise InputError(
            f"Your {role} raised {type(error).__name__}{place}: {quoted(error, 300)}. {remedy}"
        ) from error
    if returned is None:
        raise InputError(f"Your {role} returned None. Return its result, even if made in place.")
    return returned


def _remedy(role: str, error: Exception, data: Any, *, never_entered: bool) -> str:
    if "read-only" in str(error):
        return "Copy an array before changing it."
    if isinstance(data, Dataset) and isinstance(error, AttributeError):
        kind = type(data).__name__
        return f"It is given a fewrs_ray.{kind}: help(fewrs_ray.{kind}) shows what that has."
    if never_entered and isinstance(error, TypeError):
        return f"It must take ({'data' if role == 'statistic' else 'data, rng'})."
    return "It must work on the data and on every resample."


def _keyed(returned: Any) -> Any:
    """A pandas Series is matched by its labels, since `value_counts` and the like reorder them."""
    is_series = hasattr(returned, "to_dict") and getattr(returned, "ndim", 0) == 1
    return returned.to_dict() if is_series and returned.index.is_unique else returned


def _numbers(returned: Any) -> np.ndarray:
    try:
        values = np.asarray(returned)
        if values.dtype.kind == "O":
            values = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.asarray("")
    if values.dtype.kind not in "biuf":
        raise InputError(
            f"The statistic returned {quoted(repr(returned))}. "
            "Return a real number, an array of them or a dict of them."
        )
    return np.where(returned.mask, np.nan, values) if hasattr(returned, "filled") else values


def _private_copy(data: Any) -> Any:
    """What a function may change as it likes. The built-in kinds cannot be changed."""
    if isinstance(data, Dataset):
        return data
    try:
        return copy.deepcopy(data)
    except Exception as error:
        raise InputError(
            f"The data cannot be copied ({quoted(error, 200)}), and each resample needs a copy. "
            "Pass arrays, lists or tables."
        ) from error


def _bytes_of(data: Any) -> int:
    parts = data.to_arrays().values() if isinstance(data, Dataset) else [data]
    return sum(int(getattr(part, "nbytes", 0)) for part in parts)


def _name_of(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__name__", type(function).__name__))
