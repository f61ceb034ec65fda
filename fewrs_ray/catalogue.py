"""The table of names: every kind of data, null model and statistic that a job can name."""

import dataclasses
import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from fewrs_ray.core.errors import InputError, listed, quoted, unknown
from fewrs_ray.core.protocols import Component, Dataset

KINDS = {
    "graph": ("fewrs_ray.graphs.data:Graph", "fewrs_ray.graphs.read:read_graph"),
    "transactions": (
        "fewrs_ray.transactions.data:Transactions",
        "fewrs_ray.transactions.read:read_transactions",
    ),
    "table": ("fewrs_ray.tables.data:Table", "fewrs_ray.tables.read:read_table"),
}


def dataset_type(kind: str) -> type[Dataset]:
    found: type[Dataset] = pkgutil.resolve_name(_kind(kind)[0])
    return found


def reader(kind: str) -> Callable[..., Dataset]:
    found: Callable[..., Dataset] = pkgutil.resolve_name(_kind(kind)[1])
    return found


@cache
def components(role: str) -> dict[str, type[Component]]:
    """Every "null" or "statistic", with those of `fewrs.nulls` or `fewrs.statistics` plug-ins."""
    from importlib.metadata import entry_points

    built_in = _built_in(role)
    plug_ins = entry_points(group=f"fewrs.{role}s")
    return built_in | {entry.name: entry.load() for entry in plug_ins if entry.name not in built_in}


@cache
def _built_in(role: str) -> dict[str, type[Component]]:
    """The named classes in each kind's `nulls` or `statistics`, be that a module or a package."""
    modules = [import_module(f"{data.rpartition('.')[0]}.{role}s") for data, _ in KINDS.values()]
    for package in list(modules):
        parts = pkgutil.iter_modules(getattr(package, "__path__", []), f"{package.__name__}.")
        modules += (import_module(part.name) for part in parts)
    return {
        member.name: member
        for module in modules
        for member in vars(module).values()
        if isinstance(member, type) and issubclass(member, Component) and "name" in vars(member)
    }


def build(role: str, description: Mapping[str, Any], kind: str | None = None) -> Any:
    """A null model or statistic from its name and options, as plain data."""
    options = dict(description)
    name = str(options.pop("name", ""))
    component = _built_in(role).get(name) or components(role).get(name)  # Plug-ins load slowly.
    if component is None or (kind and component.kind not in (kind, None)):
        fitting = [n for n, c in components(role).items() if not kind or c.kind in (kind, None)]
        if not name:
            raise InputError(f"No {role} is named. {_how_to_choose(role, fitting)}")
        if component is None:
            raise unknown(role, name, fitting)
        raise InputError(
            f"The {role} {quoted(name)} works on {component.kind} data. "
            f"For {kind} data, choose from {listed(fitting)}."
        )
    known = [field.name for field in _options_of(component)]
    for option in options.keys() - set(known):
        if not known:
            raise InputError(f"The {role} {name} takes no options, so leave out {quoted(option)}.")
        raise unknown(f"option of {name}", option, known)
    if needed := [option for option in _required_of(component) if option not in options]:
        raise InputError(f"The {role} {name} needs the option {listed(needed)}.")
    return component(**options)


def _how_to_choose(role: str, names: list[str]) -> str:
    if role != "null":
        return f"Choose from {listed(names)}."
    return (
        "Say what counts as chance with --null, by what every resample should keep: "
        f"{'; '.join(map(_with_what_it_keeps, names))}. What a null keeps cannot be a finding."
    )


def _with_what_it_keeps(name: str) -> str:
    null = components("null")[name]
    return quoted(name) if _required_of(null) else f"{quoted(name)} keeps {null().describe()}"


def _required_of(component: type) -> list[str]:
    return [
        field.name for field in _options_of(component) if field.default is field.default_factory
    ]


def _options_of(component: type) -> tuple[dataclasses.Field[Any], ...]:
    return dataclasses.fields(component) if dataclasses.is_dataclass(component) else ()


def _kind(kind: str) -> tuple[str, str]:
    if kind not in KINDS:
        raise unknown("kind of data", kind, KINDS)
    return KINDS[kind]
