"""Dates and times, written year first, day first or month first."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing import cells

DATE_ORDERS = ("day-first", "month-first")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = (
    rf"(?i)(\d{{1,4}}|{_MONTH})[-/. ]+(\d{{1,2}}|{_MONTH})[-/., ]+(\d{{4}}|\d{{1,2}})"
    r"(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?"
    r" ?([ap]m)? ?(Z|UTC|[-+]\d\d:?\d\d|[-+]\d\d)?)?"
)


def parse_dates(
    values: pa.Array, absent: Flags, order: str | None, place: Callable[[int], str]
) -> pa.Array | None:
    """None unless every value that is present is a date."""
    if absent.all() or not (cells.matches(values, _DATE) | absent).all():
        return None
    present = cells.select(values, ~absent)
    may_be_versions = cells.matches(present, r"\d+[. ]+\d+[. ]+\d{1,2}").all() and order is None
    if may_be_versions and not cells.matches(present, r"(?:\d\d|\d{4})\.\d\d\.\d\d").all():
        return None
    with suppress(pa.ArrowInvalid):
        return cells.null_unless(values, ~absent).cast(pa.timestamp("s"))
    readings = []
    for candidate in [order] if order else DATE_ORDERS:
        with suppress(ValueError):
            readings.append([_seconds(text, candidate) for text in present.to_pylist()])
    if not readings:
        return None
    if np.any(differs := np.not_equal(readings[0], readings[-1])):
        value = int(np.flatnonzero(~absent)[differs.argmax()])
        raise InputError(
            f"{place(value)}: the date {quoted(values[value])} may have the day or the month "
            "first. Give --date-order day-first or --date-order month-first."
        )
    seconds = np.zeros(len(values), np.int64)
    seconds[~absent] = readings[0]
    return cells.to_arrow(seconds, ~absent).cast(pa.timestamp("s"))


def _seconds(text: str, order: str) -> int:
    match = re.fullmatch(_DATE, text.lower())
    if match is None:
        raise ValueError("not a date")
    first, second, third, hour, minute, seconds, half, zone = match.groups("")
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or (order == "month-first" and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError("not a year")
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0)
    clock = hours, int(minute or 0), int(seconds or 0)
    moment = datetime(century + int(year), number, int(day), *clock, tzinfo=UTC)
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    ahead = (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if zone[:1] == "-" else 1)
    return int(moment.timestamp()) - ahead
