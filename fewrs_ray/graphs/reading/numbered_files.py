"""Matrix Market and DIMACS files, which count their nodes and then give one pair a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE, Structure, declared_nodes, pairs
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.rows import SPACES, Rows, Splitter

_ZERO, _ONE = r"-?0(?:\.0*)?(?:[eE].*)?", r"1(?:\.0*)?(?:[eE][-+]?0+)?|"


def read_matrix_market(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    blocks = Decoder(file, encoding, notes).blocks()
    first = next(blocks)
    banner = first[1].lstrip().partition(b"\n")[0].decode().lower().split()
    if "coordinate" not in banner:
        raise InputError(
            f"{file.name}, line 1: only the coordinate form of Matrix Market is read. "
            "Save the matrix as a sparse one."
        )
    stripped = (
        (line, re.sub(rb"%.*", b"", block) if b"%" in block else block)
        for line, block in chain([first], blocks)
    )
    head, body = _rows(file.name, stripped)
    size = cells.whole_numbers(head.cells)
    if size is None or len(size) != 3 or size[0] != size[1]:
        raise InputError(
            f"{file.name}, line {head.lines[0]}: expected the size of a square matrix and its "
            f"number of entries, not {quoted(' '.join(head.row(0)))}. Give an adjacency matrix."
        )
    n_nodes, _, n_entries = size.tolist()
    parts, n_read, is_weighted = [], 0, False
    for rows in body:
        edges, n_read = _entries(file.name, rows, n_nodes), n_read + len(rows)
        if "pattern" not in banner and "complex" not in banner:
            is_zero, is_one = (cells.matches(rows.column(2), value) for value in (_ZERO, _ONE))
            edges, is_weighted = edges[~is_zero], is_weighted or not np.all(is_zero | is_one)
        parts.append(edges)
    _require_count(file.name, n_entries, n_read)
    notes += [WEIGHT_NOTE] * is_weighted
    return _structure(file.name, np.concatenate(parts), n_nodes, "general" in banner)


def read_dimacs(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    """Lines that start with `e` are edges, and with `a` arcs, whose length may well be 0."""
    blocks = Decoder(file, encoding, notes).blocks()
    head, body = _rows(
        file.name, ((n, re.sub(rb"(?m)^[ \t]*[cnv]\b.*", b"", b)) for n, b in blocks)
    )
    n_nodes, n_entries = map(int, head.row(0)[2:4])
    parts, has_arcs, is_weighted = [], False, False
    for rows in body:
        has_arcs |= bool(cells.among(rows.column(0), ["a"]).any())
        rows = rows.without_column(0) if cells.among(rows.column(0), ["a", "e"]).all() else rows
        is_weighted |= not cells.matches(rows.column(2), _ONE).all()
        parts.append(_entries(file.name, rows, n_nodes))
    edges = np.concatenate(parts)
    # Some files count each edge from both its ends, and some give it from both.
    if n_entries != 2 * len(edges) != 4 * n_entries:
        _require_count(file.name, n_entries, len(edges))
    notes += [WEIGHT_NOTE] * is_weighted
    return _structure(file.name, edges, n_nodes, has_arcs)


def _rows(name: str, blocks: Iterable[tuple[int, bytes]]) -> tuple[Rows, Iterator[Rows]]:
    """The first row, and the others."""
    body = (rows for rows in Splitter(SPACES).blocks(name, blocks) if len(rows))
    if (head := next(body, None)) is None:
        raise empty_file(name)
    return head.first(1), chain([head.after(1)], body)


def _require_count(name: str, n_entries: int, n_read: int) -> None:
    if n_read != n_entries:
        raise InputError(
            f"{name} declares {n_entries:,} entries and holds {n_read:,}. "
            "Check that the file is complete."
        )


def _structure(name: str, edges: Int32s, n_nodes: int, directed: bool) -> Structure:
    nodes, two_way = (
        declared_nodes(name, n_nodes, len(edges)),
        np.broadcast_to(not directed, len(edges)),
    )
    return Structure(name, edges, nodes, lambda _: name, directed or None, two_way=two_way)


def _entries(name: str, rows: Rows, n_nodes: int) -> Int32s:
    sources, targets = (cells.whole_numbers(rows.column(side)) for side in (0, 1))
    if sources is None or targets is None:
        index = r"[1-9]\d{0,8}"
        is_bad = ~(cells.matches(rows.column(0), index) & cells.matches(rows.column(1), index))
    else:
        edges = pairs(sources, targets) - 1
        is_bad = (edges.min(axis=1) < 0) | (edges.max(axis=1) >= n_nodes)
        if not is_bad.any():
            return edges
    raise InputError(
        f"{name}, line {rows.lines[is_bad.argmax()]}: an entry needs two numbers from 1 to "
        f"{n_nodes:,}. Mend the line."
    )
