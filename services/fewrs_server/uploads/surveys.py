"""What an upload's columns are called and what they hold, so that the page can list them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, options_of
from fewrs_server.uploads import previews

_OF_THE_LABELS = ("label_column", "node_column", "within")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_MOST_COLUMNS, _MOST_VALUES = 2_000, 20
_ROWS_OF_A_SMALL_FILE, _ROWS_OF_A_LARGE_FILE, _SMALL_BYTES = 100_000, 1_000, 1 << 22


def survey(kind: str, paths: Sequence[str], options: Mapping[str, Any]) -> dict[str, Any]:
    """`previews` has each file's first rows, and `lists` the columns that each option may name.

    `values` has those of each column that holds few, and `numbers` the columns of many numbers.
    """
    is_small = Path(paths[0]).stat().st_size <= _SMALL_BYTES
    n_rows = _ROWS_OF_A_SMALL_FILE if is_small else _ROWS_OF_A_LARGE_FILE
    declared = options_of(catalogue.reader(kind))
    files = [previews.inspected(paths[0], options, n_rows if "positive" in declared else 5)]
    columns = of_labels = files[0].get("columns", [])
    if catalogue.takes_labels(kind):
        of_labels = files[0].get("node_attributes", [])
        if paths[1:] or "label_sheet" in options:
            own = {name: options.get(f"label_{name}") for name in ("header", "sheet")}
            files.append(previews.inspected(paths[-1], {**options, **own, "skip_lines": 0}))
            of_labels = files[1].get("columns", [])
    held = zip(
        columns[:_MOST_COLUMNS], zip(*files[0].get("first_rows", []), strict=False), strict=False
    )
    distinct = {name: set(filter(None, cells)) for name, cells in held}
    return {
        "previews": [previews.first_rows(file) for file in files if file],
        "lists": {
            name: (of_labels if name in _OF_THE_LABELS else columns)[:_MOST_COLUMNS]
            for name, option in declared.items()
            if _names_a_column(option)
        },
        "values": {k: sorted(cells) for k, cells in distinct.items() if len(cells) <= _MOST_VALUES},
        "numbers": [k for k, v in distinct.items() if len(v) > _MOST_VALUES and _are_numbers(v)],
    }


def _names_a_column(option: Option) -> bool:
    return option.metavar == "COLUMN" or option.name.endswith("_column")


def _are_numbers(cells: set[str]) -> bool:
    """Nearly all, since a few may stand for what is missing."""
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 0.9 * len(cells)
