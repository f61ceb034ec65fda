"""Compares the specs of runs, whichever releases stored them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, defaults_of, options_of
from fewrs_ray.custom import CUSTOM
from fewrs_ray.options import Options
from fewrs_ray.several import members_of
from fewrs_ray.spec import JobSpec


def completed(stored: Mapping[str, Any], like: JobSpec | None = None) -> dict[str, Any]:
    """A stored spec, with the default of each option that its release did not have yet."""
    filled = defaults_of(Options) | dict(stored)
    for role in catalogue.ROLES:
        parts = [(defaults_of(one) if one else {}) | own for one, own in _parts(role, stored, like)]
        filled[role] = parts[0] if len(parts) == 1 else stored[role] | {"of": parts}
    plain: dict[str, Any] = json.loads(json.dumps(filled, default=repr))
    return plain


def shaping(
    stored: Mapping[str, Any], searched: bool, like: JobSpec | None = None
) -> dict[str, Any]:
    """What a spec's resamples depend on, by the name that messages use for it."""
    spec = completed(stored, like)
    shaped = {name: spec[name] for name, o in options_of(Options).items() if o.shapes_resamples}
    shaped["chain"] = spec["chain"].replace("auto", "swap")  # Only swaps leave it unsettled.
    for role in catalogue.ROLES:
        shaped = {role: spec[role]["name"]} | shaped
        for place, (component, own) in enumerate(_parts(role, spec, like)):
            declared = options_of(component) if component else {}
            for name in own:
                if name != "name" and declared.get(name, Option()).shapes_resamples:
                    is_taken = name in shaped or name in options_of(Options)
                    shaped[f"{name} (of {role} {place + 1})" if is_taken else name] = own[name]
    # A search stores one side's maxima.
    return shaped | ({"alternative": spec["alternative"]} if searched else {})


def is_second_look(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> bool:
    """Whether the same resamples are decided in another way."""
    before, now = completed(stored), completed(asked)
    deciding = (name for name, one in options_of(Options).items() if not one.shapes_resamples)
    return any(before[name] != now[name] for name in deciding)


def _parts(
    role: str, spec: Mapping[str, Any], like: JobSpec | None
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """The class, if it is known, and the description of the null or of each statistic."""
    # The caller's own classes may be in no catalogue.
    live = (
        () if like is None else (like.null,) if role == "null" else like.statistic.joined_statistics
    )
    classes = {one.name: type(one) for one in live}
    for part in members_of(spec[role]):
        name = part["name"]
        yield (
            None if name == CUSTOM else classes.get(name) or catalogue.find(role, name),
            dict(part),
        )
