"""Matrix Market files in coordinate form."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE, Structure, numbered_nodes, pairs
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.rows import SPACES, Rows, Splitter


def read_matrix_market(file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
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
    body = (rows for rows in Splitter(SPACES).blocks(file.name, stripped) if len(rows))
    n_nodes, n_entries, head = _matrix_size(file.name, body)
    parts, n_read, is_weighted = [], 0, False
    for rows in chain([head], body):
        edges, n_read = _matrix_entries(file.name, rows, n_nodes), n_read + len(rows)
        if "pattern" not in banner and "complex" not in banner:
            is_zero = cells.matches(rows.column(2), r"-?0(?:\.0*)?(?:[eE].*)?")
            is_one = cells.matches(rows.column(2), r"1(?:\.0*)?(?:[eE][-+]?0+)?|")
            edges, is_weighted = edges[~is_zero], is_weighted or not np.all(is_zero | is_one)
        parts.append(edges)
    if n_read != n_entries:
        raise InputError(
            f"{file.name} declares {n_entries:,} entries and holds {n_read:,}. "
            "Check that the file is complete."
        )
    if is_weighted:
        notes.append(WEIGHT_NOTE)
    nodes, name = numbered_nodes(n_nodes, first=1), file.name
    edges, directed = np.concatenate(parts), "general" in banner
    two_way = None if directed else np.ones(len(edges), bool)
    return Structure(name, edges, nodes, lambda _: name, directed, two_way=two_way)


def _matrix_size(name: str, body: Iterator[Rows]) -> tuple[int, int, Rows]:
    head = next(body, None)
    if head is None:
        raise empty_file(name)
    place, size = f"{name}, line {head.lines[0]}", cells.whole_numbers(head.cells[: head.widths[0]])
    if size is None or len(size) != 3 or size[0] != size[1]:
        raise InputError(
            f"{place}: expected the size of a square matrix and its number of entries, "
            f"not {quoted(' '.join(head.row(0)))}. Give an adjacency matrix."
        )
    n_nodes, _, n_entries = size.tolist()
    # Otherwise a file of three lines could ask for billions of nodes.
    if n_nodes > 10**6 + 100 * n_entries:
        raise InputError(
            f"{place}: {counted(n_nodes, 'node')} are too many for {n_entries:,} entries. "
            "Give the edges as a list."
        )
    return n_nodes, n_entries, head.after(1)


def _matrix_entries(name: str, rows: Rows, n_nodes: int) -> Int32s:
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
