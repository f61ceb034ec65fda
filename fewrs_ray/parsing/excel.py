"""One worksheet of an Excel workbook, as rows of text."""

import re
import unicodedata
import warnings
from typing import IO, Any
from zipfile import ZipFile

from openpyxl import load_workbook

from fewrs_ray.core.errors import InputError, listed, quoted, unknown
from fewrs_ray.parsing.files import CHUNK_BYTES, InputFile
from fewrs_ray.parsing.limits import require_size
from fewrs_ray.parsing.objects import text_of
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.signatures import narrowed

_MOST_ROWS = 1 << 20
# XML is slow to parse and swells in memory, so each of its bytes counts several times.
_XML_WEIGHT = 16
_BYTES_A_CELL = 64
# A formula whose saved result is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*+><f\b[^<>]*+>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_LONGEST_FORMULA = 1 << 16


def read_worksheet(file: InputFile, wanted: str | None, flag: str, notes: list[str]) -> Rows:
    try:
        stream = file.seekable()
        _require_plain_xml(file.name, stream)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            return _rows_of_book(file, book, wanted, flag, notes)
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever a damaged part happens to cause
        raise InputError(
            f"{file.name} is a damaged Excel file. Save it again, as .xlsx or CSV."
        ) from None


def _require_plain_xml(name: str, stream: IO[bytes]) -> None:
    with ZipFile(stream) as archive:
        require_size(name, _XML_WEIGHT * sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as part:
                start = narrowed(part.read(1 << 16))
            # Entities, which can multiply without bound, are declared before the root element.
            prologue = re.match(rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|(?!))*+", start)
            if prologue and start and start[prologue.end() :][:2] in (b"<!", b"<?", b"<", b""):
                raise InputError(f"{name} declares XML entities. Save it again from Excel.")


def _rows_of_book(
    file: InputFile, book: Any, wanted: str | None, flag: str, notes: list[str]
) -> Rows:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if wanted not in sheets:
            raise unknown(flag, wanted, sheets, file.name)
        _note_formulas(file, sheets[wanted], notes)
        return _rows_of_sheet(file.name, sheets[wanted])
    for title, sheet in sheets.items():
        if sheet.sheet_state == "visible" and len(rows := _rows_of_sheet(file.name, sheet)):
            if len(sheets) > 1:
                notes.append(
                    f"Read the sheet {quoted(title)}, of {listed(sheets)}. "
                    f"Choose another with {flag}."
                )
            _note_formulas(file, sheet, notes)
            return rows
    return Rows.of([], [])


def _note_formulas(file: InputFile, sheet: Any, notes: list[str]) -> None:
    """openpyxl gives None both for an empty cell and for a formula that was never calculated."""
    with sheet._get_source() as xml:
        window = b""
        while chunk := xml.read(CHUNK_BYTES):
            window = window[-_LONGEST_FORMULA:] + chunk
            if b"<f" in window and (found := _UNCALCULATED.search(window)):
                file.flaw = (
                    f"Formulas with no saved result were read as empty, the first in cell "
                    f"{found[1].decode()}. Open the workbook in Excel or LibreOffice and save it."
                )
                notes.append(file.flaw)
                return


def _rows_of_sheet(name: str, sheet: Any) -> Rows:
    sheet.reset_dimensions()  # the declared extent is often wrong
    rows, lines, size = [], [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > _MOST_ROWS:
            raise ValueError("more rows than Excel allows")
        row = [unicodedata.normalize("NFC", text_of(value)).strip() for value in values]
        size += _BYTES_A_CELL * len(row) + sum(map(len, row))
        require_size(name, size)
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    width = max(map(len, rows), default=0)
    require_size(name, _BYTES_A_CELL * width * len(rows))
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in rows), default=0)
    return Rows.of([row[margin:] + [""] * (width - len(row)) for row in rows], lines)
