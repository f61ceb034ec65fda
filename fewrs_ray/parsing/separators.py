"""Telling a file's separator from its first lines."""

import re

import numpy as np
import pyarrow.compute as pc

from fewrs_ray.core.arrays import Ints
from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import SPACES, Rows, Splitter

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
    spaced = splits.pop(SPACES, None)
    if not splits:
        return SPACES if spaced else ","
    best = max(splits, key=lambda separator: _regularity(splits[separator].widths))
    if spaced is None:
        return best
    if best == "," and _has_decimal_commas(spaced):
        return SPACES
    # Spaces also occur within titles and values, so they must win clearly and in the body.
    lead = _regularity(_body(spaced)) - _regularity(_body(splits[best]))
    return SPACES if lead > 0.15 else best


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
        return SPACES if SPACES in splits else ","
    best = max(shares, key=shares.__getitem__)
    # The right separator gives items that recur, and so a short vocabulary.
    has_columns = best != "," and _regularity(splits[best].widths) == 1
    spaced = None if has_columns else splits.get(SPACES)
    if spaced is not None and _vocabulary(spaced) < _vocabulary(splits[best]) / 2:
        best = SPACES
    rivals = [NAMES[separator] for separator in shares if separator != best]
    if rivals and (best == SPACES or _regularity(_body(splits[best])) < 1):
        notes.append(
            f"Lines were split at each {NAMES[best]}, though some also hold a {rivals[0]}. "
            "If that is wrong, give --separator."
        )
    return best


def has_single_quotes(sample: bytes, separator: str) -> bool:
    """Whether they enclose whole cells, as Weka and SQL write them, and are no apostrophes."""
    if b"'" not in sample:
        return False
    plain, minded = (
        Splitter(separator, singles=on).split(sample, 1)[0].cells for on in (False, True)
    )
    n_before, n_after = (
        int(cells.matches(found, "(?s)'.*|[[({]+'.*").sum()) for found in (plain, minded)
    )
    return n_before > 1 and n_after <= n_before // 20


def is_ragged(sample: bytes, separator: str) -> bool:
    widths = _body(Splitter(separator).split(sample, 1)[0])
    return len(widths) > 0 and bool(np.bincount(widths).max() < 0.8 * len(widths))


def _splits(sample: bytes) -> dict[str, Rows]:
    present = [mark for mark in NAMES if mark.encode() in sample]
    splits = {separator: Splitter(separator).split(sample, 1)[0] for separator in present}
    # Under a wrong separator, quotes do not enclose whole cells.
    strays = {
        separator: cells.to_numpy(pc.count_substring(rows.cells, '"')).sum()
        for separator, rows in splits.items()
        if len(rows)
    }
    least = min(strays.values(), default=0)
    return {
        separator: splits[separator]
        for separator, count in strays.items()
        if count <= least + len(splits[separator]) / 2
    }


def _body(rows: Rows) -> Ints:
    return rows.widths[len(rows) // 3 :]


def _regularity(widths: Ints) -> float:
    return float(np.bincount(widths, minlength=3)[2:].max() / max(len(widths), 1))


def _vocabulary(rows: Rows) -> int:
    return int(cells.lengths(rows.cells.unique()).sum())


def _only_spaced_numbers(sample: bytes) -> bool:
    """Tabs and spaces are often mixed between numbers."""
    body = sample.partition(b"\n")[2]
    return (
        not body.translate(None, b"0123456789.- \t\n")
        and re.search(rb"\d +[\d-]", body) is not None
    )


def _has_decimal_commas(rows: Rows) -> bool:
    is_plain = _body(rows).min() >= 3 or "," not in "".join(rows.row(0))
    if not is_plain or _regularity(_body(rows)) < 0.9:
        return False
    with_comma = cells.select(rows.cells, cells.matches(rows.cells, ".*,.*"))
    return bool(cells.matches(with_comma, r"-?\d+,\d+").all())
