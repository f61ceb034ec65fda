"""KONECT's bipartite networks, whose two kinds of node are both numbered from 1."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.rows import SPACES
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.request import Request


def is_bipartite(stream: RowStream, request: Request) -> bool:
    is_declared = any(re.match(r"\s*%+\s*bip\b", comment) for comment in stream.comments)
    return is_declared and request.layout in (None, "long")


def as_long_form(stream: RowStream, request: Request) -> tuple[Sheet, Request]:
    """Weights and times, which may follow the two nodes, are left out."""
    rows = stream.head
    ends = [rows.column(0), rows.column(1)]
    if stream.separator != SPACES:  # Some files have a space between the nodes, then a tab.
        line = pc.binary_join_element_wise(*ends, cells.texts([" "])[0])
        ends = [pc.replace_substring_regex(line, r"^(\S*)\s*(\S*).*$", e) for e in (r"\1", r"\2")]
    sheet = replace(Sheet.of(stream.name, ["left", "right"], ends), lines=rows.lines)
    if not (filled := cells.lengths(ends[1])).all():
        raise InputError(
            f"{sheet.place(int(filled.argmin()))}: `% bip` promises two nodes on each line, but "
            "this has one. Mend the line, or give --layout baskets."
        )
    if request.items == "rows":
        request = replace(request, item_column="left")
    return sheet, replace(request, layout="long", items=None)
