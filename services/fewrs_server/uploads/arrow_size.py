"""How large an Arrow file is once its buffers are decompressed.

PyArrow tells only by decompressing them, so this reads the sizes from the file's FlatBuffers. The
numbers of the fields are those in Arrow's File.fbs and Message.fbs.
"""

import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import InputError

_DICTIONARIES, _BATCHES = 2, 3  # Of the footer.
_HEADER, _METADATA = 2, 4  # Of a message.
_DATA = 1  # Of a dictionary.
_BUFFERS, _COMPRESSION = 2, 3  # Of a batch.
_TRAILER_BYTES = 10
_MOST_PARTS = 1000
"""A data set has one batch, of a few arrays."""


def unpacked_size(path: Path, name: str) -> int:
    """The file's size, and what its compressed buffers say they hold, which Arrow keeps them to."""
    with path.open("rb") as file:
        try:
            with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                return len(content) + sum(_Layout(content).declared_sizes())
        except (ValueError, struct.error):
            raise InputError(
                f"{name} is damaged or is not a fewrs dataset file. Make it again."
            ) from None


class _Layout:
    def __init__(self, content: mmap.mmap) -> None:
        self._content = content

    def declared_sizes(self) -> Iterator[int]:
        end = len(self._content) - _TRAILER_BYTES
        footer = self._follow(end - self._number("i", end))
        for listed in (_DICTIONARIES, _BATCHES):
            for start, head_bytes, _ in self._structs(footer, listed, "qi4xq"):
                has_marker = self._number("i", start) == -1
                message = self._follow(start + (8 if has_marker else 4))
                batch = self._field(message, _HEADER)
                batch = self._field(batch, _DATA) if listed == _DICTIONARIES else batch
                # Before version 1.0, Arrow named the codec in the message's metadata.
                if self._field(batch, _COMPRESSION) or self._field(message, _METADATA):
                    for offset, length in self._structs(batch, _BUFFERS, "qq"):
                        if length:
                            yield max(0, self._number("q", start + head_bytes + offset))

    def _structs(self, table: int, field: int, form: str) -> list[tuple[Any, ...]]:
        if not (vector := self._field(table, field)):
            return []
        if (count := self._number("I", vector)) > _MOST_PARTS:
            raise ValueError("too many parts")
        step = struct.calcsize(f"<{form}")
        places = range(vector + 4, vector + 4 + count * step, step)
        return [struct.unpack_from(f"<{form}", self._content, place) for place in places]

    def _field(self, table: int, field: int) -> int:
        """Where the table or vector in this field lies, or 0 if there is none."""
        index = table - self._number("i", table)
        entry = 4 + 2 * field
        offset = self._number("H", index + entry) if entry < self._number("H", index) else 0
        return offset and self._follow(table + offset)

    def _follow(self, place: int) -> int:
        return place + self._number("I", place)

    def _number(self, form: str, place: int) -> int:
        if not 0 <= place < len(self._content):
            raise ValueError("outside the file")
        return int(struct.unpack_from(f"<{form}", self._content, place)[0])
