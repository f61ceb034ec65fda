"""What the user has said of the layout and the columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from fewrs_ray.core.errors import InputError
from fewrs_ray.parsing.sheets import Sheet


@dataclass(frozen=True)
class Request:
    layout: str | None = None
    transaction_column: str | None = None
    item_column: str | None = None
    ignore: Sequence[str] = ()
    is_guess: bool = True
    """Whether the user left the layout open, although it may have been settled since."""
    items: str | None = None
    within: str | None = None
    missing: Sequence[str] = ()

    @property
    def needs_columns(self) -> bool:
        return bool(self.ignore or self.items or self.within is not None)


def left_out_of(sheet: Sheet, request: Request) -> set[int]:
    """What the user ignores, the strata, and a row index, which Parquet keeps last."""
    left_out, last = sheet.find_all(request.ignore, "--ignore"), sheet.width - 1
    if request.within is not None:
        left_out.add(sheet.find(request.within, "--within"))
    if last and sheet.is_unnamed(0):
        left_out.add(0)
    elif last and sheet.n_rows > 2 and sheet.is_unnamed(last) and sheet.counts_rows(last):
        left_out.add(last)
    return left_out


def require_columns(sheet: Sheet, count: int) -> None:
    if not count:
        raise InputError(f"{sheet.name}: no column is left to hold items. Check --ignore.")
