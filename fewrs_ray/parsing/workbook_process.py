"""Reads one worksheet with calamine. This is a program, and imports nothing of fewrs_ray.

calamine holds a sheet as a full rectangle, so two far cells can ask for any amount of memory, and
it aborts when that fails. A process of its own can be bounded, and takes nothing else with it.
"""

import marshal
import os
import sys
from contextlib import suppress
from datetime import date, datetime
from io import BytesIO
from typing import Any
from unicodedata import normalize

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_BYTES_TO_START = 100 * 10**6
_COPIES = 3
"""A cell is held by calamine, by Python and as the answer."""


def _text(value: object) -> str:
    if isinstance(value, str):
        return normalize("NFC", value).strip()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if type(value) is date:
        return str(datetime(value.year, value.month, value.day))
    return str(value)


def _read(content: bytes, wanted: str | None) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    found: dict[str, Any] = {"titles": [sheet.name for sheet in sheets]}
    for sheet in sheets:
        if sheet.name == wanted or (wanted is None and sheet.visible == SheetVisibleEnum.Visible):
            grid = book.get_sheet_by_name(sheet.name)
            rows = enumerate(grid.to_python(), grid.start[0] + 1 if grid.start else 1)
            filled = {line: row for line, row in rows if row.count("") < len(row)}
            values = [_text(value) for row in filled.values() for value in row]
            if any(values):
                return found | {"sheet": (sheet.name, values, list(filled))}
    return found


def _main() -> None:
    content, wanted, most_bytes = marshal.load(sys.stdin.buffer)
    with suppress(ImportError, ValueError, OSError):  # Not every system has such a bound.
        import resource

        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        most = _BYTES_TO_START + min(_COPIES * most_bytes, memory // 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    try:
        found = _read(content, wanted)
    except PasswordError:
        found = {"problem": "encrypted"}
    except MemoryError:
        found = {"problem": "large"}
    sys.stdout.buffer.write(marshal.dumps(found))


if __name__ == "__main__":
    _main()
