"""The validated description of a test, shared by every front end."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, cast

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Need, Option, options_of
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.core.protocols import Dataset, NullModel, Statistic
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.custom import CUSTOM, FunctionNull, FunctionStatistic
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_ray.several import Several


@dataclass(frozen=True)
class JobSpec:
    null: NullModel
    statistic: Statistic
    options: Options

    def __post_init__(self) -> None:
        if self.statistic.searched:
            self.options.check_for_search()
        if kept := self.null.preserved():
            for statistic in self.statistic.joined_statistics:
                _require_telling(self.null, statistic, kept)

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any], kind: str | None = None) -> Self:
        """The null and the statistic may each be an object, a function, a name or a description."""
        given = dict(spec)
        null, asked = given.pop("null", None), given.pop("statistic", None)
        statistic = as_statistic(asked, kind)
        members = statistic.joined_statistics
        if null is None or (isinstance(null, Mapping) and not null.get("name")):
            null = {
                **_recommended_null(members),
                **{k: v for k, v in (null or {}).items() if k != "name"},
            }
        preferred = {name: value for one in members for name, value in one.defaults.items()}
        return cls(as_null(null, kind), statistic, Options.preferring(preferred, given))

    def to_dict(self) -> dict[str, Any]:
        parts = {"null": self.null.to_dict(), "statistic": self.statistic.to_dict()}
        return parts | self.options.to_dict()

    @property
    def runs_users_code(self) -> bool:
        return any(one.name == CUSTOM for one in (self.null, *self.statistic.joined_statistics))

    def with_options(self, **changes: Any) -> Self:
        return dataclasses.replace(self, options=dataclasses.replace(self.options, **changes))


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


def as_statistic(given: object, kind: str | None = None) -> Statistic:
    if isinstance(given, str) and "," in given:
        given = [name.strip() for name in given.split(",")]
    elif isinstance(given, Mapping) and "," in str(given.get("name")) and "of" in given:
        given = given["of"]
    if not isinstance(given, list | tuple) or not given:
        return cast(Statistic, _component("statistic", given, Statistic, FunctionStatistic, kind))
    members = [_component("statistic", one, Statistic, FunctionStatistic, kind) for one in given]
    return Several(members) if len(members) > 1 else cast(Statistic, members[0])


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


def _recommended_null(statistics: Sequence[Statistic]) -> Mapping[str, Any]:
    advice = {one.name: {} if one.asks_for_null else one.recommended_null for one in statistics}
    first, *others = advice.values()
    if any(other != first for other in others) and all(advice.values()):
        words = ([null["name"], *map(flag_of, list(null)[1:])] for null in advice.values())
        each = (f"{name} takes {' '.join(null)}" for name, null in zip(advice, words, strict=True))
        raise InputError(
            f"The statistics share their resamples, but left to themselves {'; '.join(each)}. "
            "Name one null for all with --null, or test them apart."
        )
    return first if all(advice.values()) else {}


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
