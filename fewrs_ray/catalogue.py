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

_HOW_TO_NAME = {"null": "Say what counts as chance with --null:", "statistic": "Choose from"}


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
    """The named classes in each kind's `nulls.py` or `statistics.py`."""
    modules = (import_module(f"{data.rpartition('.')[0]}.{role}s") for data, _ in KINDS.values())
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
            raise InputError(f"No {role} is named. {_HOW_TO_NAME[role]} {listed(fitting)}.")
        if component is None:
            raise unknown(role, name, fitting)
        raise InputError(
            f"The {role} {quoted(name)} works on {component.kind} data. "
            f"For {kind} data, choose from {listed(fitting)}."
        )
    fields = _options_of(component)
    known = [field.name for field in fields]
    for option in options.keys() - set(known):
        if not known:
            raise InputError(f"The {role} {name} takes no options, so leave out {quoted(option)}.")
        raise unknown(f"option of {name}", option, known)
    needed = [f.name for f in fields if f.default is f.default_factory and f.name not in options]
    if needed:
        raise InputError(f"The {role} {name} needs the option {listed(needed)}.")
    return component(**options)


def _options_of(component: type) -> tuple[dataclasses.Field[Any], ...]:
    return dataclasses.fields(component) if dataclasses.is_dataclass(component) else ()


def _kind(kind: str) -> tuple[str, str]:
    if kind not in KINDS:
        raise unknown("kind of data", kind, KINDS)
    return KINDS[kind]
