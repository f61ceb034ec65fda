"""The column whose values divide a table into strata."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import counted, listed
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet


def read_strata(sheet: Sheet, index: int, labels: pa.Array, notes: list[str]) -> Int32s:
    strata, names = cells.encode(cells.as_text(labels))
    if not np.any(strata):
        notes.append(
            f"Every row has the same value in {sheet.title(index)}, so --within changes nothing."
        )
    elif labels.null_count:
        notes.append(
            f"One stratum was made of the {counted(labels.null_count, 'row')} with no value in "
            f"{sheet.title(index)}."
        )
    # A few are often misspelt. Of more, the null model warns.
    alone = np.flatnonzero((np.bincount(strata) == 1) & (cells.lengths(names) > 0))
    if 0 < len(alone) <= len(strata) / 2:
        notes.append(
            f"In {sheet.title(index)}, only one row has {'each of ' * (len(alone) > 1)}"
            f"{listed(cells.take(names, alone).to_pylist(), 5)}. A row that is alone in its "
            "stratum adds nothing to the test."
        )
    return strata
