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
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def regrouping(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in group.__match_args__})
        command(**values)

    by_keyword = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat]
    regrouping.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    regrouping.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return regrouping
