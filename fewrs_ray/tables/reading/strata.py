"""The column whose values divide a table into strata."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import counted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet


def read_strata(sheet: Sheet, index: int, labels: pa.Array, notes: list[str]) -> Int32s:
    strata = cells.encode(cells.as_text(labels))[0]
    if not np.any(strata):
        notes.append(
            f"Every row has the same value in {sheet.title(index)}, so --within changes nothing."
        )
    elif labels.null_count:
        notes.append(
            f"One stratum was made of the {counted(labels.null_count, 'row')} with no value in "
            f"{sheet.title(index)}."
        )
    return strata
