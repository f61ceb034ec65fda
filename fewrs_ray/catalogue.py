"""The table of names: every kind of data, null model and statistic that a job can name."""

import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import InputError, listed, quoted, unknown
from fewrs_ray.core.protocols import Component, Dataset

ROLES = ("null", "statistic")


class Kind(NamedTuple):
    package: str
    data: str
    command: str
    """The one that takes any statistic of this kind."""


KINDS = {
    "graph": Kind("fewrs_ray.graphs", "Graph", "graph"),
    "transactions": Kind("fewrs_ray.transactions", "Transactions", "matrix"),
    "table": Kind("fewrs_ray.tables", "Table", "subgroups"),
}


def dataset_type(kind: str) -> type[Dataset]:
    found: type[Dataset] = pkgutil.resolve_name(f"{_kind(kind).package}.data:{_kind(kind).data}")
    return found


def reader(kind: str) -> Callable[..., Dataset]:
    found: Callable[..., Dataset] = pkgutil.resolve_name(f"{_kind(kind).package}.read:read_{kind}")
    return found


def takes_labels(kind: str) -> bool:
    return "labels" in inspect.signature(reader(kind)).parameters


def kinds_taking(given: Mapping[str, Any]) -> list[str]:
    """The kinds, the likeliest first, by how many of these options their readers take."""

    def misfits(kind: str) -> int:
        taken = dict(options_of(reader(kind))) | (
            {"labels": Option()} if takes_labels(kind) else {}
        )
        return sum(
            name not in taken or bool(taken[name].choices and value not in taken[name].choices)
            for name, value in given.items()
        )

    return sorted(KINDS, key=misfits)


@cache
def components(role: str) -> dict[str, Any]:
    """Every "null" or "statistic", with those of `fewrs.nulls` or `fewrs.statistics` plug-ins."""
    from importlib.metadata import entry_points

    plug_ins = entry_points(group=f"fewrs.{role}s")
    return built_in(role) | {e.name: e.load() for e in plug_ins if e.name not in built_in(role)}


def plug_in_at_fault(error: BaseException) -> str | None:
    """Found in the traceback's text, which is all that comes back from another process."""
    from importlib.metadata import entry_points
    from traceback import format_exception

    trace = "".join(format_exception(error))
    for entry in (one for role in ROLES for one in entry_points(group=f"fewrs.{role}s")):
        path = getattr(sys.modules.get(entry.module), "__file__", None)
        if path and f'File "{path}"' in trace:
            return entry.name
    return None


def of_kind(role: str, kind: str | None, *, plug_ins: bool = True) -> dict[str, Any]:
    """Those that take this kind of data; first the ones that a command is named for."""
    known = (components if plug_ins else built_in)(role).items()
    ordered = sorted(known, key=lambda entry: not getattr(entry[1], "command", ""))
    return {name: one for name, one in ordered if not kind or one.kind in (kind, None)}


def find(role: str, name: object) -> Any:
    """The class of this name, typed with - or _, or None. Plug-ins load slowly, so come last."""
    for known in (built_in, components):
        for spelling in (str(name), str(name).replace("-", "_")):
            if spelling in known(role):
                return known(role)[spelling]
    return None


@cache
def built_in(role: str) -> dict[str, Any]:
    """The named classes in each kind's `nulls` or `statistics`, be that a module or a package."""
    modules = [import_module(f"{kind.package}.{role}s") for kind in KINDS.values()]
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
    component = find(role, name)
    if component is None or (kind and component.kind not in (kind, None)):
        fitting = list(of_kind(role, kind))
        if not name:
            raise InputError(f"No {role} is named. {_how_to_choose(role, fitting)}")
        if component is None:
            raise unknown(role, name, fitting)
        raise InputError(
            f"The {role} {quoted(name)} works on {component.kind} data. "
            f"For {kind} data, choose from {listed(fitting)}."
        )
    known = options_of(component)
    for option in options.keys() - set(known):
        if not known:
            raise InputError(f"The {role} {name} takes no options, so leave out {quoted(option)}.")
        raise unknown(f"option of {name}", option, known)
    if needed := [o.name for o in known.values() if o.required and o.name not in options]:
        raise InputError(f"The {role} {name} needs the option {listed(needed)}.")
    return component(**options)


def _how_to_choose(role: str, names: list[str]) -> str:
    if role != "null":
        each = (f"{quoted(name)}: {find(role, name).title or name}" for name in names)
        return f"Say what to ask with --statistic. {' '.join(each)}"
    return (
        "Say what counts as chance with --null, by what every resample should keep: "
        f"{'; '.join(map(_with_what_it_keeps, names))}. What a null keeps cannot be a finding."
    )


def what_it_keeps(null: Any) -> str:
    """Empty for a null that cannot say without its options."""
    return "" if any(o.required for o in options_of(null).values()) else str(null().describe())


def _with_what_it_keeps(name: str) -> str:
    kept = what_it_keeps(find("null", name))
    return quoted(name) + (kept and f" keeps {kept}")


def _kind(kind: str) -> Kind:
    if kind not in KINDS:
        raise unknown("kind of data", kind, KINDS)
    return KINDS[kind]
