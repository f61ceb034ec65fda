"""The options that every reader takes."""

from dataclasses import dataclass

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.text.files import InputFile


@dataclass(frozen=True, kw_only=True)
class Options:
    """What settles an ambiguous file. None means that it is detected."""

    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    sheet_flag: str = "--sheet"
    """What messages call `sheet`."""

    def require_workbook(self, file: InputFile) -> None:
        if self.sheet is not None and file.format != "excel":
            raise InputError(
                f"{file.name} is not an Excel workbook, so it has no sheet {quoted(self.sheet)}. "
                f"Leave out {self.sheet_flag}."
            )
