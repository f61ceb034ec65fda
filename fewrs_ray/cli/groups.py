"""Lets commands share options, which Typer would have each of them spell out."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any


class OptionGroup:
    """A dataclass of options. Those left out are None, so that the library's defaults apply."""

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each group among the command's parameters as its separate options."""

    @functools.wraps(command)
    def regrouping(**values: Any) -> None:
        _call_regrouped(command, values)

    flat = {each.name: each.replace(kind=each.KEYWORD_ONLY) for each in _flattened(command)}
    regrouping.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    regrouping.__annotations__ = {name: each.annotation for name, each in flat.items()}
    return regrouping


def _flattened(taker: Any) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(taker).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            yield from _flattened(parameter.annotation)
        else:
            yield parameter


def _call_regrouped(taker: Any, values: Mapping[str, Any]) -> Any:
    def argument(parameter: inspect.Parameter) -> Any:
        is_group = dataclasses.is_dataclass(parameter.annotation)
        return _call_regrouped(parameter.annotation, values) if is_group else values[parameter.name]

    parameters = inspect.signature(taker).parameters
    return taker(**{name: argument(parameter) for name, parameter in parameters.items()})
