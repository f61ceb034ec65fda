"""Lets commands share options, which Typer would have each of them spell out."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


class OptionGroup:
    """A dataclass of options. Those left out are None, so that the library's defaults apply."""

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each group among the command's parameters as its separate options."""
    groups: dict[str, Any] = {}
    flat: dict[str, inspect.Parameter] = {}
    parameters = inspect.signature(command).parameters
    for parameter in parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat |= inspect.signature(groups[parameter.name]).parameters
        else:
            flat[parameter.name] = parameter

    @functools.wraps(command)
    def regrouping(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values[field] for field in group.__match_args__})
        command(**{name: values[name] for name in parameters})

    by_keyword = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat.values()]
    regrouping.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    regrouping.__annotations__ = {name: each.annotation for name, each in flat.items()}
    return regrouping
