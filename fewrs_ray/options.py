"""The options of a test, checked and made plain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

import numpy as np

from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import (
    InputError,
    require_choice,
    require_flag,
    require_number,
    require_whole,
    unknown,
)
from fewrs_ray.inference.plans import METHODS, Plan, plan
from fewrs_ray.inference.scores import ALTERNATIVES, ASKABLE, NORMALISATIONS

PLANNING, DECIDING, DRAWING = "How sure to be", "How to decide", "How to draw resamples"
_planning = partial(Option, heading=PLANNING, advanced=True, shapes_resamples=False)
_deciding = partial(_planning, heading=DECIDING)
_drawing = partial(Option, heading=DRAWING, advanced=True)

Moments = float | Sequence[float] | Mapping[str, float]
"""One number for all analyses, or one for each: in order, or by name."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """Everything besides the data, the null and the statistic that a result depends on."""

    alpha: Annotated[
        float, _planning("The chance of any false discovery that you accept.", "A", advanced=False)
    ] = 0.05
    seed: Annotated[
        int | None, _drawing("One seed gives one result.", "N", left_out="drawn, and reported")
    ] = None
    method: Annotated[
        str,
        _planning(
            "FewRS, Westfall-Young, or a test that stops once the verdict is clear.",
            choices=METHODS,
        ),
    ] = "fewrs"
    n_resamples: Annotated[
        int | Literal["auto"] | None,
        _planning(
            "How many resamples to draw. auto takes more where they are cheap.",
            "M",
            left_out="by the method and the statistic",
            label="Resamples",
        ),
    ] = None
    power_factor: Annotated[
        float | None, _planning("Draw enough to be as powerful as an ideal test at alpha/K.", "K")
    ] = None
    alternative: Annotated[
        str,
        _deciding(
            "Whether high values, low values or both are surprising.",
            choices=ALTERNATIVES,
            advanced=False,
        ),
    ] = "greater"
    sweeps: Annotated[
        float | None, _drawing("The length of each chain.", "N", left_out="by the data")
    ] = None
    start: Annotated[
        str,
        _drawing(
            "Where chains begin. The hub keeps the error rate even if they are too short.",
            choices=("hub", "observed"),
        ),
    ] = "hub"
    normalisation: Annotated[
        str, _deciding("How several analyses are put on one scale.", choices=ASKABLE)
    ] = "auto"
    holdout: Annotated[
        int, _deciding("How many further resamples to take that scale from.", "N")
    ] = 10
    known_mean: Annotated[
        Moments | None,
        _deciding("The analyses' means under the null, in place of a holdout.", "X,..."),
    ] = None
    known_std: Annotated[
        Moments | None, _deciding("Their standard deviations.", "X,...", label="Known sd")
    ] = None
    step_down: Annotated[
        bool, _deciding("Set the findings aside and test the rest again, which may find more.")
    ] = False
    early_stop: Annotated[bool, _deciding("Stop as soon as nothing can be significant.")] = False
    chain: Annotated[
        str,
        _drawing(
            "How a graph is rewired. auto reshuffles large multigraphs, if no length is given.",
            choices=("auto", "swap", "reshuffle"),
        ),
    ] = "auto"

    def __post_init__(self) -> None:
        for name, option in options_of(Options).items():
            if option.choices:
                require_choice(name, getattr(self, name), option.choices)
            elif option.hint is bool:
                require_flag(name, getattr(self, name))
        # Plain Python numbers, whatever came in, so that the options can be stored as JSON.
        plain: dict[str, Any] = {
            "alpha": self.plan.alpha,
            "holdout": require_whole("holdout", self.holdout, 2, 10_000),
        }
        self._require_compatible()
        if self.n_resamples is not None and not self.is_auto:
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

    @property
    def is_auto(self) -> bool:
        return isinstance(self.n_resamples, str) and self.n_resamples == "auto"

    @property
    def is_pooled(self) -> bool:
        way = NORMALISATIONS.get(self.normalisation)
        return way is not None and way.learns_from == "pool"

    @property
    def may_stop(self) -> bool:
        return self.early_stop or self.plan.stops_itself

    @cached_property
    def plan(self) -> Plan:
        """Until `auto` is settled, it stands for the method's usual number."""
        count: Any = None if self.is_auto and self.power_factor is None else self.n_resamples
        return plan(
            self.alpha, method=self.method, n_resamples=count, power_factor=self.power_factor
        )

    @classmethod
    def from_dict(cls, options: Mapping[str, Any]) -> Self:
        for name in options.keys() - cls.__dataclass_fields__.keys():
            raise unknown("option", name, cls.__dataclass_fields__)
        return cls(**options)

    @classmethod
    def preferring(cls, preferred: Mapping[str, Any], given: Mapping[str, Any]) -> Self:
        """A statistic's preferences fill in what was left out, unless that rules them out."""
        asked = cls.from_dict(given)
        fixes_scores = asked.may_stop or asked.power_factor or asked.known_mean is not None
        ruled_out = {
            "n_resamples": asked.n_resamples or asked.power_factor,
            "normalisation": "normalisation" in given or "holdout" in given or fixes_scores,
        }
        fitting = {k: v for k, v in preferred.items() if not ruled_out.get(k, k in given)}
        return replace(asked, **fitting)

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

    def _require_compatible(self) -> None:
        if self.plan.stops_itself and self.step_down:
            raise InputError(
                f"--method {self.method} decides as it goes, so it cannot go back and test the "
                "rest again. Leave out --step-down."
            )
        if not self.is_pooled:
            return
        clashes = {
            f"--method {self.method}": self.plan.stops_itself,
            "--early-stop": self.early_stop,
            "--power-factor": self.power_factor is not None,
        }
        for flag in filter(clashes.get, clashes):
            raise InputError(
                f"Pooled scores change with every resample, and {flag} needs scores that are fixed "
                "before the first. Leave it out, or use --normalisation auto."
            )
        if self.plan.n_resamples < 2 and not self.is_auto:
            raise InputError("Pooled scores need a spread, so give --resamples 2 or more.")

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
