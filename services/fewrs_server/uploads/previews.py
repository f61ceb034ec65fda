"""The first rows of an upload, for the page."""

from collections.abc import Mapping, Sequence
from typing import Any

from fewrs_ray.core.errors import InputError
from fewrs_ray.inspection import inspect_data, inspect_file

_ROWS, _MOST_COLUMNS, _MOST_LETTERS, _MOST_COLOURS = 5, 40, 60, 12
_OF_ANY_TEXT = ("separator", "header", "skip_lines", "encoding", "sheet")
_OF_THE_FORM = ("format", "compression", "encoding", "separator")


def as_read(kind: str, paths: Sequence[str], options: Mapping[str, Any]) -> dict[str, Any]:
    """What a test will see. A second path holds the labels."""
    labels: dict[str, Any] = {"labels": paths[1]} if paths[1:] else {}
    found = inspect_data(paths[0], kind, **labels, **options)
    sizes = [f"{name[:_MOST_LETTERS]} ({n:,})" for name, n in found.get("colours", {}).items()]
    sizes, width = ([], 2) if len(sizes) == 1 else (sizes, None)  # One colour is as good as none.
    return {
        "columns": _cut(found["columns"][:width]),
        "types": _cut(found.get("types", [])),
        "rows": [_cut(row[:width]) for row in found["first_rows"]],
        "colours": ", ".join(sizes[:_MOST_COLOURS] + ["..."] * (len(sizes) > _MOST_COLOURS)),
    }


def as_saved(path: str, options: Mapping[str, Any]) -> dict[str, Any] | None:
    """The file alone, split into cells, if even that can be done."""
    return first_rows(found) if (found := inspected(path, options)) else None


def inspected(path: str, options: Mapping[str, Any], rows: int = _ROWS) -> dict[str, Any]:
    """Empty if the file cannot be split into cells. Its reader will say why."""
    try:
        return inspect_file(
            path, rows=rows, **{k: options[k] for k in options.keys() & _OF_ANY_TEXT}
        )
    except InputError:
        return {}


def first_rows(found: Mapping[str, Any]) -> dict[str, Any]:
    header = [found["columns"]] * bool(found["header"] and found["columns"])
    rows = header + found["first_rows"][:_ROWS]
    return {name: found[name] for name in _OF_THE_FORM} | {"rows": [_cut(row) for row in rows]}


def _cut(row: Sequence[str | None]) -> list[str]:
    return [(cell or "")[:_MOST_LETTERS] for cell in row[:_MOST_COLUMNS]]
