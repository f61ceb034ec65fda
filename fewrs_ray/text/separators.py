"""Telling a file's separator from its first lines."""

import re

import numpy as np

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.text import cells
from fewrs_ray.text.rows import SPACES, Rows, Splitter

NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", SPACES: "space"}
"""In order of preference: a semicolon file may well have a comma in each line."""

_NETWORKX_LINE = re.compile(rb"\S+ \S+ \{.*\}")


def given_separator(option: str) -> str:
    by_name = {name: separator for separator, name in NAMES.items()} | {"\\t": "\t"}
    separator = by_name.get(option.lower(), option)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n':
        raise InputError(
            "--separator must be one character or comma, semicolon, tab, bar or space, "
            f"not {quoted(option)}."
        )
    return separator


def separator_of_columns(sample: bytes) -> str:
    """The separator that gives most lines the same number of cells."""
    if _only_spaced_numbers(sample) or _NETWORKX_LINE.fullmatch(sample.split(b"\n", 1)[0]):
        return SPACES
    splits = _splits(sample)
    scores = {separator: _regularity(rows) for separator, rows in splits.items()}
    best = max(scores, key=scores.__getitem__, default=SPACES)
    marked = max(
        (separator for separator in scores if separator != SPACES),
        key=scores.__getitem__,
        default=SPACES,
    )
    if best == "," and _has_decimal_commas(splits.get(SPACES)):
        return SPACES
    # Spaces also occur within titles and values, so they must win by a wide margin.
    if best == SPACES and marked != SPACES and np.mean(splits[marked].widths > 1) >= 0.5:
        return SPACES if marked == "," and _has_decimal_commas(splits[SPACES]) else marked
    return best


def separator_of_lists(sample: bytes, notes: list[str]) -> str:
    """The separator that most lines hold, however many cells they have."""
    if _only_spaced_numbers(sample):
        return SPACES
    splits = _splits(sample)
    shares = {
        separator: float(np.mean(rows.widths > 1))
        for separator, rows in splits.items()
        if separator != SPACES and np.any(rows.widths > 1)
    }
    if not shares:
        return SPACES
    best = max(shares, key=shares.__getitem__)
    if shares[best] < 0.1 and SPACES in splits and np.mean(splits[SPACES].widths > 2) > 0.5:
        best = SPACES
    if rivals := [NAMES[separator] for separator in shares if separator != best]:
        notes.append(
            f"Lines were split at each {NAMES[best]}, though some also hold a {rivals[0]}. "
            "If that is wrong, give --separator."
        )
    return best


def is_ragged(sample: bytes, separator: str) -> bool:
    widths = Splitter(separator).split(sample, 1)[0].widths
    below_titles = widths[len(widths) // 4 :]
    return len(widths) > 0 and bool(np.bincount(below_titles).max() < 0.8 * len(below_titles))


def _splits(sample: bytes) -> dict[str, Rows]:
    present = [mark for mark in NAMES if mark.encode() in sample]
    splits = {separator: Splitter(separator).split(sample, 1)[0] for separator in present}
    # Under a wrong separator, quotes do not enclose whole cells.
    strays = {
        separator: cells.matches(rows.cells, '(?s)".*[^"]|[^"].*"').sum()
        for separator, rows in splits.items()
    }
    least = min(strays.values(), default=0)
    whole = Splitter("\x1f").split(sample, 1)[0]
    if not cells.matches(whole.cells, '(?s).*".*').any() and b'"' in sample:
        least = 0
    return {
        separator: rows
        for separator, rows in splits.items()
        if len(rows) and strays[separator] <= least + len(rows) / 2
    } or {",": whole}


def _regularity(rows: Rows) -> float:
    counts = np.bincount(rows.widths, minlength=3)
    return float(counts[2:].max() / max(len(rows), 1))


def _only_spaced_numbers(sample: bytes) -> bool:
    """Tabs and spaces are often mixed between numbers."""
    body = sample.partition(b"\n")[2]
    return (
        not body.translate(None, b"0123456789.- \t\n")
        and re.search(rb"\d +[\d-]", body) is not None
    )


def _has_decimal_commas(rows: Rows | None) -> bool:
    if rows is None or rows.widths.min() < 3 or _regularity(rows) < 0.9:
        return False
    with_comma = cells.select(rows.cells, cells.matches(rows.cells, ".*,.*"))
    return bool(cells.matches(with_comma, r"-?\d+,\d+").all())
