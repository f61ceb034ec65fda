"""Noticing a table whose rows stand for many cases each."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet

_COUNT_WORDS = ("n", "count", "counts", "freq", "frequency", "size", "cases", "anzahl")
_MOST_LEVELS = 20


def note_counts(sheet: Sheet, features: dict[int, pa.Array], target: int, notes: list[str]) -> None:
    """As grouping writes them: a whole number beside each combination of a few values."""
    counts = sheet.first_named(_COUNT_WORDS)
    if counts is None or counts not in features or cells.whole_numbers(sheet.text(counts)) is None:
        return
    grouping = [cells.encode(sheet.text(i))[0] for i in (*features, target) if i != counts]
    if np.max(grouping) < _MOST_LEVELS and np.unique(grouping, axis=1).shape[1] == sheet.n_rows:
        notes.append(
            f"Each row was read as one case, though {quoted(sheet.names[counts])} may count cases. "
            "If so, the verdict is wrong: repeat each row that many times, and drop the column."
        )
