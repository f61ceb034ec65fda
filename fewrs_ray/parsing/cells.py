"""Columns of cells, moved between Python, NumPy and Arrow.

`pa.array`, `pa.scalar` and `to_numpy` import pandas wherever it is installed, which takes longer
than reading most files. These functions work on the buffers instead.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import AnyArray, Flags, Int32s, Ints, offsets_of
from fewrs_ray.core.errors import InputError

TEXT = pa.large_string()
_MANY = 10_000
_MOST_TEXT_BYTES = 2**31 - 2


def texts(values: Iterable[str]) -> pa.Array:
    pieces: list[Any] = list(values)
    whole = "".join(pieces)
    if not whole.isascii():
        pieces = [piece.encode(errors="replace") for piece in pieces]
    lengths = np.fromiter(map(len, pieces), np.int64, len(pieces))
    return cut(whole.encode(errors="replace"), offsets_of(lengths))


def cut(content: bytes | AnyArray, offsets: Ints) -> pa.Array:
    """The pieces of some UTF-8 text that lie between consecutive offsets."""
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(content)]
    return pa.Array.from_buffers(TEXT, len(offsets) - 1, buffers)


def to_arrow(values: AnyArray, valid: Flags | None = None) -> pa.Array:
    content = np.packbits(values, bitorder="little") if values.dtype == bool else values
    validity = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    buffers = [validity, pa.py_buffer(np.ascontiguousarray(content))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def to_numpy(column: pa.Array) -> AnyArray:
    """A view of a column of numbers. What stands in place of a null is arbitrary."""
    kind = "f" if pa.types.is_floating(column.type) else str(column.type)[0]
    dtype = np.dtype(f"{kind}{column.type.bit_width // 8}")
    if not len(column):
        return np.empty(0, dtype)
    return np.frombuffer(column.buffers()[1], dtype, len(column), column.offset * dtype.itemsize)


def to_flags(column: pa.Array) -> Flags:
    """A null counts as false."""
    return to_numpy(pc.and_kleene(column, column.is_valid()).cast(pa.uint8())).view(np.bool_)


def take(column: pa.Array, positions: AnyArray) -> pa.Array:
    return column.take(to_arrow(positions))


def select(column: pa.Array, wanted: Flags) -> pa.Array:
    return column if wanted.all() else column.filter(to_arrow(wanted))


def null_unless(column: pa.Array, valid: Flags) -> pa.Array:
    return column if valid.all() else column.take(to_arrow(np.arange(len(column)), valid))


def lengths(column: pa.Array) -> Ints:
    return to_numpy(pc.binary_length(column))


def matches(column: pa.Array, pattern: str) -> Flags:
    """Whether the whole of each cell fits a regular expression."""
    return to_flags(pc.match_substring_regex(column, f"^(?:{pattern})$"))


def among(column: pa.Array, lower_case_words: Collection[str]) -> Flags:
    return to_flags(pc.is_in(pc.utf8_lower(column), texts(lower_case_words)))


def positions_in(column: pa.Array, known: pa.Array) -> Int32s:
    """Where each cell first stands among those known, or -1."""
    if len(known) > _MANY and (found := _positions_by_number(column, known)) is not None:
        return found
    return _positions_by_hash(column, known)


def share_among(column: pa.Array, known: pa.Array) -> float:
    return float(np.mean(positions_in(column, known) >= 0)) if len(column) else 0


def _positions_by_number(column: pa.Array, known: pa.Array) -> Int32s | None:
    """Numbered names index an array, which is several times faster than hashing them."""
    wanted, numbers = whole_numbers(column), whole_numbers(known)
    if wanted is None or numbers is None:
        return None
    size = int(max(wanted.max(initial=0), numbers.max())) + 1
    if size > 8 * len(known):
        return None
    first = np.full(size, len(known), np.int32)
    np.minimum.at(first, numbers, np.arange(len(known), dtype=np.int32))
    first[first == len(known)] = -1
    return first[wanted]


def _positions_by_hash(column: pa.Array, known: pa.Array) -> Int32s:
    found = pc.index_in(column, known)
    return np.where(to_flags(found.is_valid()), to_numpy(found), np.int32(-1))


def encode(column: pa.Array) -> tuple[Int32s, pa.Array]:
    """Each cell's position among the distinct values, and those values as they first occur."""
    encoded = column.dictionary_encode()
    return to_numpy(encoded.indices), encoded.dictionary


def are_distinct(column: pa.Array) -> bool:
    return len(column.unique()) == len(column)


def n_distinct(numbers: AnyArray) -> int:
    """Quicker to start than `np.unique`, which imports `numpy.ma`."""
    return len(to_arrow(numbers).unique())


def is_text(kind: pa.DataType) -> bool:
    return bool(kind in (pa.string(), TEXT, pa.string_view()))


def as_text(column: pa.Array) -> pa.Array:
    """Any column as text, with an empty cell for a null. A whole number has no point."""
    if pa.types.is_dictionary(column.type):
        column = as_text(column.dictionary).take(column.indices)
    if getattr(column.type, "extension_name", "").startswith("pandas."):
        return _spelled(column.type.to_pandas_dtype().__from_arrow__(column), column, str)
    if pa.types.is_duration(column.type):
        return _spelled(
            column.cast(pa.duration("us"), safe=False).to_pylist(), column, duration_text
        )
    if pa.types.is_floating(column.type):
        values = to_numpy(column)
        column = null_unless(column, ~np.isnan(values))
        present = to_numpy(column.drop_null())
        if np.all((present == np.floor(present)) & (np.abs(present) <= np.float64(2**53))):
            column = column.cast(pa.int64())
    try:
        column = column.cast(TEXT)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return texts("" if value is None else str(value) for value in column.to_pylist())
    return pc.coalesce(column, texts([""])[0]) if column.null_count else column


def _spelled(values: Iterable[Any], column: pa.Array, spell: Callable[[Any], str]) -> pa.Array:
    is_valid = to_flags(column.is_valid())
    return texts(
        spell(value) if valid else "" for value, valid in zip(values, is_valid, strict=True)
    )


def duration_text(span: timedelta) -> str:
    """As pandas shows it: `3 days`, `0 days 01:30:00`, `-1 days +23:00:00`."""
    clock = (datetime.min + span % timedelta(1)).time()
    return f"{span.days} days" + (f" {'+' * (span.days < 0)}{clock}" if span % timedelta(1) else "")


def as_short_text(column: pa.Array, what: str, remedy: str) -> pa.Array:
    """With the 32-bit offsets in which a data set keeps its text."""
    if (pc.sum(pc.binary_length(column)).as_py() or 0) > _MOST_TEXT_BYTES:
        raise InputError(f"{what} more than the 2 GiB of text that fit. {remedy}")
    return column.cast(pa.string())


def whole_numbers(column: pa.Array) -> Int32s | None:
    """The cells as numbers, if that loses nothing: 007 and 7 are different names."""
    if pa.types.is_integer(column.type) and not column.null_count:
        values = to_numpy(column)
        fits = not len(values) or (values.min() >= 0 and int(values.max()) < 2**31)
        return values.astype(np.int32) if fits else None
    if column.type != TEXT or column.null_count:
        return None
    if not pc.all(pc.ascii_is_decimal(column), min_count=0).as_py():
        return None
    if np.any(to_flags(pc.starts_with(column, "0")) & (lengths(column) > 1)):
        return None
    try:
        return to_numpy(column.cast(pa.int32())).copy()
    except pa.ArrowInvalid:
        return None


def to_floats(numerals: pa.Array) -> AnyArray:
    """Text that holds numbers with a decimal point or comma, and no mark between thousands."""
    with_points = pc.replace_substring(pc.ascii_ltrim(numerals, "+"), ",", ".")
    return to_numpy(with_points.cast(pa.float64()))


def in_order(names: pa.Array) -> tuple[Int32s, pa.Array]:
    """Each distinct name's rank, and the sorted names. Whole numbers go by value."""
    numbers = whole_numbers(names)
    order = to_numpy(pc.sort_indices(names)) if numbers is None else np.argsort(numbers)
    ranks = np.empty(len(names), np.int32)
    ranks[order] = np.arange(len(names))
    return ranks, take(names, order)


def plain(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def look_alikes(values: Sequence[str]) -> tuple[str, str] | None:
    """Two values that differ only in letter case, width, spaces or a final full stop."""
    from unicodedata import normalize

    seen: dict[str, str] = {}
    for value in values:
        key = " ".join(normalize("NFKC", value).casefold().replace("\u2019", "'").split())
        if len(key) > 1 and (first := seen.setdefault(key.rstrip("."), value)) != value:
            return first, value
    return None


def alike_in_case(names: pa.Array) -> tuple[str, str] | None:
    """As `look_alikes`, which is too slow for many names: those are compared only by case."""
    if len(names) <= 1000 and (pair := look_alikes(names.to_pylist())):
        return pair
    if (lower := pc.utf8_lower(names)).equals(names):
        return None
    first = positions_in(lower, lower)
    later = np.flatnonzero(first != np.arange(len(names)))
    return (names[first[later[0]]].as_py(), names[later[0]].as_py()) if len(later) else None


def spellings(given: Iterable[object] | str | float | None) -> set[str]:
    """The values of an option that takes one or several, in lower case."""
    values = [given] if isinstance(given, str | int | float) else given or ()
    return {str(value).strip().lower() for value in values}
