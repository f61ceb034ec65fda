"""Baskets written within one cell each: `tea, jam`, or a list as a program prints it."""

import ast
import json
import re
import warnings
from contextlib import suppress
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fewrs_ray.core.errors import quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import ENOUGH_ROWS, Sheet
from fewrs_ray.transactions.reading.ones import Ones
from fewrs_ray.transactions.reading.samples import sample_of

_LEAST_SHARE = 0.25
_MOST_QUESTIONS = 200
_LIST = r"(?s)(?:(?:frozenset|set|c)?\((?:\{(.*)\}|(.*))\)|\[(.*)\]|\{(.*)\})?"
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_DECIMAL_COMMA = "\x1f"


def split_cells(column: pa.Array, notes: list[str]) -> Ones | None:
    """None where each cell is one item."""
    if np.mean(cells.matches(column, _LIST)) > 0.9 and (ones := _of_printed_lists(column)):
        notes.append("Each cell was read as a basket, written as a list.")
        return ones
    if (mark := _usual_mark(column)) is None:
        return None
    notes.append(f"Each cell was read as a basket, with {quoted(mark)} between its items.")
    if mark == "," and _is_spaced_prose(column):
        column = pc.replace_substring_regex(column, r"(\d),(\d)", rf"\1{_DECIMAL_COMMA}\2")
    lists = pc.split_pattern(column, mark)
    items = pc.replace_substring(pc.utf8_trim(lists.flatten(), " "), _DECIMAL_COMMA, ",")
    return Ones(len(column), cells.to_numpy(pc.list_parent_indices(lists)), *cells.encode(items))


def column_of_baskets(sheet: Sheet) -> int | None:
    """The one column whose cells combine fewer items, as a survey's ticked boxes do."""
    if sheet.n_rows < ENOUGH_ROWS or not 1 < sheet.width <= _MOST_QUESTIONS:
        return None
    found = [index for index in range(sheet.width) if holds_baskets(sheet, index)]
    return found[0] if len(found) == 1 else None


def holds_baskets(sheet: Sheet, index: int) -> bool:
    column = sample_of(sheet, index)
    if not cells.matches(column, r"(?s).*\pL.*").any() or not (ones := split_cells(column, [])):
        return False
    sizes = np.bincount(ones.rows)  # A name such as `shirt, red` always has as many parts.
    return bool(len(ones.names) < len(column.unique()) and np.ptp(sizes))


def _usual_mark(column: pa.Array) -> str | None:
    shares = {mark: np.mean(cells.to_flags(pc.match_substring(column, mark))) for mark in ";|,"}
    mark = max(shares, key=shares.__getitem__)
    return mark if shares[mark] >= _LEAST_SHARE else None


def _is_spaced_prose(column: pa.Array) -> bool:
    """Whether the items are words with a space after each comma, so that `0,5l` is one word."""
    is_tight = cells.matches(column, r"(?s).*(?:\D,\S|,[^\s\d]).*")
    return not is_tight.any() and bool(cells.matches(column, r"(?s).*\pL, .*").any())


def _of_printed_lists(column: pa.Array) -> Ones | None:
    """As Python, JSON, NumPy, R and PostgreSQL write them. A quoted item may hold a comma."""
    contents = pc.replace_substring_regex(column, f"^{_LIST}$", r"\1\2\3\4")
    if cells.matches(contents, r"""(?s)\s*['"].*""").any():
        mark: str | None = ","
    else:
        mark = _usual_mark(contents)
    if mark is None and cells.matches(column, r"\[[\d\s]*\]|").all():
        mark = r"\s"
    if mark is None:
        return None
    token = re.compile(rf"\s*({_QUOTED}|[^{mark}]+)")
    baskets = [token.findall(content) for content in contents.to_pylist()]
    codes, tokens = cells.encode(cells.texts(chain.from_iterable(baskets)))
    items, names = cells.encode(cells.texts(map(_unquoted, tokens.to_pylist())))
    rows = np.repeat(np.arange(len(baskets)), [len(basket) for basket in baskets])
    return Ones(len(baskets), rows, items[codes], names)


def _unquoted(token: str) -> str:
    if not re.fullmatch(_QUOTED, token):
        return token.strip()
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError), warnings.catch_warnings(action="ignore"):
            return str(parse(token)).strip()
    return token[1:-1].strip()
