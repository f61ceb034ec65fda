"""The readers' options, as flags."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from fewrs_ray.cli.groups import OptionGroup
from fewrs_ray.cli.options import flag, option
from fewrs_ray.core.errors import InputError, require_choice

Ignored = Annotated[list[str] | None, option("COLUMNS", "Leave out: names, numbers, or 52-56.")]
Missing = Annotated[list[str] | None, option("VALUE", "Read this as missing. May be repeated.")]


@dataclass
class TextReading(OptionGroup):
    separator: Annotated[
        str | None, option("CHAR", "Or comma, semicolon, tab, bar, space. [detected]")
    ] = None
    header: Annotated[
        bool | None, flag("--header/--no-header", "Whether row 1 names the columns. [detected]")
    ] = None
    encoding: Annotated[str | None, option("NAME", "Such as cp1251. [detected]")] = None
    sheet: Annotated[str | None, option("NAME", "The worksheet of an Excel file.")] = None


@dataclass
class GraphReading(OptionGroup):
    labels: Annotated[Path | None, option("FILE", "Each node's colour.", "--labels")] = None
    label_column: Annotated[
        str | None, option("NAME", "The column, or node attribute, that holds the colours.")
    ] = None
    node_column: Annotated[
        str | None, option("NAME", "The column of the labels that names the nodes.")
    ] = None
    label_sheet: Annotated[str | None, option("NAME", "The worksheet that holds the labels.")] = (
        None
    )
    label_header: Annotated[
        bool | None, flag("--label-header/--no-label-header", "As --header, for the labels.")
    ] = None
    source_column: Annotated[str | None, option("NAME", "Each edge's first node.")] = None
    target_column: Annotated[str | None, option("NAME", "Each edge's second node.")] = None
    merge_repeats: Annotated[
        bool | None, flag("--merge-repeats", "Keep one edge between two nodes.")
    ] = None
    drop_unlabelled: Annotated[
        bool | None, flag("--drop-unlabelled", "Leave out nodes that have no label.")
    ] = None


@dataclass
class TransactionReading(OptionGroup):
    layout: Annotated[str | None, option("baskets|long|one-hot", "[detected]")] = None
    transaction_column: Annotated[str | None, option("NAME", "Names the transactions.")] = None
    item_column: Annotated[str | None, option("NAME", "Names the items, in long form.")] = None
    ignore: Ignored = None
    missing: Missing = None


@dataclass
class TableReading(OptionGroup):
    target: Annotated[str | None, option("COLUMN", "The outcome, by name or number.")] = None
    positive: Annotated[
        list[str] | None, option("VALUE", "What counts as yes: values, or a rule such as '>=9'.")
    ] = None
    missing: Missing = None
    ignore: Ignored = None
    keep: Annotated[
        list[str] | None, option("COLUMNS", "Use these although they look like identifiers.")
    ] = None
    decimal: Annotated[str | None, option("point|comma", "How to read 1,234. [detected]")] = None
    date_order: Annotated[str | None, option("day-first|month-first", "[detected]")] = None


def require_target(options: dict[str, Any]) -> dict[str, Any]:
    if "target" not in options:
        raise InputError("Name the outcome with --target. `fewrs inspect FILE` lists the columns.")
    return options


def kind_to_read(kind: str | None, by_kind: dict[str, dict[str, Any]]) -> str | None:
    """The kind that was named, or else the one that most of the options are for."""
    given = {name for options in by_kind.values() for name in options}
    if kind is None and not given:
        return None
    kind = kind or max(by_kind, key=lambda name: len(by_kind[name]))
    require_choice("--kind", kind, by_kind)
    for name in sorted(given - by_kind[kind].keys()):
        raise InputError(f"--{name.replace('_', '-')} is not for {kind} data. Leave it out.")
    if kind == "table":
        require_target(by_kind[kind])
    return kind
