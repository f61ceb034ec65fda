"""Splitting blocks of lines into cells, a whole block at a time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.arrays import AnyArray, Flags, Ints, offsets_of
from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.limits import require_length

SPACES = " "
"""The separator that stands for any run of spaces and tabs."""

_SPACE, _TAB, _LINE_FEED, _QUOTE = b' \t\n"'


@dataclass(frozen=True)
class Rows:
    """Rows of trimmed text, which may differ in length."""

    cells: pa.Array
    offsets: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Rows":
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        content = cells.texts(chain.from_iterable(rows))
        return cls(content, offsets_of(widths), np.array(lines, np.int64))

    @classmethod
    def join(cls, blocks: Iterable["Rows"]) -> "Rows":
        parts = [cls.of([], []), *blocks]
        return cls(
            pa.concat_arrays([part.cells for part in parts]),
            offsets_of(np.concatenate([part.widths for part in parts])),
            np.concatenate([part.lines for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def widths(self) -> Ints:
        return np.diff(self.offsets)

    def row(self, index: int) -> list[str]:
        values: list[str] = self.cells[self.offsets[index] : self.offsets[index + 1]].to_pylist()
        return values

    def column(self, index: int) -> pa.Array:
        """With an empty cell for a row that is too short."""
        present = self.widths > index
        if present.all():
            return cells.take(self.cells, self.offsets[:-1] + index)
        return cells.as_text(self.cells.take(cells.to_arrow(self.offsets[:-1] + index, present)))

    def where(self, wanted: Flags) -> "Rows":
        if wanted.all():
            return self
        content = cells.select(self.cells, np.repeat(wanted, self.widths))
        return Rows(content, offsets_of(self.widths[wanted]), self.lines[wanted])

    def from_line(self, line: int) -> "Rows":
        return self.where(self.lines >= line)

    def first(self, count: int) -> "Rows":
        offsets = self.offsets[: count + 1]
        return Rows(self.cells[: offsets[-1]], offsets, self.lines[:count])

    def after(self, count: int) -> "Rows":
        """All but the first rows."""
        return self.where(np.arange(len(self)) >= count)

    def without_column(self, index: int) -> "Rows":
        is_kept = np.ones(len(self.cells), bool)
        is_kept[self.offsets[:-1][self.widths > index] + index] = False
        return self.with_cells(is_kept)

    def with_cells(self, wanted: Flags) -> "Rows":
        if wanted.all():
            return self
        return Rows(cells.select(self.cells, wanted), offsets_of(wanted)[self.offsets], self.lines)

    def count(self, marked: Flags) -> Ints:
        """How many cells of each row are marked."""
        return np.diff(offsets_of(marked)[self.offsets])

    def without_blanks(self) -> "Rows":
        filled = cells.lengths(self.cells) > 0
        return self.where(self.widths > 0 if filled.all() else self.count(filled) > 0)


class Splitter:
    """Splits at a separator, minding quotes. A quote in the middle of a cell is a character."""

    def __init__(self, separator: str, *, escapes: bool = False, singles: bool = False) -> None:
        """With `singles`, single quotes count too, and with ARFF's `escapes` backslashes."""
        self._separator, self._escapes, self._singles = separator, escapes, singles or escapes
        ends = rb" \t" if separator == SPACES else re.escape(separator.encode())
        padding = b"" if separator == SPACES else rb" *+" if separator == "\t" else rb"[ \t]*+"
        inside = rb'"(?:[^"]++|""|(?!))*+'
        quoted = inside + b'"' + rb'|"(?:[^"\\\n]++|\\.|(?!))*+"'
        if escapes:
            quoted = rb"""'(?:[^'\\\n]++|\\.|(?!))*+'|"(?:[^"\\\n]++|\\.|(?!))*+\""""
        elif singles:
            quoted += rb"|'(?:[^'\\\n]++|\\.|''|'(?![%b\n ])|(?!))*+'" % ends
        self._quoted = re.compile(
            rb"(?<![^%b\n])%b(?:(%b)%b(?=[%b\n])|%b\Z)"
            % (ends, padding, quoted, padding, ends, inside)
        )

    def blocks(self, name: str, blocks: Iterable[tuple[int, bytes]]) -> Iterator[Rows]:
        rest, line = b"", 1
        for first_line, block in blocks:
            line, block = (line, rest + block) if rest else (first_line, block)
            rows, rest = self.split(block, line)
            yield rows
            if rest:
                line += block.count(b"\n") - rest.count(b"\n")
                require_length(name, line, len(rest))
        if rest:
            raise InputError(
                f"{name}, line {line}: a quote opens and is never closed. Close or remove it."
            )

    def split(self, block: bytes, first_line: int) -> tuple[Rows, bytes]:
        """The rows that are not blank, and what remains if the last one ends within quotes."""
        content = np.frombuffer(block, np.uint8).copy()
        is_end = (content == _LINE_FEED) | (content == ord(self._separator))
        if self._separator == SPACES:
            is_end |= content == _TAB
        ends = np.flatnonzero(is_end)
        is_break = content[ends] == _LINE_FEED
        lines, rest = None, b""
        has_quotes = b'"' in block or (self._singles and b"'" in block)
        if has_quotes:
            quotes = self._outer_quotes(block, content, is_end)
            outside = np.searchsorted(quotes, ends) % 2 == 0
            lines = first_line + offsets_of(is_break)[1:][outside & is_break]
            ends, is_break = ends[outside], is_break[outside]
            content[quotes] = _SPACE
        offsets = np.concatenate(([0], np.flatnonzero(is_break) + 1))
        ends = ends[: offsets[-1]]
        rest = block[ends[-1] + 1 :] if len(ends) else block
        content[ends] = _SPACE
        trim = pc.ascii_trim_whitespace if block.isascii() else pc.utf8_trim_whitespace
        values = trim(cells.cut(content, np.concatenate(([0], ends + 1))))
        if has_quotes:
            values = self._unescaped(values, block)
        starts = first_line + np.arange(len(offsets) - 1)
        if lines is not None:
            starts[1:] = lines[:-1]
        rows = Rows(values, offsets, starts)
        if self._separator == SPACES:
            rows = rows.with_cells(np.diff(ends, prepend=-1) > 1)
        return rows.without_blanks(), rest

    def _outer_quotes(self, block: bytes, content: AnyArray, is_end: Flags) -> Ints:
        """Where quoted cells open and close, in turn. The last may be left open."""
        quotes = np.flatnonzero(content == _QUOTE)
        if not self._singles and len(quotes) % 2 == 0:
            doubled = np.flatnonzero(quotes[1:-1:2] + 1 == quotes[2::2]) * 2 + 1
            outer = np.delete(quotes, np.concatenate((doubled, doubled + 1)))
            if is_end[outer[0::2] - 1].all() and is_end[outer[1::2] + 1].all():
                return outer
        found: list[int] = []
        for match in self._quoted.finditer(block):
            found += (match.start(1), match.end(1) - 1) if match[1] else (match.start(),)
        return np.array(found, np.int64)

    def _unescaped(self, values: pa.Array, block: bytes) -> pa.Array:
        if self._escapes:
            return pc.replace_substring_regex(values, r"""\\(['"\\%])""", r"\1")
        if self._singles:
            values = pc.replace_substring_regex(values, r"['\\]'", "'")
        return pc.replace_substring(values, '""', '"') if b'""' in block else values
