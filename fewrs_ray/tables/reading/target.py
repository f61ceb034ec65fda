"""A table's target: which rows are positive, or the number of each."""

import operator
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import AnyArray, Flags
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.parsing import cells, words
from fewrs_ray.parsing.objects import is_collection
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.tables.data import has_usable_scale
from fewrs_ray.tables.reading.values import ValueReader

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
_YES = words.YES | {"1"}
_NO = words.NO | {"0", "-1"}
_MARKS = _YES | words.TICKS
_MOST_LISTED = 12
_ENOUGH_FOR_AN_OUTLIER = 30


def read_target(
    sheet: Sheet, index: int, outcome: pa.Array, positive: object, notes: list[str]
) -> tuple[Flags, Flags, str]:
    """The rows that have a target, which of those are positive, and the rule in words."""
    given = positive if is_collection(positive) else [] if positive is None else [positive]
    wanted = [str(value) for value in cast("Iterable[object]", given)]
    if _is_mark(outcome, wanted):
        notes.append(f"Read {counted(outcome.null_count, 'row')} with a blank target as no.")
        outcome = cells.as_text(outcome)
    known = cells.to_flags(outcome.is_valid())
    flags, rule = _find_positives(
        cells.select(outcome, known),
        cells.select(sheet.text(index), known),
        wanted,
        f"{sheet.name}: column {quoted(sheet.names[index])}",
        notes,
    )
    _note_left_out(sheet, known, notes)
    return known, flags, rule


def read_numbers(
    sheet: Sheet, index: int, reader: ValueReader, notes: list[str]
) -> tuple[Flags, AnyArray]:
    """The rows that have a numeric target, and its values."""
    column, subject = reader.numbers(index), f"{sheet.name}: {sheet.title(index)}"
    known, numbers = cells.to_flags(column.is_valid()), cells.to_numpy(column.drop_null())
    if np.all(numbers == numbers[:1]):
        held = f"only the value {numbers[0]:g}" if len(numbers) else "no values"
        raise InputError(f"{subject} has {held}. Choose a --target that varies between rows.")
    if not has_usable_scale(numbers):
        raise InputError(
            f"{subject} reaches {np.abs(numbers).max():g}, where sums are not safe. Change its "
            "unit, or name a value that stands for no number in --missing."
        )
    _note_left_out(sheet, known, notes)
    squares = (numbers - numbers.mean()) ** 2
    if len(numbers) >= _ENOUGH_FOR_AN_OUTLIER and 2 * squares.max() > squares.sum():
        row = int(np.flatnonzero(known)[squares.argmax()])
        notes.append(
            f"One outcome, {numbers[squares.argmax()]:g} at {sheet.line(row)}, makes up most of "
            "the variance, and may hide real effects. If it stands for no number, name it in "
            "--missing; otherwise consider testing logarithms or ranks."
        )
    return known, numbers


def _note_left_out(sheet: Sheet, known: Flags, notes: list[str]) -> None:
    if not known.all():
        notes.append(
            f"Left out {counted(int(np.sum(~known)), 'row')} whose target is missing, "
            f"the first at {sheet.line(int(known.argmin()))}."
        )


def _is_mark(column: pa.Array, positive: Sequence[str]) -> bool:
    """Whether the positive rows are marked and all others left blank."""
    if not 0 < column.null_count < len(column):
        return False
    values = cells.as_text(column.drop_null().unique())
    return bool(cells.among(values, _MARKS).all()) or (len(values) == 1 and len(positive) > 0)


def _find_positives(
    column: pa.Array, written: pa.Array, positive: Sequence[str], subject: str, notes: list[str]
) -> tuple[Flags, str]:
    """The positive rows, and the rule in words. `written` is the column as the source spells it."""
    target = _Target(column, written, subject)
    wanted = [unicodedata.normalize("NFC", value).strip() for value in positive]
    wanted = wanted or target.affirmatives()
    found = [target.rows(part) for value in wanted for part in target.parts(value)]
    flags = np.logical_or.reduce([rows for rows, _, _ in found])
    rule = " or ".join(f"{sign} {operand}" for _, sign, operand in found)
    if flags.all() or not flags.any():
        numbers = target.numbers
        span = (
            ""
            if numbers is None
            else f" Its values run from {numbers.min():g} to {numbers.max():g}."
        )
        raise InputError(
            f"{subject} meets the rule {listed(wanted)} in {'every' if flags.all() else 'no'} "
            f"row.{span} Give a --positive that divides the rows."
        )
    if all(sign == "=" for _, sign, _ in found):
        rule = "= " + " or ".join(operand for _, _, operand in found)
        target.describe(flags, len(found), notes)
    return flags, rule


class _Target:
    def __init__(self, column: pa.Array, written: pa.Array, subject: str) -> None:
        codes, distinct = cells.encode(cells.as_text(column))
        ranks, distinct = cells.in_order(distinct)
        self._codes, self._values = ranks[codes], distinct.to_pylist()
        self._written, self._subject = written, subject
        self.numbers = cells.to_numpy(column) if column.type == pa.float64() else None
        if len(self._values) < 2:
            held = f"only the value {quoted(self._values[0])}" if self._values else "no values"
            raise InputError(
                f"{subject} has {held}. Choose a --target that varies between rows. If blank "
                "cells mean no, name the value that means yes with --positive."
            )

    def affirmatives(self) -> list[str]:
        spelled = {value.lower(): value for value in self._values if value}
        is_signed = {"0", "-1"} <= spelled.keys()
        if spelled.keys() <= _MARKS and "" in self._values:
            return list(spelled.values())
        if spelled.keys() <= _YES | _NO and spelled.keys() & _YES and not is_signed:
            return [value for word, value in spelled.items() if word in _YES]
        means = "" if self.numbers is None else " To compare its means, give --numeric."
        raise InputError(
            f"{self._subject} holds {listed(self._values)}. Say which rows are positive with "
            "--positive: one value or several, or a rule such as '>=9'. --missing leaves out the "
            f"rows that have some value.{means}"
        )

    def parts(self, positive: str) -> list[str]:
        """Commas part several values, unless the whole is one."""
        if "," not in positive or _RULE.fullmatch(positive) or self._equal(positive).any():
            return [positive]
        return [part.strip() for part in positive.split(",")]

    def rows(self, positive: str) -> tuple[Flags, str, str]:
        """Those that meet one value or rule, with its sign and operand."""
        rule = _RULE.fullmatch(positive.replace("≥", ">=").replace("≤", "<="))
        sign, operand = "=", positive
        if rule and not self._equal(positive).any():
            sign, operand = rule[1].replace("==", "="), rule[2]
        if sign != "=" and self.numbers is not None and (number := _number(operand)) is not None:
            return _COMPARISONS[sign](self.numbers, number), sign, operand
        if sign in ("=", "!=") and (equal := self._equal(operand)).any():
            return equal == (sign == "="), sign, operand
        if sign not in ("=", "!=") and self.numbers is None:
            raise InputError(
                f"{self._subject} does not hold only numbers, so the rule {quoted(positive)} "
                f"cannot apply. Give --positive one of its values: {listed(self._values)}."
            )
        raise InputError(
            f"{self._subject} never holds {quoted(positive)}. Give --positive one of the values "
            f"that occur, {listed(self._values)}, or a rule on numbers such as '>=9'."
        )

    def describe(self, flags: Flags, n_named: int, notes: list[str]) -> None:
        """Name the values that were put together without being asked for."""
        if self.numbers is not None and len(self._values) > _MOST_LISTED:
            return
        yes, no = ([self._values[c] for c in np.unique(self._codes[f])] for f in (flags, ~flags))
        if len(yes) > n_named:
            notes.append(f"In the target, {listed(yes)} all count as yes.")
        if len({"no" if value.lower() in _NO else value.lower() for value in no}) > 1:
            notes.append(
                f"In the target, {listed(no)} all count as no. To count one as yes, add it to "
                "--positive; to leave out its rows, name it in --missing."
            )

    def _equal(self, wanted: str) -> Flags:
        literal = cells.positions_in(self._written, cells.texts([wanted])) == 0
        if self.numbers is not None and not literal.any() and _number(wanted) is not None:
            literal = self.numbers == _number(wanted)
        chosen = np.unique(self._codes[literal]).tolist()
        # A and a may well be two codes, and 01 is not the code 1.
        is_code = len(wanted) == 1 and wanted.lower() not in _MARKS | _NO
        if not chosen or (self.numbers is None and not is_code and _number(wanted) is None):
            meaning = _meaning(wanted)
            chosen += [i for i, value in enumerate(self._values) if _meaning(value) == meaning]
        return np.isin(self._codes, chosen)


def _meaning(value: str) -> object:
    value = {"true": "1", "false": "0"}.get(value.casefold(), value.casefold())
    return value if (number := _number(value)) is None else number


def _number(text: str) -> float | None:
    try:
        return float(text if re.search(r",\d{3}$", text) else text.replace(",", "."))
    except ValueError:
        return None
