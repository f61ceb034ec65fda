"""Tables with a row for each respondent, and a column for each friend that one may name."""

import re
from collections.abc import Callable

import numpy as np

from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.graphs.reading.column_names import numbers_edges, series_of
from fewrs_ray.graphs.reading.neighbours import Lists
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.sheets import Sheet

_NOMINEE = re.compile("friend|nomin|choice|alter|neighbo|pick|peer|contact")
_MOST_CANDIDATES = 6


def heads_nominations(header: list[str]) -> bool:
    return any(map(_NOMINEE.search, series_of(header)))


def as_nominations(
    name: str, header: list[str], sample: Rows, all_rows: Callable[[], Rows], notes: list[str]
) -> Structure | None:
    """The other columns become attributes of the nodes."""
    series = {
        stem: columns
        for stem, columns in series_of(header).items()
        if stem and len(columns) < len(header) and (columns[0] or _NOMINEE.search(stem))
    }
    if not series or not (heads_nominations(header) or cells.are_distinct(sample.column(0))):
        return None
    rows = all_rows()
    owners = {stem: _respondents(header, rows, stem, columns) for stem, columns in series.items()}
    able = {stem: owner for stem, owner in owners.items() if owner is not None}
    if not able:
        return None
    if len(able) > 1:
        raise InputError(
            f"{name}: the columns of {listed(able)} each name other nodes. "
            "Keep those of one relation."
        )
    [(stem, owner)] = able.items()
    lists = Lists.of(rows, owner, series[stem])
    notes.append(
        f"Each node in {quoted(header[owner])} was joined to those that it names in "
        f"{listed((header[index] for index in series[stem]), 4)}."
    )
    if len(strangers := cells.select(lists.names, ~lists.have_rows()).unique()):
        notes.append(
            f"Kept {counted(len(strangers), 'named node')} with no row: "
            f"{listed(strangers.to_pylist(), 3)}."
        )
    sheet = Sheet(name, header, len(header), len(rows), rows.column)
    others = sheet.without([owner, *series[stem]]) if cells.are_distinct(lists.owners) else None
    graph = lists.structure(name, notes, others)
    graph.directed = True
    return graph


def _respondents(header: list[str], rows: Rows, stem: str, columns: list[int]) -> int | None:
    """The column of those who name others in these columns, if that is what they hold."""
    candidates = [index for index, name in enumerate(header) if index not in columns and name]
    found = {index: Lists.of(rows, index, columns) for index in candidates[:_MOST_CANDIDATES]}
    closures = {i: np.mean(lists.have_rows()) for i, lists in found.items() if len(lists.names)}
    if not closures:
        return None
    owner = max(closures, key=closures.__getitem__)
    lists, closure, is_named_so = found[owner], closures[owner], _NOMINEE.search(stem)
    coverage = len(lists.names.unique()) / len(rows)
    if len(columns) == 2 == lists.sizes.min():
        # Two full columns may be the ends of edges that the other column numbers.
        if numbers_edges(header[owner]) and not (is_named_so and coverage >= 0.7):
            return None
        is_named_so = is_named_so if closure >= 0.3 else None
    is_plain = closure >= 0.5 and coverage >= 1 / 3 and cells.are_distinct(lists.owners)
    return owner if is_named_so or (is_plain and lists.are_others()) else None
