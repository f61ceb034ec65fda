"""Turns a call's arguments into the body of a request, or refuses what cannot cross HTTP."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.core.protocols import Component, Dataset
from fewrs_ray.custom import CUSTOM
from fewrs_ray.store.datasets import save_dataset

_SET_BY_THE_SERVICE = ("engine", "address", "memory")


def described_test(null: object, statistic: object, options: Mapping[str, Any]) -> dict[str, Any]:
    test = dict(options)
    for name in _SET_BY_THE_SERVICE:
        if test.pop(name, None) is not None:
            raise InputError(f"The service chooses where jobs run. Leave out {name}=.")
    for role, given in (("null", null), ("statistic", statistic)):
        if given is not None:
            test[role] = _described(role, given)
    return test


@contextmanager
def upload_form(
    data: object, labels: str | PathLike[str] | None, options: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    """The `data` and the open `files` that httpx takes."""
    with ExitStack() as stack:
        if isinstance(data, Dataset):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), data.kind)
            save_dataset(data, path)
            paths: dict[str, Any] = {"arrow": path, "labels": labels}
        elif isinstance(data, str | PathLike):
            paths = {"file": data, "labels": labels}
        else:
            raise not_a_dataset()
        try:
            parts = {
                name: stack.enter_context(Path(path).open("rb"))
                for name, path in paths.items()
                if path is not None
            }
        except OSError as error:
            raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from error
        fields = {
            name: value if isinstance(value, str) else as_json(value)
            for name, value in options.items()
            if value is not None
        }
        yield {"data": fields, "files": parts}


def not_a_dataset() -> InputError:
    return InputError(
        "The service takes graphs, transactions and tables. "
        "First read the data with read_graph, read_transactions or read_table."
    )


def as_json(content: object) -> str:
    def plain(value: Any) -> object:
        if isinstance(value, Mapping):
            return dict(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise InputError(f"{quoted(value)} cannot be sent to the service. Give plain values.")

    return json.dumps(content, default=plain)


def _described(role: str, given: object) -> object:
    if isinstance(given, str | Mapping):
        return given
    if isinstance(given, list | tuple):
        return [_described(role, one) for one in given]
    if isinstance(given, type) and issubclass(given, Component):
        raise InputError(f"The {role} is a class. Call it: {role}={given.__name__}().")
    if isinstance(given, Component) and given.name != CUSTOM:
        return given.to_dict()
    raise InputError(
        f"No code crosses HTTP, so the {role} must be one that the service knows by name. "
        "Run your own with fewrs_ray.run, or have the operator install it as a plug-in."
    )
