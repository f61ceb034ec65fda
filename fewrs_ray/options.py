"""The options of a test, checked and made plain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from fewrs_ray.core.errors import (
    InputError,
    require_choice,
    require_flag,
    require_number,
    require_whole,
    unknown,
)
from fewrs_ray.inference.plans import Plan, plan
from fewrs_ray.inference.scores import ALTERNATIVES, NORMALISATIONS

STARTS = ("hub", "observed")

Moments = float | Sequence[float] | Mapping[str, float]
"""One number for all analyses, or one for each: in order, or by name."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """Everything besides the data, the null and the statistic that a result depends on."""

    alpha: float = 0.05
    seed: int | None = None
    method: str = "fewrs"
    n_resamples: int | None = None
    power_factor: float | None = None
    alternative: str = "greater"
    sweeps: float | None = None
    start: str = "hub"
    normalisation: str = "auto"
    holdout: int = 10
    known_mean: Moments | None = None
    known_std: Moments | None = None
    step_down: bool = False
    early_stop: bool = False

    def __post_init__(self) -> None:
        require_choice("alternative", self.alternative, ALTERNATIVES)
        require_choice("start", self.start, STARTS)
        require_choice("normalisation", self.normalisation, NORMALISATIONS)
        require_flag("step_down", self.step_down)
        require_flag("early_stop", self.early_stop)
        # Plain Python numbers, whatever came in, so that the options can be stored as JSON.
        plain: dict[str, Any] = {
            "alpha": self.plan.alpha,
            "holdout": require_whole("holdout", self.holdout, 2, 10_000),
        }
        if self.n_resamples is not None:
            plain["n_resamples"] = self.plan.n_resamples
        if self.power_factor is not None:
            plain["power_factor"] = float(self.power_factor)
        if self.seed is not None:
            plain["seed"] = require_whole("seed", self.seed, 0, 2**64 - 1)
        if self.sweeps is not None:
            sweeps = require_number("sweeps", self.sweeps, 0, 1e9)
            plain["sweeps"] = int(sweeps) if sweeps.is_integer() else sweeps
        for name, value in (plain | self._known_moments()).items():
            object.__setattr__(self, name, value)

    @cached_property
    def plan(self) -> Plan:
        return plan(
            self.alpha,
            method=self.method,
            n_resamples=self.n_resamples,
            power_factor=self.power_factor,
        )

    @classmethod
    def from_dict(cls, options: Mapping[str, Any]) -> Self:
        for name in options.keys() - cls.__dataclass_fields__.keys():
            raise unknown("option", name, cls.__dataclass_fields__)
        return cls(**options)

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def check_for_search(self) -> None:
        if self.step_down:
            raise InputError(
                "Step-down needs every analysis of every resample, and a search keeps only each "
                "resample's best, so the error rate would not hold. Leave out --step-down."
            )
        if self.normalisation not in ("auto", "none") or self.known_mean is not None:
            raise InputError(
                "A search cannot be normalised, since its analyses differ from resample to "
                "resample. Leave out --normalisation and the known moments."
            )

    def _known_moments(self) -> dict[str, Any]:
        if self.known_mean is None and self.known_std is None:
            return {}
        if self.known_mean is None or self.known_std is None:
            raise InputError("Known moments come as a pair: give known_mean and known_std.")
        if self.normalisation not in ("auto", "standard"):
            raise InputError("Known moments give standard scores. Leave out --normalisation.")
        spread = _plain_moments("known_std", self.known_std)
        if np.any(np.less(list(spread.values()) if isinstance(spread, dict) else spread, 0)):
            raise InputError("known_std cannot be negative.")
        return {"known_mean": _plain_moments("known_mean", self.known_mean), "known_std": spread}


def _plain_moments(option: str, given: Any) -> Any:
    def finite(value: object) -> float:
        return require_number(option, value, -math.inf, math.inf)

    if isinstance(given, Mapping):
        return {str(key): finite(value) for key, value in given.items()}
    if isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim):
        return [finite(value) for value in given]
    return finite(given)
