"""The groups of transactions that `--within` names."""

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.words import MISSING
from fewrs_ray.transactions.reading.ones import Ones


def strata_in_column(sheet: Sheet, column: int, ones: Ones, notes: list[str]) -> Int32s:
    """A transaction of several rows may leave its stratum blank in some of them."""
    values = sheet.text(column)
    if ones.owners is None:
        return strata_of(values[: ones.n_rows], sheet.title(column), notes)
    named = np.flatnonzero(cells.lengths(values))
    source = np.empty(ones.n_rows, np.int64)
    source[ones.owners] = np.arange(sheet.n_rows)
    source[ones.owners[named[::-1]]] = named[::-1]
    codes = cells.encode(values)[0]
    if len(clashes := named[codes[named] != codes[source[ones.owners[named]]]]):
        row, first = int(clashes[0]), int(source[ones.owners[clashes[0]]])
        raise InputError(
            f"{sheet.place(row)}: {sheet.title(column)} gives {quoted(values[row])} for a "
            f"transaction that {sheet.line(first)} puts in {quoted(values[first])}. Mend it, or if "
            "names start again in each stratum, give both columns in --transaction-column."
        )
    return strata_of(cells.take(values, source), sheet.title(column), notes)


def strata_of(values: pa.Array, title: str, notes: list[str]) -> Int32s:
    """From a value for each transaction."""
    is_missing = cells.among(values, MISSING)
    codes, names = cells.encode(cells.as_text(cells.null_unless(values, ~is_missing)))
    if len(names) == 1:
        notes.append(f"Every transaction is alike in {title}, so --within changes nothing.")
    elif is_missing.any():
        notes.append(
            f"Made one stratum of the {counted(int(is_missing.sum()), 'transaction')} for which "
            f"{title} is blank or missing."
        )
    elif pair := cells.look_alikes(names.to_pylist()):
        notes.append(f"{quoted(pair[0])} and {quoted(pair[1])} were read as different strata.")
    return codes
