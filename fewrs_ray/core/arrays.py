"""Names for the array types in use, and the rule that shared arrays are read-only."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Flags = NDArray[np.bool_]
AnyArray = NDArray[Any]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def frozen(array: AnyArray, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A contiguous read-only view.

    Ray and Arrow hand out read-only arrays, and Numba compiles a kernel again for each
    writability, so everything that tasks share is frozen from the start.
    """
    view = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view


def offsets_of(lengths: AnyArray) -> Ints:
    """Where each of some consecutive runs starts, and then where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def tally(values: AnyArray, size: int) -> Ints:
    """`np.bincount` in pieces, since it makes a 64-bit copy of its input."""
    counts = np.zeros(size, np.int64)
    piece = max(size, 1 << 18)
    for start in range(0, len(values), piece):
        counts += np.bincount(values[start : start + piece], minlength=size)
    return counts


def pieces(length: int, cells_each: int) -> Iterator[slice]:
    """Stretches of a table's rows or columns, each small enough to be copied freely."""
    step = max(1, (1 << 20) // max(1, cells_each))
    return (slice(start, start + step) for start in range(0, length, step))


def compact(values: Floats) -> AnyArray:
    """A long row of small counts in as few bytes as hold it exactly. Widen it before any sum."""
    if len(values) < 1 << 12 or not 0 <= values.min() <= values.max() < 1 << 16:
        return values
    narrow = values.astype(np.min_scalar_type(int(values.max())))
    return narrow if np.array_equal(narrow, values) else values
