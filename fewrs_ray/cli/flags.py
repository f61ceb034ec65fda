"""Turns declared options into flags, and lists them under headings."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.core.number_entry import typed_number
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.options import Options

READING, TESTING, OUTPUT = "What to read", "What to test", "What to give back"

JSON = Option("Print JSON in place of text.", name="json", hint=bool, default=False, heading=OUTPUT)
_LABELS = Option("Each node's colour.", "FILE", name="labels", hint=Path)


class Command(click.Command):
    """Calls its function with the values of the flags that were given, and of no others."""

    allow_extra_args = True

    def __init__(
        self,
        function: Callable[..., None],
        argument: Option | None,
        flags: Iterable[Option],
        about: str = "",
    ) -> None:
        self.flags = merged(flags)
        parameters: list[click.Parameter] = [_as_flag(option) for option in self.flags.values()]
        if argument:
            parameters.insert(0, click.Argument(["path"], metavar=argument.metavar, type=Path))
            about = f"{about or function.__doc__}\n\n{argument.metavar}: {argument.help}"
        super().__init__(None, callback=function, params=parameters, help=about or function.__doc__)

    def invoke(self, ctx: click.Context) -> Any:
        if ctx.args:
            remedy = "Put an option's name before it, or quotes round a value with spaces."
            if "labels" in ctx.params and os.path.isfile(ctx.args[0]):  # noqa: PTH113
                remedy = "If it holds the nodes' colours, put --labels before it."
            raise InputError(f"{quoted(ctx.args[0], 200)} is one argument too many. {remedy}")
        assert self.callback is not None
        typed = click.core.ParameterSource.COMMANDLINE
        given = {k: v for k, v in ctx.params.items() if ctx.get_parameter_source(k) is typed}
        return self.callback(
            **{k: list(v) if isinstance(v, tuple) else v for k, v in given.items()}
        )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[self.flags.get(parameter.name or "", JSON).heading].append(record)
        for heading, records in sections.items():
            with formatter.section(heading or "Options"):
                formatter.write_dl(records)


def merged(options: Iterable[Option]) -> dict[str, Option]:
    """One flag for each name, as first declared, with the choices of all that share it."""
    found: dict[str, Option] = {}
    for option in options:
        first = found.get(option.name, option)
        choices = tuple(dict.fromkeys([*first.choices, *option.choices]))
        found[option.name] = replace(first, choices=choices)
    return found


def of_test(*headings: str) -> list[Option]:
    declared = options_of(Options).values()
    return [option for heading in headings for option in declared if option.heading == heading]


def of_reader(kind: str) -> list[Option]:
    labels = [_LABELS] if catalogue.takes_labels(kind) else []
    options = [*labels, *options_of(catalogue.reader(kind)).values()]
    return [replace(option, heading=option.heading or READING) for option in options]


def of_components(role: str, components: Mapping[str, Any], about: str) -> list[Option]:
    """The flag that chooses one, and then their options, each saying whose it is."""
    flags = [Option(f"{about}: {', '.join(components)}.", "NAME", name=role, hint=str)]
    for option in merged(
        o for one in components.values() for o in options_of(one).values()
    ).values():
        takers = [name for name, one in components.items() if option.name in options_of(one)]
        whose = f" For {', '.join(takers)}." if len(takers) < len(components) else ""
        flags.append(replace(option, help=option.help + whose))
    return [replace(option, heading=TESTING) for option in flags]


def taken(given: dict[str, Any], options: Iterable[Option]) -> dict[str, Any]:
    """Moves the values of these options out of `given`."""
    return {option.name: given.pop(option.name) for option in options if option.name in given}


def reader_options(given: dict[str, Any], kind: str) -> dict[str, Any]:
    declared = of_reader(kind)
    for option in declared:
        if option.required and option.name not in given:
            raise InputError(
                f"Give {flag_of(option.name)}. {option.help} `fewrs inspect FILE` lists columns."
            )
    return taken(given, declared)


def _as_flag(option: Option) -> click.Option:
    flag, kinds, default = flag_of(option.name), option.types, option.default
    shown = option.left_out
    if isinstance(default, str | int | float) and not isinstance(default, bool):
        shown = shown or str(default or "")
    text = f"{option.help} [{shown}]" if shown else option.help
    if option.is_switch:
        names = flag if default is False else f"{flag}/--no-{flag[2:]}"
        return click.Option([names, option.name], is_flag=True, help=text)
    return click.Option(
        [flag, option.name],
        metavar=option.metavar or "|".join(option.choices) or "VALUE",
        type=_parser(kinds),
        multiple=list in kinds and kinds[0] is not float,
        help=text,
    )


def _parser(kinds: list[Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            if kinds[0] is float:
                return (
                    [float(one) for one in text.split(",")] if list in kinds else typed_number(text)
                )
            return kinds[0](text) if kinds[0] in (int, Path) else text
        except ValueError:
            if str in kinds:
                return text
            wanted = "a whole number such as 100" if kinds[0] is int else "a number such as 0.05"
            wanted = "numbers with commas between them" if list in kinds else wanted
            raise click.BadParameter(f"write {wanted}, not {quoted(text)}.") from None

    return parse
