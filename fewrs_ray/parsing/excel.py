"""One worksheet of an Excel or OpenDocument workbook, as rows of text."""

import marshal
import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from fewrs_ray.core.errors import InputError, in_bytes, listed, quoted, unknown
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.files import CHUNK_BYTES, InputFile
from fewrs_ray.parsing.limits import current_limits, require_size
from fewrs_ray.parsing.rows import Rows
from fewrs_ray.parsing.signatures import narrowed

# XML is slow to parse and swells in memory, so each of its bytes counts several times.
_XML_WEIGHT = 16
_BYTES_A_CELL = 64
# A formula whose saved result is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*+><f\b[^<>]*+>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_LONGEST_FORMULA = 1 << 16


def read_worksheet(file: InputFile, wanted: str | None, flag: str, notes: list[str]) -> Rows:
    content = file.seekable().read()
    with file.reading():
        archive = ZipFile(BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            _require_plain_xml(file.name, archive)
    found = _read_apart(file.name, content, wanted)
    if "sheet" not in found:
        if wanted is not None and wanted not in found["titles"]:
            raise unknown(flag, wanted, found["titles"], file.name)
        return Rows.of([], [])
    title, values, lines = found["sheet"]
    if wanted is None and len(found["titles"]) > 1:
        notes.append(
            f"Read the sheet {quoted(title)}, of {listed(found['titles'])}. "
            f"Choose another with {flag}."
        )
    if archive and "xl/workbook.xml" in archive.namelist():
        with file.reading():
            _note_formulas(file, archive, title, notes)
    require_size(file.name, _BYTES_A_CELL * len(values) + sum(map(len, values)))
    return _rows(values, lines)


def _require_plain_xml(name: str, archive: ZipFile) -> None:
    require_size(name, _XML_WEIGHT * sum(member.file_size for member in archive.infolist()))
    for member in archive.infolist():
        with archive.open(member) as part:
            start = narrowed(part.read(1 << 16))
        # Entities, which can multiply without bound, are declared before the root element.
        prologue = re.match(rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*+>|(?!))*+", start)
        if prologue and start and start[prologue.end() :][:2] in (b"<!", b"<?", b"<", b""):
            raise InputError(f"{name} declares XML entities. Save it again from Excel.")


def _read_apart(name: str, content: bytes, wanted: str | None) -> dict[str, Any]:
    most = current_limits().unpacked_bytes
    reader = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("workbook_process.py")],
        input=marshal.dumps((content, wanted, most)),
        capture_output=True,
    )
    found: dict[str, Any] = {} if reader.returncode else marshal.loads(reader.stdout)
    if b"ModuleNotFoundError" in reader.stderr:
        raise InputError(f"{name} is a workbook. To read it, install python-calamine.")
    if found.get("problem") == "encrypted":
        raise InputError(f"{name} is encrypted. Save it without a password.")
    if found.get("problem") or reader.returncode < 0:
        raise InputError(
            f"{name} is damaged, or its cells need more memory than there is or than the limit of "
            f"{in_bytes(most)} on unpacked size. Delete any far, stray cells, or save it as CSV."
        )
    if reader.returncode:
        raise InputError(f"{name} is a damaged Excel file. Save it again, as .xlsx or CSV.")
    return found


def _note_formulas(file: InputFile, archive: ZipFile, title: str, notes: list[str]) -> None:
    """calamine gives nothing both for an empty cell and for a formula that was never calculated."""
    window = b""
    with archive.open(_part_of(archive, title)) as xml:
        while chunk := xml.read(CHUNK_BYTES):
            window = window[-_LONGEST_FORMULA:] + chunk
            if b"<f" in window and (found := _UNCALCULATED.search(window)):
                file.flaw = (
                    f"Formulas with no saved result were read as empty, the first in cell "
                    f"{found[1].decode()}. Open the workbook in Excel or LibreOffice and save it."
                )
                notes.append(file.flaw)
                return


def _part_of(archive: ZipFile, title: str) -> str:
    """The member that holds a worksheet."""

    def marks(member: str, key: str, value: str) -> dict[str, str]:
        elements = ElementTree.fromstring(archive.read(member)).iter()
        found = next((element.attrib for element in elements if element.get(key) == value), {})
        return {name.rpartition("}")[2]: mark for name, mark in found.items()}

    relation = marks("xl/workbook.xml", "name", title)["id"]
    target = marks("xl/_rels/workbook.xml.rels", "Id", relation)["Target"]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _rows(values: list[str], lines: list[int]) -> Rows:
    """Without the empty columns at either side."""
    content, width = cells.texts(values), len(values) // len(lines)
    columns = np.flatnonzero(cells.lengths(content).reshape(-1, width).any(axis=0))
    is_kept = np.isin(np.arange(width), range(columns[0], columns[-1] + 1))
    rows = Rows(content, width * np.arange(len(lines) + 1), np.array(lines))
    return rows.with_cells(np.tile(is_kept, len(lines))).without_blanks()
