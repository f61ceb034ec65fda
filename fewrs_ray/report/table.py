"""The table of analyses that people read: its columns, its cells, and what it leaves out."""

from dataclasses import dataclass
from typing import Any

from fewrs_ray.report import formats
from fewrs_ray.report.reading import Analysis, Reading

_COMMON = (
    "name",
    "observed",
    "score",
    "null_mean",
    "null_std",
    "p_adjusted",
    "significant",
    "z",
    "direction",
)
_LONGEST_NAME = 300
_LONGEST_DETAIL = 40


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[str]
    numeric: bool


@dataclass(frozen=True)
class AnalysisTable:
    columns: list[Column]
    """The names come first, and the verdicts last."""
    significant: list[bool]
    caption: str | None
    """Which rows these are, unless they are all."""


def tabulate(reading: Reading, limit: int) -> AnalysisTable | None:
    if not (rows := reading.worth_showing(limit)):
        return None

    def numbers(title: str, key: str, digits: int = reading.digits) -> Column:
        return Column(title, formats.aligned_numbers([row[key] for row in rows], digits), True)

    names = [formats.inert(row["name"], _LONGEST_NAME) for row in rows]
    columns = [Column(reading.noun, names, False)]
    details = [key for key in rows[0] if key not in _COMMON and not _is_told_by_names(key, rows)]
    columns += [
        _detail(key, [row[key] for row in rows], key in reading.words.shares) for key in details
    ]
    columns.append(numbers(reading.words.value or "observed", "observed"))
    if not reading.searched:
        columns += [numbers("null mean", "null_mean"), numbers("null sd", "null_std", 3)]
    if not reading.on_observed_scale:
        columns.append(numbers("score", "score"))
    p_values = formats.aligned_p_values(
        [row["p_adjusted"] for row in rows], reading.result["alpha"]
    )
    significant = [row["significant"] for row in rows]
    columns.append(Column("adj. p", p_values, True))
    ways = (f", {reading.direction_of(row)}" if row.get("direction") else "" for row in rows)
    verdicts = [f"yes{way}" if flag else "no" for flag, way in zip(significant, ways, strict=True)]
    columns.append(Column("significant", verdicts, False))
    return AnalysisTable(columns, significant, _caption(reading, rows))


def _is_told_by_names(key: str, rows: list[Analysis]) -> bool:
    told = (
        row[key] is None or (isinstance(row[key], str) and row[key] in row["name"]) for row in rows
    )
    return key == "statistic" or all(told)


def _detail(key: str, values: list[Any], is_share: bool) -> Column:
    title = formats.inert(key).replace("_", " ")
    if any(isinstance(value, bool) or not isinstance(value, int | float) for value in values):
        return Column(
            title,
            ["" if value is None else formats.inert(value, _LONGEST_DETAIL) for value in values],
            False,
        )
    if is_share:
        cells = formats.aligned_numbers([100 * value for value in values], 3)
        return Column(title, [f"{cell}%" for cell in cells], True)
    return Column(title, formats.aligned_numbers(values), True)


def _caption(reading: Reading, rows: list[Analysis]) -> str | None:
    if not reading.searched:
        everything = len(rows) == reading.n_analyses
        return (
            None
            if everything
            else f"The best {len(rows):,} of {reading.count(reading.n_analyses)}."
        )
    if not reading.significant:
        return f"The best {reading.count(len(rows))}, shown although not significant."
    if len(rows) < len(reading.significant):
        return (
            f"The best {len(rows):,} of the {len(reading.significant):,} significant ones listed."
        )
    return None
