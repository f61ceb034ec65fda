"""The table of names: every kind of data, null model and statistic that a job can name."""

import dataclasses
import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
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

_BUILT_IN = {
    "null": {
        "cm": "fewrs_ray.graphs.nulls:ConfigurationModel",
        "polaris": "fewrs_ray.graphs.nulls:Polaris",
        "gmmt": "fewrs_ray.transactions.nulls:GMMT",
        "alice": "fewrs_ray.transactions.nulls:Alice",
        "independent": "fewrs_ray.transactions.nulls:Independent",
        "permutation": "fewrs_ray.tables.nulls:Permutation",
    },
    "statistic": {
        "homophily": "fewrs_ray.graphs.statistics:Homophily",
        "itemsets": "fewrs_ray.transactions.statistics:FrequentItemsets",
        "each_itemset": "fewrs_ray.transactions.statistics:EachItemset",
        "subgroups": "fewrs_ray.tables.statistics:Subgroups",
    },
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

    added = {entry.name: entry.value for entry in entry_points(group=f"fewrs.{role}s")}
    paths = _BUILT_IN[role] | {name: added[name] for name in added.keys() - _BUILT_IN[role].keys()}
    return {name: pkgutil.resolve_name(path) for name, path in paths.items()}


def build(role: str, description: Mapping[str, Any], kind: str | None = None) -> Any:
    """A null model or statistic from its name and options, as plain data."""
    options = dict(description)
    name = str(options.pop("name", ""))
    built_in = _BUILT_IN[role].get(name)
    component = pkgutil.resolve_name(built_in) if built_in else components(role).get(name)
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
    fields = dataclasses.fields(component) if dataclasses.is_dataclass(component) else ()
    known = [field.name for field in fields]
    for option in options.keys() - set(known):
        if not known:
            raise InputError(f"The {role} {name} takes no options, so leave out {quoted(option)}.")
        raise unknown(f"option of {name}", option, known)
    needed = [f.name for f in fields if f.default is f.default_factory and f.name not in options]
    if needed:
        raise InputError(f"The {role} {name} needs the option {listed(needed)}.")
    return component(**options)


def _kind(kind: str) -> tuple[str, str]:
    if kind not in KINDS:
        raise unknown("kind of data", kind, KINDS)
    return KINDS[kind]
