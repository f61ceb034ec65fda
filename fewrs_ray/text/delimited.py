"""A text file or a worksheet as a stream of rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.text.decoding import Decoder
from fewrs_ray.text.files import InputFile
from fewrs_ray.text.rows import SPACES, Rows, Splitter
from fewrs_ray.text.separators import (
    given_separator,
    is_ragged,
    separator_of_columns,
    separator_of_lists,
)

_SAMPLE_BYTES = 1 << 15
_SAMPLE_LINES = 40
_MARKED_LINE = re.compile(rb"^ *+(?:[#%@]|//|```).*", re.MULTILINE)
_PLAIN_COMMENT = re.compile(rb" *(?:(?:#+|%+|//+)(?:[ =*-]{2}| |$)|##|%%|```)")
_TRAILING_COMMENT = re.compile(rb'^([^"#\n]*+)(?<= )# .*', re.MULTILINE)
_SPMF_LINE = re.compile(rb"@(?:CONVERTED_FROM|ITEM=|FILETYPE|SOURCE)")
_EXCEL_ERROR = re.compile(rb"#(?:N/A|[A-Z/0]+[!?])")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What settles an ambiguous file. None means that it is detected."""

    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    sheet_flag: str = "--sheet"
    """What messages call `sheet`."""

    def require_workbook(self, file: InputFile) -> None:
        if self.sheet is not None and file.format != "excel":
            raise InputError(
                f"{file.name} is not an Excel workbook, so it has no sheet {quoted(self.sheet)}. "
                f"Leave out {self.sheet_flag}."
            )


@dataclass
class RowStream:
    name: str
    head: Rows
    rest: Iterator[Rows]
    separator: str | None = None
    decoder: Decoder | None = None
    comments: list[str] = field(default_factory=list)
    """Those above the first row."""
    holds_lists: bool = False

    def blocks(self, first_line: int = 0) -> Iterator[Rows]:
        yield self.head.where(self.head.lines >= first_line)
        yield from self.rest


def stream_rows(
    file: InputFile, options: Options, notes: list[str], *, lists: bool | None = False
) -> RowStream:
    """With `lists`, rows are expected to differ in length. None leaves that to the content."""
    if file.format == "excel":
        from fewrs_ray.text.excel import read_worksheet

        rows = read_worksheet(file, options.sheet, options.sheet_flag, notes)
        stream = RowStream(file.name, rows, iter(()))
    else:
        stream = _stream_text(file, options, notes, lists)
    while not len(stream.head):
        if (block := next(stream.rest, None)) is None:
            raise InputError(f"{file.name} is empty: it holds no data. Check that it was saved.")
        stream.head = block
    return stream


def _stream_text(
    file: InputFile, options: Options, notes: list[str], lists: bool | None
) -> RowStream:
    decoder = Decoder(file, options.encoding, notes)
    blocks = decoder.blocks()
    first = next(blocks, (1, b""))[1]
    while first.count(b"\n") < _SAMPLE_LINES and (more := next(blocks, None)):
        first += more[1]
    separator = given_separator(options.separator) if options.separator else None
    if declared := re.match(rb'"?sep=([ -!#-~\t])"?[,;\t]*\n', first):
        separator, first = separator or declared[1].decode(), first[declared.end() - 1 :]
    sample = _sample(_MARKED_LINE.sub(b"", first)) or _sample(first)
    if lists is None:
        lists = is_ragged(sample, separator or separator_of_columns(sample))
    if separator is None:
        separator = separator_of_lists(sample, notes) if lists else separator_of_columns(sample)
    comments = _Comments(separator, sample, lists, notes)
    rows = Splitter(separator).blocks(file.name, comments.strip(chain([(1, first)], blocks)))
    return RowStream(file.name, next(rows), rows, separator, decoder, comments.leading, lists)


def _sample(block: bytes) -> bytes:
    block = block.lstrip(b"\n")
    end = block.find(b"\n", _SAMPLE_BYTES) + 1 or len(block)
    for _ in range(_SAMPLE_LINES - block.count(b"\n", 0, end)):
        end = block.find(b"\n", end) + 1 or len(block)
    return block[:end]


class _Comments:
    """Tells comments from rows whose first name begins with the same mark, such as a hashtag."""

    def __init__(self, separator: str, sample: bytes, lists: bool, notes: list[str]) -> None:
        self.leading: list[str] = []
        self._separator, self._notes = separator.encode(), notes
        lines = [line for line in sample.split(b"\n")[:200] if line.strip()]
        number = re.compile(rb"\s*-?[\d.]+(?:[,;|\s]|$)")
        below_header = lines[1:] or lines
        self._names_are_numbers = bool(lines) and all(map(number.match, below_header))
        widths = {self._width(line) for line in below_header}
        self._usual_width = widths.pop() if len(widths) == 1 and not lists else None
        self._in_data = False
        self._within: list[int] = []
        self._kept = ""

    def strip(self, blocks: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes]]:
        """Comments become blank lines, so the others keep their numbers."""
        for line, block in blocks:
            if any(mark in block for mark in (b"#", b"%", b"@", b"/", b"`")):
                block = self._strip_block(line, block)
            if self._separator == SPACES.encode() and b" # " in block:
                block = _TRAILING_COMMENT.sub(rb"\1", block)
            self._in_data = self._in_data or not block.isspace()
            yield line, block
        if self._within:
            self._notes.append(
                f"Skipped {counted(self._within[1], 'comment line')} among the data, the first "
                f"at line {self._within[0]}. To keep such a row, put its first value in quotes."
            )
        if self._kept:
            self._notes.append(
                f"Lines such as {quoted(self._kept)} were read as data. "
                "A comment needs a space after its mark."
            )

    def _strip_block(self, line: int, block: bytes) -> bytes:
        pieces, done, quotes = [], 0, 0
        for match in _MARKED_LINE.finditer(block):
            before, text = block[done : match.start()], match[0]
            line, quotes = line + before.count(b"\n"), quotes + before.count(b'"')
            self._in_data = self._in_data or bool(before.strip())
            pieces.append(before)
            done = match.end()
            if quotes % 2 or not self._is_comment(text):
                if not quotes % 2 and text.startswith(b"#") and not self._names_are_numbers:
                    self._kept = self._kept or text.decode()
                pieces.append(text)
                quotes, self._in_data = quotes + text.count(b'"'), True
            elif not self._in_data:
                self.leading.append(text.decode())
            elif not text.startswith(b"```"):
                self._within = [self._within[0], self._within[1] + 1] if self._within else [line, 1]
        return b"".join([*pieces, block[done:]])

    def _is_comment(self, text: bytes) -> bool:
        if _PLAIN_COMMENT.match(text) or _SPMF_LINE.match(text):
            return True
        if text.lstrip().startswith(b"@") or _EXCEL_ERROR.match(text):
            return False
        if self._separator != SPACES.encode() and text[1:2] == self._separator:
            return False  # a column named #
        is_misfit = self._usual_width not in (None, self._width(text)) and b'"' not in text
        return self._names_are_numbers or is_misfit

    def _width(self, line: bytes) -> int:
        return len(line.split(None if self._separator == SPACES.encode() else self._separator))
