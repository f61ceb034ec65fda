"""The conditions that a column offers. Each is a range of the column's codes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.parsing.cells import duration_text

CONJUNCTION = " and "


class Condition(NamedTuple):
    words: str
    start: int
    stop: int
    is_lower_bound: bool = False


@dataclass(frozen=True)
class CodedColumn:
    name: str
    codes: AnyArray
    """Each row's category, or its interval between cuts. The last code is for a missing value."""
    n_codes: int
    conditions: list[Condition]


def code_column(name: str, column: pa.ChunkedArray, cuts: int) -> CodedColumn:
    array = column.combine_chunks()
    present = array.drop_null()
    subject = f"column {name}" if name.isdecimal() else _unambiguous(name)
    if array.type == pa.string():
        codes, conditions = _categories(subject, present)
    else:
        codes, conditions = _intervals(subject, present.to_numpy(), cuts)
    missing = max((condition.stop for condition in conditions), default=0)
    conditions.append(Condition(f"{subject} is missing", missing, missing + 1))
    all_codes = np.full(len(array), missing, np.min_scalar_type(missing + 1))
    all_codes[array.is_valid().to_numpy(zero_copy_only=False)] = codes
    return CodedColumn(name, all_codes, missing + 1, conditions)


def _categories(subject: str, values: pa.Array) -> tuple[AnyArray, list[Condition]]:
    encoded = values.dictionary_encode()
    names = [_unambiguous(name) for name in encoded.dictionary.to_pylist()]
    return encoded.indices.to_numpy(), _equalities(subject, names)


def _equalities(subject: str, names: list[str]) -> list[Condition]:
    return [Condition(f"{subject} = {name}", code, code + 1) for code, name in enumerate(names)]


def _intervals(subject: str, values: AnyArray, cuts: int) -> tuple[AnyArray, list[Condition]]:
    ordered = np.sort(values)
    distinct = np.r_[ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]]
    if len(distinct) <= 2:
        return distinct.searchsorted(values), _equalities(subject, list(map(_written, distinct)))
    if len(distinct) <= cuts + 1:
        points = distinct[1:]
    else:
        # Nothing lies below the least value, so a column that is mostly zero is cut just above it.
        quantiles = ordered[np.arange(1, cuts + 1) * len(ordered) // (cuts + 1)]
        points = np.unique(np.maximum(quantiles, distinct[1]))
    conditions = []
    for code, point in enumerate(map(_written, points), start=1):
        conditions.append(Condition(f"{subject} >= {point}", code, len(points) + 1, True))
        conditions.append(Condition(f"{subject} < {point}", 0, code))
    return points.searchsorted(values, "right"), conditions


def _written(value: np.generic) -> str:
    """Exactly, so that the words select the same rows as the condition."""
    if isinstance(value, np.datetime64):
        return str(value).removesuffix("T00:00:00").replace("T", " ")
    if isinstance(value, np.timedelta64):
        return duration_text(value.item())
    return repr(value.item() + 0.0).removesuffix(".0")


def _unambiguous(text: str) -> str:
    """In quotes if it could be mistaken for part of the description around it."""
    plain = text and text == text.strip() and text.isprintable() and text[0] not in "'\""
    return text if plain and CONJUNCTION not in text and " = " not in text else repr(text)
