"""A statistic made of a user's function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.core.protocols import (
    Evaluator,
    NullModel,
    Observed,
    Statistic,
    Tick,
)
from fewrs_ray.custom.calling import CUSTOM, call_guarded, name_of, private_copy


@dataclass(frozen=True)
class FunctionStatistic(Statistic):
    name: ClassVar[str] = CUSTOM
    function: Callable[[Any], Any]

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "function": name_of(self.function)}

    def describe(self) -> str:
        return f"the value of the function {name_of(self.function)}"

    def prepare(self, data: Any, null: NullModel, alternative: str) -> Evaluator:
        return _FunctionEvaluator(self.function, data)


class _FunctionEvaluator(Evaluator):
    def __init__(self, function: Callable[[Any], Any], data: Any) -> None:
        self.function = function
        returned = _keyed(call_guarded("statistic", function, private_copy(data)))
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
        returned = _keyed(call_guarded("statistic", self.function, data))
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
