"""How a file was saved, where the user says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from fewrs_ray.core.declarations import Option
from fewrs_ray.core.errors import InputError, quoted, require_whole
from fewrs_ray.parsing.files import InputFile

_of_files = partial(Option, heading="How the file was saved", advanced=True)

Separator = Annotated[
    str | None,
    _of_files(
        "One character, or comma, semicolon, tab, bar or space.", "CHAR", left_out="detected"
    ),
]
Header = Annotated[
    bool | None, _of_files("Whether the first row names the columns.", left_out="detected")
]
SkipLines = Annotated[
    int, _of_files("How many lines at the top to leave out, where titles are not detected.", "N")
]
Encoding = Annotated[
    str | None, _of_files("The text's encoding, such as cp1251.", "NAME", left_out="detected")
]
Worksheet = Annotated[str | None, _of_files("The worksheet of a workbook.", "NAME")]
Ignored = Annotated[
    Sequence[str],
    Option("Columns to leave out: names, numbers or ranges such as 52-56.", "COLUMNS"),
]
Missing = Annotated[
    Sequence[str], Option("Further values that mean missing, such as NONE or -999.", "VALUE")
]


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """What settles an ambiguous file. None means that it is detected."""

    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_lines: int = 0
    sheet_flag: str = "--sheet"
    """What messages call `sheet`."""

    def __post_init__(self) -> None:
        require_whole("--skip-lines", self.skip_lines, 0)

    def require_fit(self, file: InputFile) -> None:
        if self.skip_lines and file.format not in ("text", "excel"):
            raise InputError(
                f"{file.name} is a {file.format} file, which has no lines to skip. "
                "Leave out --skip-lines."
            )
        if self.sheet is not None and file.format != "excel":
            raise InputError(
                f"{file.name} is not an Excel workbook, so it has no sheet {quoted(self.sheet)}. "
                f"Leave out {self.sheet_flag}."
            )
