"""The validated description of a test, shared by every front end."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from fewrs_ray import catalogue
from fewrs_ray.core.errors import (
    InputError,
    quoted,
)
from fewrs_ray.core.protocols import Dataset, NullModel, Statistic
from fewrs_ray.custom import CUSTOM, FunctionNull, FunctionStatistic
from fewrs_ray.options import Options


@dataclass(frozen=True)
class JobSpec:
    null: NullModel
    statistic: Statistic
    options: Options

    def __post_init__(self) -> None:
        if self.statistic.searched:
            self.options.check_for_search()

    @classmethod
    def of(cls, null: object, statistic: object, options: Options, kind: str | None = None) -> Self:
        """The null and the statistic may each be an object, a function, a name or a description."""
        evaluated = _component("statistic", statistic, Statistic, FunctionStatistic, kind)
        return cls(as_null(null, kind), evaluated, options)

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any], kind: str | None = None) -> Self:
        options = dict(spec)
        null, statistic = options.pop("null", None), options.pop("statistic", None)
        return cls.of(null, statistic, Options.from_dict(options), kind)

    def to_dict(self) -> dict[str, Any]:
        parts = {"null": self.null.to_dict(), "statistic": self.statistic.to_dict()}
        return parts | self.options.to_dict()

    @property
    def runs_users_code(self) -> bool:
        return CUSTOM in (self.null.name, self.statistic.name)

    def with_options(self, **changes: Any) -> Self:
        return dataclasses.replace(self, options=dataclasses.replace(self.options, **changes))

    def check_kind(self, kind: str | None) -> None:
        require_kind(self.null, kind)
        require_kind(self.statistic, kind)


def as_null(null: object, kind: str | None = None) -> NullModel:
    model: NullModel = _component("null", null, NullModel, FunctionNull, kind)
    return model


def kind_of(data: object) -> str | None:
    return data.kind if isinstance(data, Dataset) else None


def require_kind(component: NullModel | Statistic, kind: str | None) -> None:
    if component.kind not in (None, kind):
        remedy = f"Choose one for {kind} data, or read" if kind else "First read"
        raise InputError(
            f"{quoted(component.name)} works on {component.kind} data. "
            f"{remedy} the file or object with read_{component.kind}."
        )


def _component(role: str, given: object, base: type, from_function: type, kind: str | None) -> Any:
    if isinstance(given, base):
        return given
    if isinstance(given, type) and issubclass(given, base):
        raise InputError(f"The {role} is a class. Call it: {role}={given.__name__}().")
    if isinstance(given, str | Mapping):
        return catalogue.build(role, {"name": given} if isinstance(given, str) else given, kind)
    if callable(given):
        return from_function(given)
    raise InputError(f"The {role} must be a built-in one or a function, not {quoted(given)}.")
