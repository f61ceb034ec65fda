"""Any text file as blocks of whole lines, in composed UTF-8 with line feeds."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.limits import current_limits, require_length

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined")
_CELL_END = rb'[\n\t;,|"]'
_EXAMPLE_REACH = 20
_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Decoder:
    def __init__(self, file: InputFile, encoding: str | None, notes: list[str]) -> None:
        self.name, self._file, self._notes = file.name, file, notes
        given = _codec_name(encoding) if encoding else None
        marked = next((name for mark, name in _MARKS if file.head.startswith(mark)), None)
        self.encoding = marked or given or _unmarked_encoding(file)
        self._guessing = not given
        self._line = 1

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """Each block, with the number of its first line."""
        for block in self._whole_lines():
            if b"\r" in block:
                block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
                block = block.replace(b"\r", b"\n")
            if not block.isascii():
                text = self._decode(block).replace("\ufeff", "").replace("\xa0", " ")
                block = unicodedata.normalize("NFC", text).encode()
            if b"\0" in block or b"\x1a" in block:  # padding, and the end mark of DOS
                block = block.translate(None, b"\0\x1a")
            if len(block) > current_limits().line_bytes:
                for line, content in enumerate(block.split(b"\n"), self._line):
                    require_length(self.name, line, len(content))
            yield self._line, block
            self._line += block.count(b"\n")

    def text(self) -> str:
        return "".join(block.decode() for _, block in self.blocks())

    def _whole_lines(self) -> Iterator[bytes]:
        pending: list[bytes] = []
        for chunk in self._file.chunks() if self.encoding == "utf-8" else self._transcoded():
            # A carriage return at the very end may be half of a line end.
            end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
            if end:
                yield b"".join([*pending, chunk[:end]])
                pending = []
            pending.append(chunk[end:])
            require_length(self.name, self._line, sum(map(len, pending)))
        if any(pending):
            yield b"".join([*pending, b"\n"])

    def _transcoded(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        try:
            for chunk in self._file.chunks():
                yield decoder.decode(chunk).encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self.encoding, "replace")
            raise self._undecodable(before.count("\n")) from None
        except UnicodeError:
            raise self._undecodable(0) from None

    def _decode(self, block: bytes) -> str:
        try:
            return block.decode()
        except UnicodeDecodeError as error:
            start = error.start
        line = block.count(b"\n", 0, start)
        if not self._guessing or not _looks_western(block):
            raise self._undecodable(line)
        if self.encoding == "utf-8":
            self.encoding = "cp1252"
            example = _cell_around(block, start).decode("cp1252", "replace")
            self._notes.append(
                f"Line {self._line + line} is not UTF-8, so such text was read as Windows-1252: "
                f"{quoted(example.strip())}. If that looks wrong, give --encoding."
            )
        return block.decode(errors="surrogateescape").translate(_AS_WESTERN)

    def _undecodable(self, lines_on: int) -> InputError:
        return InputError(
            f"{self.name}, line {self._line + lines_on}: the text is not in the encoding "
            f"{self.encoding}. Save it as UTF-8, or give --encoding, such as cp1252 (Western), "
            "cp1251 (Cyrillic), gbk (Chinese), cp932 (Japanese) or cp949 (Korean)."
        )


def _cell_around(block: bytes, position: int) -> bytes:
    before = re.split(_CELL_END, block[max(position - _EXAMPLE_REACH, 0) : position])[-1]
    return before + re.split(_CELL_END, block[position : position + _EXAMPLE_REACH])[0]


def _looks_western(block: bytes) -> bool:
    """Accents stand alone or in pairs, where other scripts fill whole words with high bytes."""
    runs = set(re.findall(rb"[\x80-\xff]{3,}", block))
    return not any("\ufffd" in run.decode(errors="replace") for run in runs)


def _codec_name(encoding: str) -> str:
    try:
        "".encode(encoding)
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = None
    if name is None or name in _NOT_FOR_FILES:
        raise InputError(
            f"Unknown encoding {quoted(encoding)}. Give --encoding such as utf-8, utf-16 or cp1252."
        )
    return "utf-8" if name == "utf-8-sig" else name


def _unmarked_encoding(file: InputFile) -> str:
    head = file.head[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 1 + len(head) / 25:
        raise InputError(
            f"{file.name} is not text, nor a format that is read. Save the data as CSV, "
            "or give --encoding if it is text."
        )
    return "utf-8"
