"""Which rows of a table are positive."""

import operator
import re
import unicodedata

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, listed, quoted
from fewrs_ray.text import cells

_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
    "==": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_RULE = re.compile(rf"({'|'.join(_COMPARISONS)})\s*(.+)")
_YES_AND_NO = (("1", "0"), ("1", "-1"), ("true", "false"), ("yes", "no"), ("y", "n"), ("t", "f"))


def find_positives(
    column: pa.Array, written: pa.Array, positive: str | None, subject: str
) -> tuple[Flags, str]:
    """The positive rows, and the rule in words. `written` is the column as the source spells it."""
    codes, distinct = cells.encode(cells.as_text(column))
    ranks, distinct = cells.in_order(distinct)
    codes, values = ranks[codes], distinct.to_pylist()
    if len(values) < 2:
        held = f"only the value {quoted(values[0])}" if values else "no values"
        raise InputError(f"{subject} has {held}. Choose a --target that varies between rows.")
    if positive is None:
        positive = _affirmative(values, subject)
    positive = unicodedata.normalize("NFC", positive).strip()
    numbers = cells.to_numpy(column) if column.type == pa.float64() else None
    rule = _RULE.fullmatch(positive.replace("≥", ">=").replace("≤", "<="))
    sign, operand = "=", positive
    literal = cells.positions_in(written, cells.texts([positive])) == 0
    if rule and not literal.any():
        sign, operand = rule[1].replace("==", "="), rule[2]
    if numbers is not None and (number := _number(operand)) is not None and not literal.any():
        flags = _COMPARISONS[sign](numbers, number)
    elif sign in ("=", "!="):
        chosen = np.unique(codes[literal]) if literal.any() else _spelled(values, operand)
        if not len(chosen):
            raise _never_occurs(subject, positive, values)
        flags = np.isin(codes, chosen) == (sign == "=")
    elif numbers is None:
        raise InputError(
            f"{subject} does not hold only numbers, so the rule {quoted(positive)} cannot apply. "
            f"Give --positive one of its values: {listed(values)}."
        )
    else:
        raise _never_occurs(subject, positive, values)
    if sign == "=" and not flags.any():
        raise _never_occurs(subject, positive, values)
    if flags.all() or not flags.any():
        span = (
            ""
            if numbers is None
            else f" Its values run from {numbers.min():g} to {numbers.max():g}."
        )
        raise InputError(
            f"{subject} meets the rule {quoted(positive)} in {'every' if flags.all() else 'no'} "
            f"row.{span} Give a --positive that divides the rows."
        )
    return flags, f"{sign} {operand}"


def _spelled(values: list[str], wanted: str) -> list[int]:
    """The value itself, or else the only one that means the same."""
    if wanted in values:
        return [values.index(wanted)]
    meanings = {"true": "1", "false": "0"}

    def meaning(value: str) -> object:
        value = meanings.get(value.casefold(), value.casefold())
        return value if (number := _number(value)) is None else number

    alike = [index for index, value in enumerate(values) if meaning(value) == meaning(wanted)]
    return alike if len(alike) == 1 else []


def _number(text: str) -> float | None:
    try:
        return float(text if re.search(r",\d{3}$", text) else text.replace(",", "."))
    except ValueError:
        return None


def _affirmative(values: list[str], subject: str) -> str:
    lower = [value.lower() for value in values]
    for yes, no in _YES_AND_NO:
        if sorted(lower) == sorted((yes, no)):
            return values[lower.index(yes)]
    raise InputError(
        f"{subject} holds {listed(values)}. Say which rows are positive with --positive: "
        "a value, or a rule such as '>=9'."
    )


def _never_occurs(subject: str, positive: str, values: list[str]) -> InputError:
    return InputError(
        f"{subject} never holds {quoted(positive)}. Give --positive one of the values that "
        f"occur, {listed(values)}, or a rule on numbers such as '>=9'."
    )
