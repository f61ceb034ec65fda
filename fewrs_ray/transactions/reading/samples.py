"""The first rows, from which a layout is guessed."""

import numpy as np
import pyarrow as pa

from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.transactions.reading.vocabulary import is_mark, is_present

SAMPLE_ROWS = 2000


def sample_of(sheet: Sheet, index: int) -> pa.Array:
    return cells.as_text(sheet.column(index)[:SAMPLE_ROWS])


def are_marks(sheet: Sheet, *, one_a_row: bool = False) -> bool:
    """Whether several columns hold only yes and no, and if asked, one yes in each row."""
    counts = np.zeros(min(sheet.n_rows, SAMPLE_ROWS), np.int64)
    for index in range(sheet.width):
        column = sample_of(sheet, index)
        counts += is_present(column)
        if not is_mark(column).all() or (one_a_row and counts.max() > 1):
            return False
    return sheet.width > 1 and (not one_a_row or bool(counts.mean() > 0.9))
