"""The validated description of a test, shared by every front end."""

import dataclasses
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Need, Option, defaults_of, options_of
from fewrs_ray.core.errors import (
    InputError,
    quoted,
)
from fewrs_ray.core.protocols import Dataset, NullModel, Statistic
from fewrs_ray.custom import CUSTOM, FunctionNull, FunctionStatistic
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options


@dataclass(frozen=True)
class JobSpec:
    null: NullModel
    statistic: Statistic
    options: Options

    def __post_init__(self) -> None:
        if self.statistic.searched:
            self.options.check_for_search()
        if kept := self.null.preserved():
            _require_telling(self.null, self.statistic, kept)

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any], kind: str | None = None) -> Self:
        """The null and the statistic may each be an object, a function, a name or a description."""
        given = dict(spec)
        null, asked = given.pop("null", None), given.pop("statistic", None)
        statistic = _component("statistic", asked, Statistic, FunctionStatistic, kind)
        if null is None or (isinstance(null, Mapping) and not null.get("name")):
            recommended = {} if statistic.asks_for_null else statistic.recommended_null
            null = {**recommended, **{k: v for k, v in (null or {}).items() if k != "name"}}
        return cls(as_null(null, kind), statistic, Options.from_dict(given))

    def to_dict(self) -> dict[str, Any]:
        parts = {"null": self.null.to_dict(), "statistic": self.statistic.to_dict()}
        return parts | self.options.to_dict()

    @property
    def runs_users_code(self) -> bool:
        return CUSTOM in (self.null.name, self.statistic.name)

    def with_options(self, **changes: Any) -> Self:
        return dataclasses.replace(self, options=dataclasses.replace(self.options, **changes))


def completed(stored: Mapping[str, Any], like: JobSpec | None = None) -> dict[str, Any]:
    """A stored spec, with the default of each option that its release did not have yet."""
    filled = defaults_of(Options) | dict(stored)
    for role in catalogue.ROLES:
        component = _class_of(role, stored[role], like)
        filled[role] = (defaults_of(component) if component else {}) | stored[role]
    plain: dict[str, Any] = json.loads(json.dumps(filled, default=repr))
    return plain


def shaping(
    stored: Mapping[str, Any], searched: bool, like: JobSpec | None = None
) -> dict[str, Any]:
    """What a spec's resamples depend on, by the name that messages use for it."""
    spec = completed(stored, like)
    shaped = {name: spec[name] for name, o in options_of(Options).items() if o.shapes_resamples}
    for role in catalogue.ROLES:
        component = _class_of(role, spec[role], like)
        declared = options_of(component) if component else {}
        own = {k: v for k, v in spec[role].items() if declared.get(k, Option()).shapes_resamples}
        shaped = {role: own.pop("name")} | shaped | own
    # A search stores one side's maxima.
    return shaped | ({"alternative": spec["alternative"]} if searched else {})


def is_second_look(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> bool:
    """Whether the same resamples are decided in another way."""
    before, now = completed(stored), completed(asked)
    return any(before[name] != now[name] for name in options_of(Options))


@cache
def declared_options() -> dict[str, Option]:
    """Every option that a message may name."""
    owners = [*map(catalogue.reader, catalogue.KINDS), Options, Placement]
    owners += (one for role in catalogue.ROLES for one in catalogue.built_in(role).values())
    found = {role: Option(choices=catalogue.built_in(role)) for role in catalogue.ROLES}
    for name, option in (entry for owner in owners for entry in options_of(owner).items()):
        choices = (*found.get(name, option).choices, *option.choices)
        found[name] = dataclasses.replace(option, choices=tuple(dict.fromkeys(choices)))
    return found


def as_null(null: object, kind: str | None = None) -> NullModel:
    model: NullModel = _component("null", null, NullModel, FunctionNull, kind)
    return model


def kind_of(data: object) -> str | None:
    return data.kind if isinstance(data, Dataset) else None


def require_fit(component: NullModel | Statistic, data: object) -> None:
    kind = kind_of(data)
    if component.kind not in (None, kind):
        remedy = f"Choose one for {kind} data, or read" if kind else "First read"
        raise InputError(
            f"{quoted(component.name)} works on {component.kind} data. "
            f"{remedy} the file or object with read_{component.kind}."
        )
    require_met(component, component.needs, data)


def require_met(component: NullModel | Statistic, needs: Iterable[Need], by: object) -> None:
    role = "null" if isinstance(component, NullModel) else "statistic"
    for need in needs:
        if not need.is_met(by):
            raise InputError(f"The {role} {component.name} needs {need.what}. {need.remedy}")


def _require_telling(null: NullModel, statistic: Statistic, kept: frozenset[str]) -> None:
    for trait in kept.intersection(statistic.fixed_by):
        advised = statistic.recommended_null.get("name")
        remedy = f"Use --null {advised}." if advised else "Use another null."
        raise InputError(
            f"The null {null.name} keeps {trait}, so every resample would have the data's own "
            f"{statistic.name}, and the test could find nothing. "
            + (remedy if advised != null.name else "Leave out the option that keeps it.")
        )
    require_met(statistic, statistic.needs_of_null, kept)


def _class_of(role: str, description: Mapping[str, Any], like: JobSpec | None) -> Any:
    if description["name"] == CUSTOM:
        return None
    if like and getattr(like, role).name == description["name"]:
        return type(getattr(like, role))  # It may be the caller's own, and in no catalogue.
    return catalogue.find(role, description["name"])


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
