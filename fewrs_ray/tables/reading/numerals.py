"""Which values of a column of text are numbers, and under which decimal mark."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Flags, Floats, Int32s
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.words import NO_NUMBER
from fewrs_ray.tables.reading.money import without_currency

FEW_VALUES = 10
_FEW_STRAYS = 0.05
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WITH_POINT = rf"[-+]?(?:\d+\.?\d*|\.\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+(?:\.\d*)?){_EXPONENT}"
_WITH_COMMA = rf"[-+]?(?:\d+,?\d*|,\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d*)?){_EXPONENT}"
_NOT_FINITE = r"(?i)[-+]?(?:inf|infinity|∞)|#[A-Z/0]+[!?]"
_WITH_UNIT = r"\D{0,5}\d[\d.,' ]*[\pL\p{Sc})/°²-][\pL )/²]{0,8}|\D{1,5}\d+[.,][\d.,]+"


@dataclass(frozen=True)
class Numerals:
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
    def is_number(self) -> Flags:
        return self.numbers["."] | self.numbers[","]

    @cached_property
    def strays(self) -> Flags:
        """The rows that hold something, and no number."""
        return ~(self.is_number | self.absent)[self.codes]

    @property
    def looks_numeric(self) -> bool:
        """Whether most rows hold a number, if only with a unit that is not read."""
        is_close = self.is_number | cells.matches(self.values, _WITH_UNIT)
        return bool(np.mean(is_close[self.codes]) >= 0.5)

    @property
    def are_codes(self) -> bool:
        """Postal codes and the like keep their zeros, and long ones would be rounded."""
        has_decimals = cells.matches(self.values, r".*\d[.,]\d.*").any()
        return bool(cells.matches(self.values, r"0\d{2,}|\d{17,}").any() and not has_decimals)

    @property
    def is_mostly_numbers(self) -> bool:
        n_present = int(np.count_nonzero(~self.absent[self.codes]))
        allowed = max(_FEW_STRAYS * n_present, 1 if n_present > FEW_VALUES else 0)
        return n_present > 0 and int(self.strays.sum()) <= allowed

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that this column's own values call for."""
        if not self.is_mostly_numbers:
            return None
        point, comma = self.numbers["."], self.numbers[","]
        return "." if np.any(point & ~comma) else "," if np.any(comma & ~point) else None

    def parse(self, mark: str) -> Floats:
        """Under this decimal mark, with NaN for a value that is no number."""
        is_number, thousands = self.numbers[mark], "," if mark == "." else "."
        numbers = np.full(len(is_number), np.nan)
        digits = pc.replace_substring(cells.select(self.bare, is_number), thousands, "")
        numbers[is_number] = cells.to_floats(digits)
        return numbers
