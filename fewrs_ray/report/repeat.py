"""The command, or the Python call, that repeats a run."""

import dataclasses
import shlex
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypedDict

from fewrs_ray import catalogue
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.spelling import as_flags
from fewrs_ray.custom import CUSTOM
from fewrs_ray.options import Options
from fewrs_ray.report.formats import inert
from fewrs_ray.report.reading import Reading

_ROLES = ("null", "statistic")
_COMMANDS = {
    "homophily": "fewrs graph",
    "itemsets": "fewrs itemsets",
    "each_itemset": "fewrs itemsets --each",
    "subgroups": "fewrs subgroups",
}


class Source(TypedDict):
    """How data was read. A second file holds the labels."""

    files: list[str]
    options: dict[str, Any]


def repeating_command(reading: Reading, source: Source | None = None) -> str:
    """The command as it was typed, or one made from `source`, or else the same run in Python."""
    if typed := reading.provenance.get("command"):
        return inert(typed)
    return (source and _in_a_shell(reading, source)) or _in_python(reading, source)


def _in_a_shell(reading: Reading, source: Source) -> str | None:
    """None for what flags cannot say."""
    spec = reading.spec
    null, statistic = (_built_in(role, spec[role]) for role in _ROLES)
    options = _changed(Options, spec)
    has_moments_by_name = any(isinstance(value, dict) for value in options.values())
    lacks_colours = reading.result["data"].get("colours") == 1
    if not null or not statistic or has_moments_by_name or lacks_colours:
        return None
    for name, value in options.items():
        options[name] = ",".join(map(str, value)) if isinstance(value, list) else value
    file, *labels = (f"./{name}" if name.startswith("-") else name for name in source["files"])
    given = {"labels": labels, **source["options"], "null": spec["null"]["name"]}
    given |= _changed(null, spec["null"]) | _changed(statistic, spec["statistic"]) | options
    words = [file]
    for name, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            words += as_flags(name, item)
    command = f"{_COMMANDS[spec['statistic']['name']]} {shlex.join(words)}"
    return command if command == inert(command) else None


def _in_python(reading: Reading, source: Source | None) -> str:
    kind, spec = reading.provenance["kind"], reading.spec
    data = f"# data: what fr.read_{kind} gave" if kind else "# data: the same data"
    if source:
        how = [*map(repr, source["files"]), *_keywords(source["options"])]
        data = f"data = fr.read_{kind}({', '.join(how)})"
    arguments = ["data", *(f"{role}={_component(role, spec)}" for role in _ROLES)]
    arguments += _keywords(_changed(Options, spec))
    call = ["result = fr.run(", *(f"    {argument}," for argument in arguments), ")"]
    return "\n".join(map(inert, ["import fewrs_ray as fr", "", data, *call]))


def _component(role: str, spec: Mapping[str, Any]) -> str:
    description = spec[role]
    if description["name"] == CUSTOM:
        name = description.get("function") or description["step"]
        name = name if name.isidentifier() else f"your_{role}"
        return f"fr.MarkovChain({name}, steps={spec['sweeps']})" if "step" in description else name
    if component := _built_in(role, description):
        return f"fr.{component.__name__}({', '.join(_keywords(_changed(component, description)))})"
    return repr(description)


def _built_in(role: str, description: Mapping[str, Any]) -> type | None:
    with suppress(InputError):  # A plug-in need not be installed where the report is made.
        component = type(catalogue.build(role, description))
        if component.__module__.startswith("fewrs_ray."):
            return component
    return None


def _changed(options: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a dataclass that were given a value other than their default."""
    return {
        field.name: given[field.name]
        for field in dataclasses.fields(options)
        if given.get(field.name, field.default) != field.default
    }


def _keywords(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in options.items()]
