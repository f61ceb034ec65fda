"""Turning a column of cells into numbers, times or categories."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet
from fewrs_ray.parsing.words import MISSING
from fewrs_ray.tables.reading.dates import parse_dates
from fewrs_ray.tables.reading.numerals import FEW_VALUES, Numerals


class ValueReader:
    """Reads the columns of one sheet, which share their conventions."""

    def __init__(
        self, sheet: Sheet, decimal: str | None, date_order: str | None, notes: list[str]
    ) -> None:
        self._sheet, self._notes, self._names = sheet, notes, sheet.names
        self._decimal, self._date_order = decimal, date_order
        self._texts: dict[int, Numerals] = {}
        self._spellings: dict[str, None] = {}
        self._incomplete: dict[str, None] = {}

    def read(self, index: int, *, is_target: bool = False) -> pa.Array:
        """As string, float64, timestamp[s] or duration[us], with a null for what is missing."""
        column = self._sheet.column(index)
        if pa.types.is_duration(column.type) and not is_target:
            return column.cast(pa.duration("us"), safe=False)
        if not cells.is_text(column.type):
            return self._typed(index, column)
        text = self._text(index)
        parsed = None if text.are_codes else self._numbers(index, text)
        if parsed is None:
            parsed = self._dates(index, text)
        if parsed is None:
            return self.labels(index, is_target=is_target)
        return cells.take(parsed, text.codes)

    def numbers(self, index: int) -> pa.Array:
        """A column that must hold numbers, however much they look like codes."""
        column = self._sheet.column(index)
        if cells.is_text(column.type) or pa.types.is_dictionary(column.type):
            text = self._text(index)
            if (parsed := self._numbers(index, text)) is not None:
                return cells.take(parsed, text.codes)
        elif (typed := self._typed(index, column)).type == pa.float64():
            return typed
        text = self._text(index)
        held = f" {self._example(text, text.strays)}, which is" if text.strays.any() else ""
        raise InputError(
            f"{self._sheet.name}: {self._sheet.title(index)} holds{held} no number. "
            "Name such values in --missing, or for a yes/no outcome give --positive in place of "
            "--numeric."
        )

    def labels(self, index: int, *, is_target: bool = False) -> pa.Array:
        """A column as categories, whatever it holds."""
        text = self._text(index)
        missing = cells.among(text.values, MISSING)
        self._record_missing(index, cells.select(text.values, missing))
        labels = cells.null_unless(text.values, ~missing)
        if not is_target:
            self._note_look_alikes(index, labels)
        return self._short(index, cells.take(labels, text.codes))

    def _short(self, index: int, column: pa.Array) -> pa.Array:
        what = f"{self._sheet.name}: {self._sheet.title(index)} holds"
        return cells.as_short_text(column, what, "Leave it out with --ignore.")

    def _typed(self, index: int, column: pa.Array) -> pa.Array:
        kind = column.type
        if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
            local = pc.local_timestamp(column) if getattr(kind, "tz", None) else column
            return local.cast(pa.timestamp("s"), safe=False)
        if pa.types.is_duration(kind):
            return column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.float64())
        if getattr(kind, "freq", None) == "D":  # pandas' periods of a day, which are dates
            return column.storage.cast(pa.int32()).cast(pa.date32()).cast(pa.timestamp("s"))
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
            # Going through text keeps a 32-bit 0.1 from becoming 0.10000000149.
            column = column.cast(cells.TEXT) if pa.types.is_float32(kind) else column
            column = column.cast(pa.float64(), safe=False)
            self._note_infinite(index, cells.to_flags(pc.is_inf(column)))
            return cells.null_unless(column, cells.to_flags(pc.is_finite(column)))
        column = cells.as_text(column)
        return self._short(index, cells.null_unless(column, cells.lengths(column) > 0))

    def note_spellings(self) -> None:
        if self._spellings:
            self._notes.append(
                f"Read as missing values: {listed(self._spellings)}, in "
                f"{'column' if len(self._incomplete) == 1 else 'the columns'} "
                f"{listed(self._incomplete)}."
            )

    def failed_number(self, index: int) -> str | None:
        """Where a column of text was probably meant as numbers, the first value that is none."""
        text = self._text(index)
        if not text.strays.any() or not text.looks_numeric:
            return None
        return self._example(text, text.strays)

    def _example(self, text: Numerals, rows: Flags) -> str:
        row = int(rows.argmax())
        return f"{quoted(text.values[text.codes[row]])} at {self._sheet.line(row)}"

    def _record_missing(self, index: int, values: pa.Array) -> None:
        if spellings := [spelling for spelling in values.to_pylist() if spelling]:
            self._spellings |= dict.fromkeys(spellings)
            self._incomplete[self._names[index]] = None

    def _text(self, index: int) -> Numerals:
        if index not in self._texts:
            codes, values = cells.encode(self._sheet.text(index))
            self._texts[index] = Numerals(codes, pc.utf8_trim_whitespace(values))
        return self._texts[index]

    def _numbers(self, index: int, text: Numerals) -> pa.Array | None:
        if not text.is_mostly_numbers:
            return None
        mark = self._decimal_mark(index, text)
        if np.any(misfits := (text.is_number & ~text.numbers[mark])[text.codes]):
            raise self._refusal(index, misfits, f"does not have the decimal mark {mark!r}")
        if text.strays.any():
            is_kept = np.count_nonzero(text.is_number) <= FEW_VALUES
            self._notes.append(
                f"Column {quoted(self._names[index])} holds numbers but for "
                f"{counted(int(text.strays.sum()), 'value')}, such as "
                f"{self._example(text, text.strays)}, so "
                + ("it was read as categories." if is_kept else "those were read as missing.")
            )
            if is_kept:
                return None
        numbers = text.parse(mark)
        self._note_infinite(index, np.isinf(numbers)[text.codes])
        self._record_missing(index, cells.select(text.values, text.absent))
        return cells.to_arrow(numbers, np.isfinite(numbers))

    def _decimal_mark(self, index: int, text: Numerals) -> str:
        if mark := self._decimal or text.decimal:
            return mark
        has_comma = cells.matches(text.bare, ".*,.*") & text.numbers[","]
        has_point = cells.matches(text.bare, r".*\..*") & text.numbers["."]
        if not has_comma.any() and not has_point.any():
            return "."
        marks = self._marks_of_sheet
        if len(marks) == 1:
            return next(iter(marks))
        rows = (has_comma | has_point)[text.codes]
        # Semicolons come with decimal commas, and 441 beside 3.297 lacks its own three decimals.
        has_semicolons = self._sheet.separator == ";"
        has_whole = cells.matches(text.bare, r"[-+]?[1-9]\d{0,2}").any()
        if has_comma.any() or marks or (has_semicolons and has_whole):
            raise self._refusal(index, rows, "may have decimals or thousands")
        if has_semicolons or has_whole:
            self._notes.append(
                f"In column {quoted(self._names[index])}, the point in "
                f"{quoted(text.values[text.codes[rows.argmax()]])} was read as a decimal point. "
                "If it marks thousands, give --decimal comma."
            )
        return "."

    @cached_property
    def _marks_of_sheet(self) -> set[str]:
        columns = range(self._sheet.width)
        texts = [self._text(i) for i in columns if cells.is_text(self._sheet.column(i).type)]
        return {text.decimal for text in texts if text.decimal}

    def _refusal(self, index: int, rows: Flags, problem: str) -> InputError:
        row = int(rows.argmax())
        return InputError(
            f"{self._sheet.place(row)}: {quoted(self._sheet.text(index)[row])} in column "
            f"{quoted(self._names[index])} {problem}. Give --decimal point or --decimal comma, "
            "or leave the column out with --ignore."
        )

    def _dates(self, index: int, text: Numerals) -> pa.Array | None:
        def place(value: int) -> str:
            row = int(np.argmax(text.codes == value))
            return f"{self._sheet.place(row)}, column {quoted(self._names[index])}"

        dates = parse_dates(text.values, text.absent, self._date_order, place)
        if dates is not None:
            self._record_missing(index, cells.select(text.values, text.absent))
        return dates

    def _note_look_alikes(self, index: int, values: pa.Array) -> None:
        if len(values) <= 1000 and (pair := cells.look_alikes(values.drop_null().to_pylist())):
            self._notes.append(
                f"Column {quoted(self._names[index])} holds both {quoted(pair[0])} and "
                f"{quoted(pair[1])}, which were read as different values."
            )

    def _note_infinite(self, index: int, is_infinite: Flags) -> None:
        if is_infinite.any():
            self._notes.append(
                f"Column {quoted(self._names[index])} holds "
                f"{counted(int(is_infinite.sum()), 'infinite value')}, read as missing."
            )
