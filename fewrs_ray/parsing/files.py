"""Opening a file, which may be compressed, damaged or a pipe."""

import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING, Any

from fewrs_ray.core.errors import InputError, add_advice, listed
from fewrs_ray.parsing.limits import require_size
from fewrs_ray.parsing.signatures import compression_of, format_of

if TYPE_CHECKING:
    from zipfile import ZipFile

CHUNK_BYTES = 1 << 20
_SUSPECT_RATIO = 100


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def empty_file(name: str) -> InputError:
    return InputError(f"{name} is empty: it holds no data. Check that it was saved.")


class InputFile:
    """A file that is read once, from start to end, so a pipe will do."""

    def __init__(self, path: Any, stack: ExitStack) -> None:
        self.name = os.fsdecode(path)
        self.compression: str | None = None
        self.flaw = ""
        """What was found amiss, and may be why the content is refused."""
        self._path = Path(os.path.expanduser(self.name))  # noqa: PTH111 (pathlib's can raise)
        with self.reading():
            self._raw = stack.enter_context(self._path.open("rb"))
            self._stream, self.format = self._open(self._raw, stack)
            self.head = self._stream.read(CHUNK_BYTES)
        self.format = self.format or format_of(self.name, self.head)

    def chunks(self) -> Iterator[bytes]:
        """The unpacked content."""
        may_swell = self.compression is not None and self._path.is_file()
        chunk, size = self.head, 0
        while chunk:
            size += len(chunk)
            require_size(self.name, size)
            if may_swell and size > max(_SUSPECT_RATIO * self._raw.tell(), 4 * CHUNK_BYTES):
                self._measure()
                may_swell = False
            yield chunk
            with self.reading():
                chunk = self._stream.read(CHUNK_BYTES)

    def seekable(self) -> IO[bytes]:
        if self.compression or not self._stream.seekable():
            return io.BytesIO(b"".join(self.chunks()))
        self._stream.seek(0)
        return self._stream

    def _measure(self) -> None:
        """Unpacking alone is quick and needs no memory, so a bomb is refused before parsing."""
        with self.reading(), ExitStack() as stack:
            stream, size = self._open(stack.enter_context(self._path.open("rb")), stack)[0], 0
            while chunk := stream.read(CHUNK_BYTES):
                size += len(chunk)
                require_size(self.name, size)

    def _open(self, raw: io.BufferedReader, stack: ExitStack) -> tuple[IO[bytes], str]:
        if (packing := compression_of(raw.peek(16))) is None:
            require_size(self.name, os.fstat(raw.fileno()).st_size)
            return raw, ""
        if packing != "zip":
            self.compression = packing
            return stack.enter_context(_unpacker(packing, raw)), ""
        from zipfile import ZipFile

        archive = stack.enter_context(ZipFile(raw))
        require_size(self.name, sum(member.file_size for member in archive.infolist()))
        if any(member.compress_type not in (0, 8) for member in archive.infolist()):
            # zipfile unpacks the other methods with no bound on memory.
            raise InputError(f"{self.name}: the archive is not deflated. Unpack it first.")
        if {"xl/workbook.xml", "xl/workbook.bin"} & {*archive.namelist()} or _is_ods(archive):
            return raw, "excel"
        self.compression = packing
        return stack.enter_context(archive.open(self._only_member(archive))), ""

    def _only_member(self, archive: "ZipFile") -> str:
        if "mimetype" in archive.namelist():
            raise InputError(f"{self.name} is a document but no spreadsheet. Give the data as CSV.")
        names = [
            name
            for name in archive.namelist()
            if not re.search(r"/$|(^|/)(__MACOSX/|\.[^/]*$)", name)
        ]
        aside = ("readme", "license", "licence")
        data = [name for name in names if PurePosixPath(name).stem.lower() not in aside] or names
        if len(data) != 1:
            raise InputError(
                f"{self.name}: the archive holds {listed(data) or 'no file'}. "
                "Unpack it and name one file."
            )
        return data[0]

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns whatever a missing or damaged file raises into a refusal."""
        try:
            yield
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"{self.name}: no such file. Check the name and folder.") from None
        except IsADirectoryError:
            raise InputError(f"{self.name} is a folder. Name a file in it.") from None
        except PermissionError:
            raise InputError(f"{self.name}: permission to read it was denied.") from None
        except Exception as error:
            from lzma import LZMAError
            from zipfile import BadZipFile

            damage = (
                OSError,
                EOFError,
                ValueError,
                RuntimeError,
                KeyError,
                SyntaxError,
                zlib.error,
            )
            if not isinstance(error, (*damage, LZMAError, BadZipFile)):
                raise
            raise InputError(
                f"{self.name} is damaged, cut short or encrypted ({type(error).__name__}). "
                "Save or download it again."
            ) from None


def _is_ods(archive: "ZipFile") -> bool:
    if "mimetype" not in archive.namelist():
        return False
    with archive.open("mimetype") as kind:
        return b"opendocument.spreadsheet" in kind.read(100)


def _unpacker(packing: str, raw: IO[bytes]) -> Any:
    if packing == "gzip":
        import gzip

        return gzip.open(raw)
    if packing == "bzip2":
        import bz2

        return bz2.open(raw)
    import lzma

    return lzma.open(raw)


@contextmanager
def open_file(path: Any) -> Iterator[InputFile]:
    with ExitStack() as stack:
        file = InputFile(path, stack)
        try:
            yield file
        except InputError as error:
            add_advice(error, file.flaw)
            raise
