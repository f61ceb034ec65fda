"""The options of readers, nulls, statistics and tests, read off their signatures.

The OpenAPI document and the page's forms are made from these. A reader, a null or a statistic
describes its options in its docstrings, and needs no word here.
"""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, get_type_hints

from pydantic import TypeAdapter

from fewrs_ray import catalogue
from fewrs_ray.core.errors import InputError, quoted, unknown
from fewrs_ray.core.number_entry import typed_number
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.inference.scores import ALTERNATIVES, NORMALISATIONS
from fewrs_ray.options import STARTS, Options
from fewrs_ray.tables.reading.dates import DATE_ORDERS
from fewrs_ray.transactions.read import LAYOUTS

ROLES = ("null", "statistic")

_LABELS = {
    "n_resamples": "Resamples",
    "known_std": "Known sd",
    "null": "What chance looks like",
    "statistic": "What to measure",
}
_FLAGS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}
_CHOICES = {
    "method": METHODS,
    "alternative": ALTERNATIVES,
    "start": STARTS,
    "normalisation": NORMALISATIONS,
}
_READERS_CHOICES = {"layout": LAYOUTS, "decimal": ("point", "comma"), "date_order": DATE_ORDERS}
_ABOUT = {
    "alpha": "The chance of any false discovery that you accept.",
    "seed": "One seed gives one result. If left out, one is drawn and reported.",
    "method": "FewRS, or Westfall-Young.",
    "n_resamples": "If left out, as few as alpha allows.",
    "power_factor": "Draw enough resamples to lose at most this factor of alpha in power.",
    "alternative": "Whether high values, low values or both are surprising.",
    "sweeps": "The length of each chain. If left out, the null model chooses.",
    "start": "Where the chains begin. The hub keeps the error rate even if they are too short.",
    "normalisation": "How several analyses are put on one scale.",
    "holdout": "Further resamples, from which that scale is taken.",
    "known_mean": "The analyses' means under the null, in place of a holdout.",
    "known_std": "Their standard deviations.",
    "step_down": "Test again without the significant analyses, which may find more.",
    "early_stop": "Stop once nothing can be significant.",
}


@dataclass(frozen=True)
class Option:
    name: str
    schema: dict[str, Any]
    required: bool

    @property
    def type(self) -> str:
        """The JSON type that its text stands for."""
        return str(self.schema.get("anyOf", [self.schema])[0].get("type", "string"))

    @property
    def _takes_several_texts(self) -> bool:
        return {"type": "array", "items": {"type": "string"}} in self.schema.get("anyOf", ())

    def parse(self, texts: Sequence[str]) -> Any:
        """From the values of a form's field. Whoever takes the option checks its range."""
        if self.type == "array":
            return [item for text in texts for item in _items(text)]
        if self._takes_several_texts:  # Its taker splits plain text by rules of its own.
            items = [item for text in texts for item in _json_list(text) or [text]]
            return items[0] if items == list(texts[:1]) else items
        if len(texts) > 1:
            raise InputError(f"{self.name} is given {len(texts)} times. Give it once.")
        text = texts[0]
        try:
            if self.type == "boolean":
                return _FLAGS[text.lower()]
            if self.type in ("integer", "number"):
                return int(text) if re.fullmatch(r"\s*-?\d{1,30}\s*", text) else typed_number(text)
        except (KeyError, ValueError):
            wanted = "true or false" if self.type == "boolean" else "a number"
            raise InputError(f"{self.name} must be {wanted}, not {quoted(text)}.") from None
        return text


def options_of(owner: Callable[..., Any]) -> dict[str, Option]:
    """The keyword-only options of a function, or the fields of a dataclass."""
    hints: dict[str, Any] = {}
    with suppress(NameError):  # A plug-in may name types that it imports only for checking.
        hints = get_type_hints(owner)
    found = {}
    for name, parameter in inspect.signature(owner).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY or isinstance(owner, type):
            schema = TypeAdapter(hints.get(name, Any)).json_schema()
            if isinstance(parameter.default, str | int | float):
                schema["default"] = parameter.default
            if about := _description(owner, name) or (owner is Options and _ABOUT.get(name)):
                schema["description"] = about
            if owner is Options and name in _CHOICES:
                schema["enum"] = list(_CHOICES[name])
            found[name] = Option(name, schema, parameter.default is parameter.empty)
    return found


@cache
def reader_options(kind: str) -> dict[str, Option]:
    options = options_of(catalogue.reader(kind))
    for name in options.keys() & _READERS_CHOICES.keys():
        options[name].schema["examples"] = list(_READERS_CHOICES[name])
    return options


def takes_labels(kind: str) -> bool:
    return "labels" in inspect.signature(catalogue.reader(kind)).parameters


def parse_fields(
    fields: Mapping[str, Sequence[str]], options: Mapping[str, Option], others: Iterable[str] = ()
) -> dict[str, Any]:
    for name in fields.keys() - options.keys():
        raise unknown("option", name, [*others, *options])
    return {name: options[name].parse(texts) for name, texts in fields.items()}


def label_of(name: str) -> str:
    """What the page calls an option."""
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def summary_of(owner: object) -> str:
    return (inspect.getdoc(owner) or "").partition("\n")[0]


def as_typed(value: object) -> str:
    """What a form's field can hold to give this value."""
    if not isinstance(value, list):
        return str(value)
    plain = ", ".join(value)
    return plain if _items(plain) == value else json.dumps(value)


def _items(text: str) -> list[str]:
    """A JSON list, or items between commas."""
    items = _json_list(text)
    return [item.strip() for item in text.split(",")] if items is None else items


def _json_list(text: str) -> list[str] | None:
    with suppress(ValueError, RecursionError):
        if isinstance(items := json.loads(text), list):
            return [str(item) for item in items]
    return None


def _description(owner: Callable[..., Any], name: str) -> str:
    """From the Args of a function's docstring, or the string under a dataclass's field."""
    if not isinstance(owner, type):
        found = re.search(rf"^    {name}: (.+(?:\n {{8}}.+)*)", inspect.getdoc(owner) or "", re.M)
        return " ".join(found[1].split()) if found else ""
    for base in owner.__mro__:
        with suppress(OSError, TypeError):
            if found := re.search(rf'\n    {name}: .+\n    """([^"]+)"""', _source(base)):
                return " ".join(found[1].split())
    return ""


@cache
def _source(owner: type) -> str:
    return inspect.getsource(owner)
