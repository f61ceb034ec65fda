"""Numbers and users' names, made fit to read."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal

from fewrs_ray.core.errors import percent as percent

DIGITS = 4
ROUNDING = 1e-13
"""Values that differ by a smaller share than this are shown alike."""
_ALL_DIGITS = 17
_JOINERS = "\u200c\u200d"
"""Invisible, but part of the spelling of Persian, Indic scripts and emoji."""


def inert(text: object, limit: int | None = None) -> str:
    """One line with control characters, escape codes and bidi marks spelled out."""
    line = escaped(str(text), _is_harmless)
    return line if limit is None or len(line) <= limit else line[: limit - 3] + "..."


def escaped(text: str, keep: Callable[[str], bool]) -> str:
    return "".join(char if keep(char) else char.encode("unicode_escape").decode() for char in text)


def columns_taken(text: str) -> int:
    """The width in a terminal, where an accent takes no column and an ideograph two."""
    spacing = [char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf")]
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in spacing)


def number(value: float, digits: int = DIGITS) -> str:
    """So many significant digits, but every digit of the whole part."""
    if 1000 <= abs(value) < 1e15:
        return f"{value:,.{max(0, digits - len(str(int(abs(value)))))}f}".removesuffix(".0")
    return f"{value + 0.0:.{digits}g}"


def aligned_numbers(values: Sequence[float], digits: int = DIGITS) -> list[str]:
    """A column with one number of decimals, unless that would hide a value's size."""
    sizes = [abs(value) for value in values if value]
    if not sizes or not (min(sizes) >= 1e-4 and max(sizes) < 1e15):
        return [number(value, digits) for value in values]
    for_largest = digits - 1 - math.floor(math.log10(max(sizes)))
    for_smallest = -math.floor(math.log10(min(sizes)))
    decimals = 0 if all(size % 1 == 0 for size in sizes) else max(1, for_largest, for_smallest)
    return [f"{value + 0.0:,.{decimals}f}" for value in values]


def digits_to_tell_apart(one: float, other: float, least: int = DIGITS) -> int:
    if math.isclose(one, other, rel_tol=ROUNDING):
        return least
    enough = (n for n in range(least, _ALL_DIGITS) if number(one, n) != number(other, n))
    return next(enough, _ALL_DIGITS)


def p_value(p: float, alpha: float) -> str:
    """Never rounded on to alpha."""
    return number(p, digits_to_tell_apart(p, alpha, least=3))


def aligned_p_values(values: Sequence[float], alpha: float) -> list[str]:
    decimals = max(len(format(Decimal(p_value(p, alpha)), "f").partition(".")[2]) for p in values)
    return [f"{p:.{max(2, decimals)}f}" for p in values]


def ordinal(rank: int) -> str:
    ending = (
        "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    )
    return f"{rank:,}{ending}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{number(seconds / length, 2 if seconds < 99 * length else 4)} {unit}"
    return f"{number(seconds, 2 if seconds < 99 else 3)} s" if seconds >= 1e-3 else "under 1 ms"


def _is_harmless(char: str) -> bool:
    return char.isprintable() or char in _JOINERS or unicodedata.category(char) == "Zs"
