"""Comment lines in delimited text."""

import re
from collections.abc import Iterator

from fewrs_ray.core.errors import counted, quoted
from fewrs_ray.parsing.rows import SPACES

_MARKED_LINE = re.compile(rb"^ *+(?:[#%@]|//|```).*", re.MULTILINE)
_PLAIN_COMMENT = re.compile(rb" *(?:(?:#+|%+|//+)(?:[ =*-]{2}| |$)|##|%%|```)")
_TRAILING_COMMENT = re.compile(rb'^([^"#\n]*+)(?<= )# .*', re.MULTILINE)
_SPMF_LINE = re.compile(rb"@(?:CONVERTED_FROM|ITEM=|FILETYPE|SOURCE)")
_EXCEL_ERROR = re.compile(rb"#(?:N/A|[A-Z/0]+[!?])")


def without_marked_lines(block: bytes) -> bytes:
    """With every line that might be a comment left blank."""
    return _MARKED_LINE.sub(b"", block)


class Comments:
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
        self._may_hold_comments = len(lines) > 1  # Otherwise every row bears the mark.
        self._in_data = False
        self._n_within = self._first_within = 0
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
        if self._n_within:
            self._notes.append(
                f"Skipped {counted(self._n_within, 'comment line')} among the data, the first "
                f"at line {self._first_within}. To keep such a row, put its first value in quotes."
            )
        if self._kept and self._may_hold_comments:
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
                self._first_within = self._first_within or line
                self._n_within += 1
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
