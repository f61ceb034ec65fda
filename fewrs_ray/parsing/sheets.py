"""Named columns, whatever file or object they came from."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.errors import add_advice, quoted, unknown
from fewrs_ray.parsing import cells

_INDEX_NAME = re.compile(
    r"(?i)index|idx|level_\d|row[ ._]?(?:names?|id|number)?|x(?:\.\d)?|\.{3}1|#"
)
ENOUGH_ROWS = 10
"""With fewer rows, what they have in common may well be chance."""


@dataclass(frozen=True)
class Sheet:
    name: str
    """The file as the user gave it, or what kind of object it was."""
    header: Sequence[str] | None
    width: int
    n_rows: int
    column: Callable[[int], pa.Array]
    """Cells from a text file are text. Declared categories come as a dictionary."""
    lines: Ints | None = None
    separator: str | None = None

    @classmethod
    def of(cls, name: str, header: Sequence[str] | None, columns: Sequence[pa.Array]) -> "Sheet":
        n_rows = len(columns[0]) if columns else 0
        return cls(name, header, len(columns), n_rows, columns.__getitem__)

    @property
    def names(self) -> list[str]:
        """Distinct names: a column with none goes by its number."""
        names: dict[str, None] = {}
        for number, name in enumerate(self.header or [""] * self.width, 1):
            name = name or str(number)
            while name in names:
                name = f"{name} ({number})"
            names[name] = None
        return list(names)

    def text(self, index: int) -> pa.Array:
        return cells.as_text(self.column(index))

    def place(self, row: int) -> str:
        return f"{self.name}, {self.line(row)}"

    def line(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def is_unnamed(self, index: int) -> bool:
        """Whether the header leaves out this column, as it does a DataFrame's index."""
        pattern = r"|Unnamed: \d+|__index_level_\d+__"
        return self.header is not None and bool(re.fullmatch(pattern, self.header[index]))

    def is_row_index(self, index: int) -> bool:
        """Whether this is what pandas or R leave of an index, perhaps after reading it back."""
        if self.is_unnamed(index):
            return True
        if self.header is None or not _INDEX_NAME.fullmatch(self.header[index]):
            return False
        column = self.text(index)
        return cells.whole_numbers(column) is not None and cells.are_distinct(column)

    def counts_rows(self, index: int) -> bool:
        numbers = cells.whole_numbers(self.column(index))
        return numbers is not None and numbers[0] <= 1 and bool(np.all(np.diff(numbers) == 1))

    def title(self, index: int) -> str:
        """The column, as a message names it."""
        if self.header and self.header[index]:
            return f"column {quoted(self.names[index])}"
        return f"column {index + 1}"

    def lookup(self, wanted: object) -> int | None:
        """By exact name, then by name in any letter case, then by number from 1."""
        name, names = unicodedata.normalize("NFC", str(wanted)).strip(), self.names
        if name in names:
            return names.index(name)
        if re.fullmatch(r"[0-9]{1,9}", name):
            return int(name) - 1 if 1 <= int(name) <= self.width else None
        if re.fullmatch(r"[0-9]+-[0-9]+", name):
            return None
        key = cells.plain(name)
        alike = [index for index, other in enumerate(names) if key and cells.plain(other) == key]
        return alike[0] if len(alike) == 1 else None

    def find(self, wanted: object, option: str) -> int:
        if (index := self.lookup(wanted)) is None:
            error = unknown(f"{option} column", wanted, self.names, self.name)
            if self.header is None and self.lines is not None:
                add_advice(error, "If the first row names the columns, give --header.")
            raise error
        return index

    def find_all(self, wanted: Sequence[str], option: str) -> set[int]:
        """Each entry is a column, a range such as 52-56, or several of those between commas."""
        found: set[int] = set()
        for entry in map(str, [wanted] if isinstance(wanted, str | int) else wanted or ()):
            for part in [entry] if entry in self.names else entry.split(","):
                span = re.fullmatch(r"\s*(\d+)\s*-\s*(\d+)\s*", part)
                if span and part not in self.names:
                    first, last = sorted(self.find(end, option) for end in span.groups())
                    found.update(range(first, last + 1))
                else:
                    found.add(self.find(part, option))
        return found

    def without(self, unwanted: Collection[int]) -> "Sheet":
        return self.taking([index for index in range(self.width) if index not in unwanted])

    def taking(self, kept: Sequence[int]) -> "Sheet":
        header = self.header and [self.header[index] for index in kept]
        return replace(self, header=header, width=len(kept), column=lambda i: self.column(kept[i]))

    def blanking(self, values: Collection[str]) -> "Sheet":
        """With nothing in place of these values, which are given in lower case."""

        def column(index: int) -> pa.Array:
            return cells.null_unless(self.column(index), ~cells.among(self.text(index), values))

        return replace(self, column=column) if values else self

    def first_named(self, words: Sequence[str]) -> int | None:
        """The column that bears the earliest of some customary names."""
        names = [cells.plain(name) for name in self.header or ()]
        return next((names.index(word) for word in words if word in names), None)
