"""Adjacency matrices as rows of text, with or without the nodes' names round them."""

import re

import numpy as np

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.reading.matrices import Matrix, holds_ties, is_adjacency, named
from fewrs_ray.graphs.reading.ties import NO_TIE_VALUE, tie_values
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.delimited import RowStream
from fewrs_ray.parsing.limits import require_size
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.words import TICKS

_MOST_TITLES = 5


def find_matrix(
    stream: RowStream, header: bool | None, is_sure: bool, notes: list[str]
) -> Matrix | None:
    """None for anything else. The stream can still be read then."""
    width = int(stream.head.widths.max())
    if width < 3 - is_sure or len(stream.head) > width + 1 + _MOST_TITLES:
        return None
    rows = stream.gather()
    titles = (row for row in range(min(_MOST_TITLES, len(rows))) if not _is_title(rows.row(row)))
    n_titles = next(titles, 0)
    found = _matrix_of(stream.name, _without_margin(rows.after(n_titles)), header, is_sure)
    if found is not None and n_titles:
        notes.append(
            f"Skipped {counted(n_titles, 'line')} above the matrix as a title, "
            f"beginning {quoted(rows.row(0)[0])}."
        )
    return found


def no_matrix(name: str) -> InputError:
    return InputError(
        f"{name} is no adjacency matrix, which is a square of numbers or marks with the same nodes "
        "along the top and the side. Mend it, or leave out --layout matrix."
    )


def _is_title(row: list[str]) -> bool:
    return not any(row[1:]) and bool(re.search(r"[^\W\d]{3}", row[0]))


def _without_margin(rows: Rows) -> Rows:
    """Some programs end each line with a separator."""
    last = int(rows.widths.max()) - 1
    return rows if cells.lengths(rows.column(last)).any() else rows.without_column(last)


def _matrix_of(name: str, rows: Rows, header: bool | None, is_sure: bool) -> Matrix | None:
    size, first, side = len(rows), rows.row(0), rows.column(0).to_pylist()
    width = int(rows.widths[1:].max(initial=0))
    if is_ragged := bool(np.any(rows.widths[1:] != width)):
        # Rows may stop at their last tie, or at the diagonal, where names show that they do.
        if not (is_sure or not first[0]) or width > size:
            return None
        width = size
    if size < 2 or abs(width - size) > 1:
        return None
    require_size(name, 8 * size * width)
    grid = _grid(rows, width)
    if width < size:
        may_be = header is not False and len(first) == width
        return named(_struck(grid[1:], rows, 1, 0), first, None, is_sure) if may_be else None
    if width > size:
        square = _struck(grid[:, 1:], rows, 0, 1)
        has_names = header is not True and len(first) == width and len(set(side)) == size
        is_plain = np.all(grid[:, 0] == NO_TIE_VALUE) and size > 2 and is_adjacency(square)
        return Matrix(square, cells.texts(side)) if has_names and (is_sure or is_plain) else None
    twice = None
    if (
        header is not False
        and len(first) in (size - 1, size)
        and (size > 3 or not first[0].isdigit())
    ):
        twice = named(_struck(grid[1:, 1:], rows, 1, 1), first[1 - size :], side[1:], is_sure)
    may_be_bare = header is not True or not is_sure
    is_full = (len(first) == size and not is_ragged) or (is_sure and twice is None)
    if may_be_bare and is_full and holds_ties(grid):
        has_corner = bool(first[0]) and grid[0, 0] != NO_TIE_VALUE
        if (twice is None or has_corner) and _is_bare(square := _struck(grid, rows, 0, 0), is_sure):
            return Matrix.bare(square)
    return twice


def _grid(rows: Rows, width: int) -> AnyArray:
    values = np.where(cells.lengths(rows.cells) > 0, tie_values(rows.cells), 0)
    # R leaves out the corner, which moves the names but no tie.
    grid = np.zeros((len(rows), max(width, int(rows.widths.max()))))
    grid[np.arange(grid.shape[1]) < rows.widths[:, None]] = values
    return grid[:, :width]


def _struck(square: AnyArray, rows: Rows, top: int, left: int) -> AnyArray:
    """A cross in every cell of the diagonal strikes it out, and is no loop."""
    diagonal = np.minimum(rows.offsets[top:-1] + left + np.arange(len(square)), len(rows.cells) - 1)
    if cells.among(cells.take(rows.cells, diagonal), TICKS).all():
        return square * (1 - np.eye(len(square)))
    return square


def _is_bare(square: AnyArray, is_sure: bool) -> bool:
    """Three edges with weights are a square too, and may be symmetric."""
    if np.any(square[0, 1:] == NO_TIE_VALUE):
        return False
    known = np.nan_to_num(square, neginf=0)
    if is_sure or len(square) == 3:
        is_even = not known.diagonal().any() and np.all(known == known.T)
        return bool(is_sure or is_even or np.isin(known, (0, 1)).all())
    return is_adjacency(square) or (known[0, 0] == 0 and np.array_equal(known[0], known[:, 0]))


def refuse_other_grid(name: str, head: Rows) -> None:
    """As an edge list, a grid of mostly 0, 1 and blanks would join only the nodes 0 and 1."""
    body = head.after(1)
    if len(body) < 3 or body.widths[-1] < 3:
        return
    ties = np.array([tie_values(body.column(i)) for i in range(1, min(int(body.widths[-1]), 6))])
    ties = ties[:-1] if np.all(ties[-1] == NO_TIE_VALUE) and len(ties) > 2 else ties  # an index
    is_mark = (ties == 0) | (ties == 1) | np.isnan(ties)
    has_ties = np.all(ties != NO_TIE_VALUE) and np.any(ties[0] != 1)
    # Two such columns may be the hub of a star and its weight, unless the first is one too.
    is_wide = len(ties) > 2 or np.isin(tie_values(body.column(0)), (0, 1)).all()
    if has_ties and is_wide and np.mean(is_mark[0]) > 0.7 and np.mean(is_mark) > 0.7:
        raise InputError(
            f"{name}, line {body.lines[0]}: the cells look like those of a matrix, but they are "
            "not a square with the same nodes along the top and the side. Give such a matrix, with "
            "--layout matrix if it is a triangle, or name the columns of an edge list with "
            "--source-column and --target-column."
        )
