"""The options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from fewrs_ray.cli.groups import OptionGroup
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.core.number_entry import typed_number


def option(metavar: str, text: str, *names: str, parser: Any = None) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False, parser=parser)


def number(metavar: str, text: str, *names: str) -> Any:
    return option(metavar, text, *names, parser=_parser(typed_number, "a number such as 0.05"))


def whole(metavar: str, text: str, *names: str) -> Any:
    return option(metavar, text, *names, parser=_parser(int, "a whole number such as 100"))


def _parser(convert: Callable[[str], float], wanted: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return convert(text)
        except ValueError:
            raise typer.BadParameter(f"write {wanted}, not {quoted(text)}.") from None

    return parse


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text, show_default=False)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def described(name: str, **options: Any) -> dict[str, Any]:
    """A null or a statistic, with the options that were given."""
    return {"name": name} | {key: value for key, value in options.items() if value is not None}


AsJson = Annotated[bool, flag("--json", "Print JSON in place of text.")]
Simple = Annotated[bool, flag("--simple", "For a network that can hold no loop or repeated edge.")]


@dataclass
class Planning(OptionGroup):
    alpha: Annotated[float | None, number("A", "The family-wise error rate. [0.05]")] = None
    method: Annotated[str | None, option("fewrs|wy", "FewRS, or Westfall-Young. [fewrs]")] = None
    n_resamples: Annotated[
        int | None, whole("M", "How many to draw. [fewrs: the fewest; wy: 10000]", "--resamples")
    ] = None
    power_factor: Annotated[
        float | None, number("K", "Draw enough to be as powerful as an ideal test at alpha/K.")
    ] = None


@dataclass
class Deciding(OptionGroup):
    alternative: Annotated[
        str | None, option("greater|less|two-sided", "What counts as surprising. [greater]")
    ] = None
    normalisation: Annotated[
        str | None, option("auto|standard|range|none", "How a family is put on one scale. [auto]")
    ] = None
    holdout: Annotated[int | None, whole("N", "Further resamples to scale by. [10]")] = None
    known_mean: Annotated[
        str | None, option("X,...", "Null means to scale by, in place of a holdout.")
    ] = None
    known_std: Annotated[str | None, option("X,...", "Their standard deviations.")] = None
    step_down: Annotated[
        bool | None, flag("--step-down", "Set the findings aside and test the rest again.")
    ] = None
    early_stop: Annotated[
        bool | None, flag("--early-stop", "Stop as soon as nothing can be significant.")
    ] = None

    def given(self) -> dict[str, Any]:
        given = super().given()
        for name in given.keys() & {"known_mean", "known_std"}:
            try:
                given[name] = [float(number) for number in given[name].split(",")]
            except ValueError:
                raise InputError(
                    f"--{name.replace('_', '-')} takes numbers with commas between them, "
                    f"not {quoted(given[name])}."
                ) from None
        return given


@dataclass
class Drawing(OptionGroup):
    seed: Annotated[int | None, whole("N", "Repeats a run. [drawn, and reported]")] = None
    sweeps: Annotated[float | None, number("N", "The length of each chain. [by the data]")] = None
    start: Annotated[str | None, option("hub|observed", "Where chains start. [hub]")] = None


@dataclass
class Placing(OptionGroup):
    engine: Annotated[str | None, option("threads|ray", "What runs the tasks. [threads]")] = None
    address: Annotated[str | None, option("RAY_ADDRESS", "Run on this Ray cluster.")] = None
    workers: Annotated[int | None, whole("N", "The most tasks at once. [all cores]")] = None
    memory: Annotated[
        str | None, option("SIZE", "What all tasks may hold at once, such as 8GB. [what is free]")
    ] = None
    task_memory: Annotated[
        str | None, option("SIZE", "What one task needs, in place of the estimate.")
    ] = None


@dataclass
class Delivering:
    server: Annotated[str | None, option("URL", "Run on this fewrs-server.")] = None
    out: Annotated[
        Path | None, option("FOLDER", "Store the run and its report; resume one found there.")
    ] = None
    dry_run: Annotated[bool, flag("--dry-run", "Show the memory and time that it needs.")] = False
    as_json: AsJson = False


@dataclass
class Testing:
    """What every command that runs a test takes."""

    planning: Planning
    deciding: Deciding
    drawing: Drawing
    placing: Placing
    delivering: Delivering

    def options(self) -> dict[str, Any]:
        return self.planning.given() | self.deciding.given() | self.drawing.given()
