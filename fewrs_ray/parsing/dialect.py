"""How a file was saved, where the user says so."""

from dataclasses import dataclass

from fewrs_ray.core.errors import InputError, quoted, require_whole
from fewrs_ray.parsing.files import InputFile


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
