"""Reads the body of a request, as JSON or as a form whose files stream to disk, within limits.

Starlette's own parser bounds no file's size, and spools to nameless files, which would be copied.
"""

import json
import re
from collections.abc import AsyncIterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qs

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from fewrs_ray.core.errors import InputError, in_bytes, quoted
from fewrs_server.core.problems import Problem

MOST_JSON_BYTES = 4_000_000
MOST_NESTING = 16
_MOST_DIGITS = 30
_MOST_FIELD_BYTES = 100_000
_MOST_PARTS = 200
_PIECE_BYTES = 1 << 20


@dataclass(frozen=True)
class Upload:
    path: Path
    name: str


@dataclass
class Form:
    """Empty fields, which a browser sends for whatever was not filled in, are left out."""

    fields: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, Upload] = field(default_factory=dict)

    def take(self, name: str) -> str | None:
        texts = self.fields.pop(name, [])
        if len(texts) > 1:
            raise InputError(f"{name} is given {len(texts)} times. Give it once.")
        return texts[0] if texts else None


async def read_json(request: Request) -> dict[str, Any]:
    text = await _whole(request, MOST_JSON_BYTES)
    too_deep = f"The JSON is nested more than {MOST_NESTING} deep. A job needs 2 levels."
    try:
        body = json.loads(text, parse_int=_whole_number)
        json.dumps(body, ensure_ascii=False).encode()  # Half a surrogate pair is not text.
    except RecursionError:
        raise Problem(400, "bad-json", too_deep) from None
    except ValueError as error:
        raise Problem(400, "bad-json", f"The body is not JSON: {error}.") from None
    if _nests_deeper(body, MOST_NESTING):
        raise Problem(400, "bad-json", too_deep)
    if not isinstance(body, dict):
        raise InputError('The body must be a JSON object: {"dataset": ..., "null": ..., ...}.')
    return body


async def read_fields(request: Request) -> Form:
    """A form that has no file."""
    text = (await _whole(request, _MOST_FIELD_BYTES)).decode(errors="replace")
    return Form(parse_qs(text))


async def read_form(request: Request, folder: Path, most_bytes: int) -> Form:
    media_type, details = parse_options_header(request.headers.get("content-type"))
    if media_type == b"application/x-www-form-urlencoded":
        return await read_fields(request)
    if media_type != b"multipart/form-data" or not details.get(b"boundary"):
        detail = "Send a multipart form, as with curl -F kind=graph -F file=@edges.tsv."
        raise Problem(415, "not-a-form", detail)
    with ExitStack() as open_files:
        try:
            parts = _Parts(details[b"boundary"], folder, open_files)
            async for piece in _pieces(request, most_bytes):
                await run_in_threadpool(parts.parser.write, piece)
        except FormParserError as error:
            raise Problem(400, "bad-form", f"The form is malformed: {error}.") from None
    if not parts.is_complete:
        raise Problem(400, "bad-form", "The form is cut short. Send it again.")
    return parts.form


class _Parts:
    def __init__(self, boundary: bytes, folder: Path, open_files: ExitStack) -> None:
        self.form, self.is_complete = Form(), False
        self._folder, self._open_files, self._count = folder, open_files, 0
        self._head, self._text, self._name = bytearray(), bytearray(), ""
        self._file: IO[bytes] | None = None
        self.parser = MultipartParser(
            boundary,
            {
                "on_header_field": self._on_head,
                "on_header_value": self._on_head,
                "on_header_end": lambda: self._head.extend(b"\n"),
                "on_headers_finished": self._open_part,
                "on_part_data": self._on_data,
                "on_part_end": self._close_part,
                "on_end": lambda: setattr(self, "is_complete", True),
            },
        )

    def _on_head(self, data: bytes, start: int, end: int) -> None:
        _extend(self._head, data[start:end])

    def _open_part(self) -> None:
        self._count += 1
        found = re.search(rb"(?im)^content-disposition(.*)", self._head)
        details = parse_options_header(bytes(found[1]) if found else None)[1]
        if b"name" not in details or self._count > _MOST_PARTS:
            detail = f"A form has at most {_MOST_PARTS} parts, and each has a name."
            raise Problem(400, "bad-form", detail)
        self._name = details[b"name"].decode(errors="replace")
        if file_name := details.get(b"filename"):
            if self._name in self.form.files:
                raise InputError(f"{quoted(self._name)} is given twice. Send one file.")
            # The user's name for the file is for messages alone, and never part of a path.
            path = self._folder / f"part-{self._count}.upload"
            self.form.files[self._name] = Upload(
                path, shown_name(file_name.decode(errors="replace"))
            )
            self._file = self._open_files.enter_context(path.open("wb"))

    def _on_data(self, data: bytes, start: int, end: int) -> None:
        if self._file:
            self._file.write(memoryview(data)[start:end])
        else:
            _extend(self._text, data[start:end])

    def _close_part(self) -> None:
        if self._text:
            self.form.fields.setdefault(self._name, []).append(self._text.decode(errors="replace"))
        self._head, self._text, self._file = bytearray(), bytearray(), None


def shown_name(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name[-200:])


def _extend(text: bytearray, more: bytes) -> None:
    text += more
    if len(text) > _MOST_FIELD_BYTES:
        detail = (
            f"A field is longer than {in_bytes(_MOST_FIELD_BYTES)}. "
            "Send data as a file, with a file name: curl -F file=@edges.tsv."
        )
        raise Problem(413, "too-large", detail)


async def _whole(request: Request, most_bytes: int) -> bytes:
    return b"".join([piece async for piece in _pieces(request, most_bytes)])


async def _pieces(request: Request, most_bytes: int) -> AsyncIterator[bytes]:
    detail = f"The request is larger than the limit of {in_bytes(most_bytes)}. Send a smaller one."
    refusal = Problem(413, "too-large", detail)
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise refusal
    piece, total = bytearray(), 0
    async for chunk in request.stream():
        if (total := total + len(chunk)) > most_bytes:
            raise refusal
        piece += chunk
        if len(piece) >= _PIECE_BYTES:
            yield bytes(piece)
            piece.clear()
    yield bytes(piece)


def _whole_number(digits: str) -> int:
    if len(digits) > _MOST_DIGITS:
        raise ValueError(f"a whole number has more than {_MOST_DIGITS} digits")
    return int(digits)


def _nests_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_nests_deeper(item, levels - 1) for item in items)
