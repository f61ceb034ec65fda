"""What programs print round a table: a rule, a count of rows, totals and footnotes."""

import re
from collections.abc import Iterator

import numpy as np

from fewrs_ray.core.errors import counted, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.rows import Rows

_RULE_BELOW_HEADER = re.compile(rb"\A(\s*+[^\n]*+\n)[-+|,;:\t ]*---[-+|,;:\t ]*+(?=\n)")
_ROW_COUNT = re.compile(rb"(?m)^\(\d+ rows?(?: affected)?\)(?=\s*\Z)")
_END_BYTES = 200
TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?", re.IGNORECASE)
_NOTE = re.compile(r"(?s)[*†].*|[^:]+: .*")
_MOST_FOOTNOTES = 10


def without_sql_frame(
    blocks: Iterator[tuple[int, bytes]], notes: list[str]
) -> Iterator[tuple[int, bytes]]:
    """The rule and the count become blank lines, so the others keep their numbers."""
    for number, (line, block) in enumerate(blocks):
        if number == 0 and (rule := _RULE_BELOW_HEADER.match(block)):
            block = rule[1] + block[rule.end() :]
            notes.append("Skipped the row of dashes below the header.")
        if count := _ROW_COUNT.search(block, max(len(block) - _END_BYTES, 0)):
            block = block[: count.start()] + block[count.end() :]
            notes.append(f"Skipped the line {quoted(count[0].decode())} below the data.")
        yield line, block


def without_footnotes(rows: Rows, notes: list[str]) -> Rows:
    """They are lone phrases below fuller rows, set apart by a gap or worded as a note."""
    last = [[cell for cell in rows.row(i) if cell] for i in range(len(rows))[-_MOST_FOOTNOTES:]]
    count = next((n for n, row in enumerate(last[::-1]) if len(row) > 1 or " " not in row[0]), 0)
    if not count:
        return rows
    first, text = len(rows) - count, last[-count][0]
    is_apart = rows.lines[first] > rows.lines[first - 1] + 1
    are_fuller = np.mean(rows.count(cells.lengths(rows.cells) > 0)[:first] > 1) > 0.95
    if not are_fuller or not (is_apart or _NOTE.fullmatch(text)):
        return rows
    notes.append(
        f"Skipped {counted(count, 'line')} below the data as a footnote, beginning {quoted(text)}."
    )
    return rows.where(rows.lines < rows.lines[first])


def without_totals(rows: Rows, notes: list[str]) -> Rows:
    if len(rows) < 3:
        return rows
    last = rows.row(len(rows) - 1)
    index, word = next((index, cell) for index, cell in enumerate(last) if cell)
    others = [cell for cell in last[index + 1 :] if cell]
    if not TOTAL.fullmatch(word) or not all(re.search(r"\d", cell) for cell in others):
        return rows
    if np.count_nonzero(cells.among(rows.column(index), [word.lower()])) > 1:
        return rows
    notes.append(f"Skipped the last row (line {rows.lines[-1]}) as a row of totals.")
    return rows.where(rows.lines < rows.lines[-1])
