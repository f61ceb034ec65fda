"""The readers' options, as flags."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from fewrs_ray.cli.flags import flag, option, whole
from fewrs_ray.cli.groups import OptionGroup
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
    skip_lines: Annotated[int | None, whole("N", "Leave out N lines at the top. [titles]")] = None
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
    label_sheet: Annotated[str | None, option("NAME", "The worksheet of the labels.")] = None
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

    def required(self) -> dict[str, Any]:
        if self.target is None:
            raise InputError("Name the outcome with --target. `fewrs inspect FILE` lists columns.")
        return self.given()


@dataclass
class AnyReading:
    """For a command that takes any kind of data."""

    graph: GraphReading
    transactions: TransactionReading
    table: TableReading
    text: TextReading

    def likely_kind(self) -> str | None:
        """The kind that most of the given options are for."""
        by_kind = self._by_kind()
        kind = max(by_kind, key=lambda name: len(by_kind[name]))
        return kind if by_kind[kind] else None

    def options_for(self, kind: str) -> dict[str, Any]:
        by_kind = self._by_kind()
        require_choice("--kind", kind, by_kind)
        for other, given in by_kind.items():
            for name in sorted(given.keys() - by_kind[kind].keys()):
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} is for {other} data, not {kind} data. Leave it out.")
        return (self.table.required() if kind == "table" else by_kind[kind]) | self.text.given()

    def _by_kind(self) -> dict[str, dict[str, Any]]:
        groups = {"graph": self.graph, "transactions": self.transactions, "table": self.table}
        return {kind: group.given() for kind, group in groups.items()}
