"""How options and components describe themselves. Every front end reads this and names none."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    ParamSpec,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

REQUIRED: Any = inspect.Parameter.empty

_Owner = TypeVar("_Owner", bound=Callable[..., Any])
_P = ParamSpec("_P")
_R = TypeVar("_R")
_PARAMETERS = "Parameters\n----------"
_SECTION = re.compile(r"\n\n(?=\w+\n-+\n)")


@dataclass(frozen=True)
class Option:
    """Annotates a keyword or a field: `top: Annotated[int, Option("How many.", "K")] = 100`."""

    help: str = ""
    metavar: str = ""
    """What stands for the value in `--help`."""
    choices: Collection[str] = field(default=(), hash=False)
    left_out: str = ""
    """What a default of None means, such as "detected". Such a switch has a `--no-` form."""
    label: str = ""
    """What the page calls it, if not by its name."""
    heading: str = ""
    """Where `--help` lists it, if not with its neighbours."""
    advanced: bool = False
    """Whether the page folds it away."""
    shapes_resamples: bool = True
    """False if a stored run's resamples serve for any value of it."""

    # Filled in from the signature.
    name: str = ""
    hint: Any = Any
    default: Any = None

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def is_switch(self) -> bool:
        return self.types[0] is bool

    @property
    def types(self) -> list[Any]:
        """What a value may be, the usual type first. A sequence of anything is `list`."""
        is_union = get_origin(self.hint) in (Union, UnionType)
        kinds = [get_origin(k) or k for k in (get_args(self.hint) if is_union else [self.hint])]
        if self.hint is Any and isinstance(self.default, int | float):  # A plug-in without hints.
            return [type(self.default)]
        plain: dict[Any, type] = {Sequence: list, tuple: list, Literal: str}
        return [plain.get(kind, kind) for kind in kinds if kind is not NoneType]


@cache
def options_of(owner: Callable[..., Any]) -> Mapping[str, Option]:
    """The keyword-only parameters of a function, or the fields of a dataclass."""
    if isinstance(owner, type) and not dataclasses.is_dataclass(owner):
        return {}
    hints: dict[str, Any] = {}
    with suppress(NameError):  # A plug-in may name types that it imports only for checking.
        hints = get_type_hints(owner, include_extras=True)
    found = {}
    for name, parameter in inspect.signature(owner).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY or isinstance(owner, type):
            hint, notes, default = hints.get(name, Any), [], parameter.default
            if get_origin(hint) is Annotated:
                hint, *notes = get_args(hint)
            member = getattr(owner, "__dataclass_fields__", {}).get(name)
            if member and callable(member.default_factory):
                default = member.default_factory()
            declared = next((note for note in notes if isinstance(note, Option)), Option())
            found[name] = replace(declared, name=name, hint=hint, default=default)
    return found


def defaults_of(owner: Callable[..., Any]) -> dict[str, Any]:
    return {name: each.default for name, each in options_of(owner).items() if not each.required}


def takes(arguments: Callable[_P, object]) -> Callable[[Callable[..., _R]], Callable[_P, _R]]:
    """Gives a function the parameters of a dataclass, for `help`, editors and type checkers."""

    def decorate(function: Callable[..., _R]) -> Callable[_P, _R]:
        returned = inspect.signature(function).return_annotation
        declared = options_of(arguments)
        plain = [
            p.replace(annotation=declared[p.name].hint)
            for p in inspect.signature(arguments).parameters.values()
        ]
        function.__signature__ = inspect.Signature(plain, return_annotation=returned)  # type: ignore[attr-defined]
        return documented(function, arguments)

    return decorate


def documented(owner: _Owner, declarer: Callable[..., Any] | None = None) -> _Owner:
    """Ends the docstring's list of parameters with the declared options, for `help`."""
    opening, *sections = _SECTION.split(inspect.getdoc(owner) or "")
    if not sections or not sections[0].startswith(_PARAMETERS):
        sections.insert(0, _PARAMETERS)
    for name, option in options_of(declarer or owner).items():
        if option.help:
            choices = f" One of {', '.join(option.choices)}." if option.choices else ""
            sections[0] += f"\n{name}\n    {option.help}{choices}"
    owner.__doc__ = "\n\n".join([opening, *sections])
    return owner


class Need(NamedTuple):
    """What a component needs of the data, or a statistic of the null."""

    what: str
    """Ends the sentence "Modularity needs ...", as "two colours or more" does."""
    is_met: Callable[[Any], bool]
    remedy: str


@dataclass(frozen=True, kw_only=True)
class Wording:
    """How reports speak of a statistic's analyses."""

    noun: str = "analysis"
    nouns: str = ""
    """The plural, if an s will not do."""
    value: str = ""
    """What an analysis's value is called, such as "support"."""
    definition: str = ""
    """Of that value, where its name does not say enough."""
    score: str = ""
    """What a search's own score measures, where it is not the value."""
    scaling: str = ""
    """How that score was made comparable."""
    verbs: tuple[str, str] = ("lies", "lie")
    claim: str = "{clearly}beyond what the null model gives"
    """Follows the verb in the verdict. It may use `{direction}` and the data's descriptions too."""
    directions: tuple[str, str] = ("higher", "lower")
    caveat: str = ""
    """Said when there are several findings."""
    shares: tuple[str, ...] = ()
    """The details that are shown in per cent."""
