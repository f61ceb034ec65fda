"""Calls a user's function, and turns its slips into messages."""

import copy
import traceback
from collections.abc import Callable
from typing import Any

from fewrs_ray.core.errors import FewrsError, InputError, quoted
from fewrs_ray.core.protocols import (
    Dataset,
)

CUSTOM = "custom"
"""The name of every null and statistic that is made of a function."""


def call_guarded(role: str, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        returned = function(*arguments)
    except FewrsError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        place = f" at {frames[0].filename}, line {frames[0].lineno}" if frames else ""
        remedy = _remedy(role, error, arguments[0], never_entered=not frames)
        raise InputError(
            f"Your {role} raised {type(error).__name__}{place}: {quoted(error, 300)}. {remedy}"
        ) from error
    if returned is None:
        raise InputError(f"Your {role} returned None. Return its result, even if made in place.")
    return returned


def _remedy(role: str, error: Exception, data: Any, *, never_entered: bool) -> str:
    if "read-only" in str(error):
        return "Copy an array before changing it."
    if isinstance(data, Dataset) and isinstance(error, AttributeError):
        kind = type(data).__name__
        return f"It is given a fewrs_ray.{kind}: help(fewrs_ray.{kind}) shows what that has."
    if never_entered and isinstance(error, TypeError):
        return f"It must take ({'data' if role == 'statistic' else 'data, rng'})."
    return "It must work on the data and on every resample."


def private_copy(data: Any) -> Any:
    """What a function may change as it likes. The built-in kinds cannot be changed."""
    if isinstance(data, Dataset):
        return data
    try:
        return copy.deepcopy(data)
    except Exception as error:
        raise InputError(
            f"The data cannot be copied ({quoted(error, 200)}), and each resample needs a copy. "
            "Pass arrays, lists or tables."
        ) from error


def name_of(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__name__", type(function).__name__))
