"""The analyses of a result, one to a row, for other programs."""

import csv
import io
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

_COMMON_TYPES = {
    "name": "string",
    "observed": "float64",
    "score": "float64",
    "null_mean": "float64",
    "null_std": "float64",
    "p_adjusted": "float64",
    "significant": "bool",
}

# A spreadsheet set to another separator starts a new cell in the middle of ours.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \0\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def analyses_table(result: Mapping[str, Any]) -> "pa.Table":
    import pyarrow as pa

    return pa.table(
        {
            key: pa.array(
                [_encodable(row[key]) for row in result["analyses"]], _COMMON_TYPES.get(key)
            )
            for key in _keys(result)
        }
    )


def analyses_csv(result: Mapping[str, Any]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    keys, text = _keys(result), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, keys))
    writer.writerows([_cell(row[key]) for key in keys] for row in result["analyses"])
    return text.getvalue()


def _keys(result: Mapping[str, Any]) -> list[str]:
    return list(result["analyses"][0] if result["analyses"] else _COMMON_TYPES)


def _cell(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    text = str(_encodable(str(value)))
    return text if _NEGATIVE_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def _encodable(value: object) -> object:
    """Spell out the lone surrogates that stand for undecodable bytes."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
