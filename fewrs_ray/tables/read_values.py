"""Turning a column of cells into numbers, times or categories."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags, Floats, Int32s
from fewrs_ray.core.errors import InputError, counted, listed, quoted
from fewrs_ray.tables.read_dates import parse_dates
from fewrs_ray.tables.read_money import without_currency
from fewrs_ray.text import cells
from fewrs_ray.text.sheets import Sheet
from fewrs_ray.text.words import MISSING, NO_NUMBER

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WITH_POINT = rf"[-+]?(?:\d+\.?\d*|\.\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+(?:\.\d*)?){_EXPONENT}"
_WITH_COMMA = rf"[-+]?(?:\d+,?\d*|,\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d*)?){_EXPONENT}"
_NOT_FINITE = r"(?i)[-+]?(?:inf|infinity|∞)|#[A-Z/0]+[!?]"
_WITH_UNIT = r"\D{0,5}\d[\d.,' ]*[\pL\p{Sc})/°²-][\pL )/²]{0,8}|\D{1,5}\d+[.,][\d.,]+"
_FEW_STRAYS = 0.05
_FEW_VALUES = 10


@dataclass(frozen=True)
class _Text:
    """A column's distinct values: each is parsed once."""

    codes: Int32s
    values: pa.Array

    @cached_property
    def bare(self) -> pa.Array:
        """Without currencies, brackets, per cent signs and spaces between thousands."""
        if cells.matches(self.values, r"[A-Za-z0-9.?+_-]*").all():
            return self.values
        bare = pc.replace_substring(pc.utf8_normalize(self.values, "NFKC"), "\u2212", "-")
        bare = pc.replace_substring_regex(without_currency(bare), r" ?%$", "")
        spaced = cells.matches(bare, r"[-+]?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?")
        joined = pc.replace_substring_regex(bare, "[ ']", "")
        return pc.if_else(cells.to_arrow(spaced), joined, bare)

    @cached_property
    def numbers(self) -> dict[str, Flags]:
        """Which values are numbers, under each decimal mark."""
        with_point = cells.matches(self.bare, _WITH_POINT)
        return {".": with_point, ",": cells.matches(self.bare, _WITH_COMMA)}

    @cached_property
    def absent(self) -> Flags:
        return cells.among(self.values, NO_NUMBER) | cells.matches(self.values, _NOT_FINITE)

    @cached_property
    def n_strays(self) -> int:
        is_stray = ~(self.numbers["."] | self.numbers[","] | self.absent)
        return int(np.count_nonzero(is_stray[self.codes]))

    @property
    def is_mostly_numbers(self) -> bool:
        n_present = int(np.count_nonzero(~self.absent[self.codes]))
        allowed = max(_FEW_STRAYS * n_present, 1 if n_present > _FEW_VALUES else 0)
        return n_present > 0 and self.n_strays <= allowed

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that this column's own values call for."""
        if not self.is_mostly_numbers:
            return None
        point, comma = self.numbers["."], self.numbers[","]
        return "." if np.any(point & ~comma) else "," if np.any(comma & ~point) else None


class ValueReader:
    """Reads the columns of one sheet, which share their conventions."""

    def __init__(
        self, sheet: Sheet, decimal: str | None, date_order: str | None, notes: list[str]
    ) -> None:
        self._sheet, self._notes, self._names = sheet, notes, sheet.names
        self._decimal, self._date_order = decimal, date_order
        self._texts: dict[int, _Text] = {}
        self._spellings: dict[str, None] = {}
        self._incomplete: dict[str, None] = {}

    def read(self, index: int, *, is_target: bool = False) -> pa.Array:
        """As string, float64 or timestamp[s], with a null for what is missing."""
        column = self._sheet.column(index)
        kind = column.type
        if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
            local = pc.local_timestamp(column) if getattr(kind, "tz", None) else column
            return local.cast(pa.timestamp("s"), safe=False)
        if pa.types.is_duration(kind):
            return column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.float64())
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
            # Going through text keeps a 32-bit 0.1 from becoming 0.10000000149.
            column = column.cast(cells.TEXT) if pa.types.is_float32(kind) else column
            column = column.cast(pa.float64(), safe=False)
            self._note_infinite(index, cells.to_flags(pc.is_inf(column)))
            return cells.null_unless(column, cells.to_flags(pc.is_finite(column)))
        if not cells.is_text(kind):
            column = cells.as_text(column)
            return cells.null_unless(column, cells.lengths(column) > 0).cast(pa.string())
        text = self._text(index)
        parsed = self._numbers(index, text)
        if parsed is None:
            parsed = self._dates(index, text)
        if parsed is None:
            parsed = self._categories(index, text)
            if not is_target:
                self._note_look_alikes(index, parsed)
        return cells.take(parsed, text.codes)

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
        is_number = text.numbers["."] | text.numbers[","]
        strays = (~is_number & ~text.absent)[text.codes]
        is_close = is_number | cells.matches(text.values, _WITH_UNIT)
        if not strays.any() or np.mean(is_close[text.codes]) < 0.5:
            return None
        row = int(strays.argmax())
        return f"{quoted(text.values[text.codes[row]])} at {self._sheet.line(row)}"

    def _record_missing(self, index: int, values: pa.Array) -> None:
        if spellings := [spelling for spelling in values.to_pylist() if spelling]:
            self._spellings |= dict.fromkeys(spellings)
            self._incomplete[self._names[index]] = None

    def _text(self, index: int) -> _Text:
        if index not in self._texts:
            codes, values = cells.encode(self._sheet.text(index))
            self._texts[index] = _Text(codes, pc.utf8_trim_whitespace(values))
        return self._texts[index]

    def _numbers(self, index: int, text: _Text) -> pa.Array | None:
        if not text.is_mostly_numbers or _are_codes(text.values):
            return None
        mark = self._decimal_mark(index, text)
        is_number = text.numbers[mark]
        strays = (~is_number & ~text.absent)[text.codes]
        misfits = (~is_number & (text.numbers["."] | text.numbers[","]))[text.codes]
        if misfits.any():
            raise self._refusal(index, misfits, f"does not have the decimal mark {mark!r}")
        if strays.any():
            is_kept = np.count_nonzero(is_number) <= _FEW_VALUES
            row = int(strays.argmax())
            self._notes.append(
                f"Column {quoted(self._names[index])} holds numbers but for "
                f"{counted(int(strays.sum()), 'value')}, such as "
                f"{quoted(text.values[text.codes[row]])} at {self._sheet.line(row)}, so "
                + ("it was read as categories." if is_kept else "those were read as missing.")
            )
            if is_kept:
                return None
        bare = pc.replace_substring(cells.select(text.bare, is_number), ".,"[mark == "."], "")
        numbers: Floats = np.full(len(is_number), np.nan)
        bare = pc.replace_substring(pc.ascii_ltrim(bare, "+"), ",", ".")
        numbers[is_number] = cells.to_numpy(bare.cast(pa.float64()))
        self._note_infinite(index, np.isinf(numbers)[text.codes])
        self._record_missing(index, cells.select(text.values, text.absent))
        return cells.to_arrow(numbers, np.isfinite(numbers))

    def _decimal_mark(self, index: int, text: _Text) -> str:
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

    def _dates(self, index: int, text: _Text) -> pa.Array | None:
        def place(value: int) -> str:
            row = int(np.argmax(text.codes == value))
            return f"{self._sheet.place(row)}, column {quoted(self._names[index])}"

        dates = parse_dates(text.values, text.absent, self._date_order, place)
        if dates is not None:
            self._record_missing(index, cells.select(text.values, text.absent))
        return dates

    def _categories(self, index: int, text: _Text) -> pa.Array:
        missing = cells.among(text.values, MISSING)
        self._record_missing(index, cells.select(text.values, missing))
        return cells.null_unless(text.values, ~missing).cast(pa.string())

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


def _are_codes(values: pa.Array) -> bool:
    """Postal codes and the like keep their zeros, and long ones would be rounded."""
    return bool(cells.matches(values, r"0\d{2,}|\d{17,}").any()) and not np.any(
        cells.matches(values, r".*\d[.,]\d.*")
    )
