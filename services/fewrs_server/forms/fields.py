"""Declared options as the fields of forms and schemas, and their values as typed there."""

import inspect
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import InputError, quoted, unknown
from fewrs_ray.core.number_entry import typed_number
from fewrs_ray.spec import declared_options

_ROLES = {"null": "What chance looks like", "statistic": "What to measure"}
_FLAGS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}


def schema_of(option: Option) -> dict[str, Any]:
    schema = TypeAdapter(option.hint).json_schema()
    if isinstance(option.default, str | int | float):
        schema["default"] = option.default
    if option.choices:  # A reader takes further spellings.
        schema["examples" if option.default is None else "enum"] = list(option.choices)
    return schema | {
        "description": option.help + (option.left_out and f" If left out: {option.left_out}.")
    }


def reader_options(kind: str) -> Mapping[str, Option]:
    return options_of(catalogue.reader(kind))


def parse_fields(
    fields: Mapping[str, Sequence[str]], options: Mapping[str, Option], others: Iterable[str] = ()
) -> dict[str, Any]:
    for name in fields.keys() - options.keys():
        raise unknown("option", name, [*others, *options])
    return {name: _parse(options[name], texts) for name, texts in fields.items()}


def label_of(name: str) -> str:
    """What the page calls an option."""
    label = _ROLES.get(name) or declared_options().get(name, Option()).label
    return label or name.replace("_", " ").capitalize()


def summary_of(owner: object) -> str:
    return (inspect.getdoc(owner) or "").partition("\n")[0]


def as_typed(value: object) -> str:
    """What a form's field can hold to give this value."""
    if not isinstance(value, list):
        return str(value)
    plain = ", ".join(value)
    return plain if _items(plain) == value else json.dumps(value)


def _parse(option: Option, texts: Sequence[str]) -> Any:
    """From the values of a form's field. Whoever takes the option checks its range."""
    kind, *others = option.types
    if kind is list:
        return [item for text in texts for item in _items(text)]
    if kind is str and list in others:  # Its taker splits plain text by rules of its own.
        items = [item for text in texts for item in _json_list(text) or [text]]
        return items[0] if items == list(texts[:1]) else items
    if len(texts) > 1:
        raise InputError(f"{option.name} is given {len(texts)} times. Give it once.")
    text = texts[0]
    try:
        if kind is bool:
            return _FLAGS[text.lower()]
        if kind in (int, float):
            return int(text) if re.fullmatch(r"\s*-?\d{1,30}\s*", text) else typed_number(text)
    except (KeyError, ValueError):
        if str not in others:
            wanted = "true or false" if kind is bool else "a number"
            raise InputError(f"{option.name} must be {wanted}, not {quoted(text)}.") from None
    return text


def _items(text: str) -> list[str]:
    """A JSON list, or items between commas."""
    items = _json_list(text)
    return [item.strip() for item in text.split(",")] if items is None else items


def _json_list(text: str) -> list[str] | None:
    with suppress(ValueError, RecursionError):
        if isinstance(items := json.loads(text), list):
            return [str(item) for item in items]
    return None
