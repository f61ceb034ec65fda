"""Weka's ARFF files, dense or sparse."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile, empty_file
from fewrs_ray.parsing.limits import require_size
from fewrs_ray.parsing.rows import SPACES, Rows, Splitter
from fewrs_ray.parsing.sheets import Sheet

_QUOTED = r"""'(?:[^'\\]|\\.|(?!))*+'|"(?:[^"\\]|\\.|(?!))*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]++)\s*(\S.*)", re.IGNORECASE)
_SPARSE_ENTRY = re.compile(rf"\s*(\d{{1,9}})\s+({_QUOTED}|[^\s,]+)\s*(?:,|$)")
_COMMENT = re.compile(rb"^[ \t]*%.*", re.MULTILINE)
_BYTES_A_CELL = 16


@dataclass(frozen=True)
class _Attribute:
    name: str
    first_category: str | None
    """What a sparse row means by leaving a nominal attribute out."""


def read_arff(file: InputFile, encoding: str | None, notes: list[str]) -> Sheet:
    decoded = Decoder(file, encoding, notes).blocks()
    blocks = ((line, _COMMENT.sub(b"", block)) for line, block in decoded)
    attributes, line, first = _read_header(file.name, blocks)
    body = chain([(line, first)], blocks)
    if first.lstrip().startswith(b"{"):
        rows = _sparse_rows(file.name, body, attributes)
    else:
        separator = "," if b"," in first else SPACES
        rows = Rows.join(Splitter(separator, escapes=True).blocks(file.name, body))
    if not len(rows) or not attributes:
        raise empty_file(file.name)
    if np.any(misfits := rows.widths != len(attributes)):
        row = misfits.argmax()
        raise InputError(
            f"{file.name}, line {rows.lines[row]}: {counted(int(rows.widths[row]), 'value')} for "
            f"{counted(len(attributes), 'attribute')}. Mend the line."
        )

    def column(index: int) -> pa.Array:
        values = rows.column(index)
        if attributes[index].first_category is None:
            return values
        return cells.null_unless(values, ~cells.among(values, ["?"])).dictionary_encode()

    header = [attribute.name for attribute in attributes]
    return Sheet(file.name, header, len(header), len(rows), column, rows.lines)


def _read_header(
    name: str, blocks: Iterator[tuple[int, bytes]]
) -> tuple[list[_Attribute], int, bytes]:
    attributes: list[_Attribute] = []
    for first_line, block in blocks:
        end = re.search(rb"(?im)^[ \t]*@data\b.*", block)
        lines = block[: end.start() if end else None].decode().split("\n")
        for line, text in enumerate(map(str.strip, lines), first_line):
            if not text.lower().startswith("@attribute"):
                continue
            match = _ATTRIBUTE.fullmatch(text)
            if not match or match[2].lower().startswith("relational"):
                raise InputError(
                    f"{name}, line {line}: cannot read {quoted(text)}. An attribute needs a name "
                    "and a numeric, nominal, string or date type."
                )
            category = re.match(rf"\{{\s*({_QUOTED}|[^,}}]*)", match[2])
            first = _unquoted(category[1]) if category else None
            attributes.append(_Attribute(_unquoted(match[1]), first))
        if end:
            return attributes, first_line + len(lines) - 1, block[end.end() :]
    raise InputError(f"{name} has no @data line. Check that the file is complete.")


def _sparse_rows(
    name: str, blocks: Iterator[tuple[int, bytes]], attributes: list[_Attribute]
) -> Rows:
    absent = [attribute.first_category or "0" for attribute in attributes]
    row_bytes = sum(_BYTES_A_CELL + len(value) for value in absent)
    rows: list[list[str]] = []
    lines = []
    for first_line, block in blocks:
        require_size(name, (len(rows) + block.count(b"{")) * row_bytes)
        for line, text in enumerate(map(str.strip, block.decode().split("\n")), first_line):
            if not text:
                continue
            row, inside, done = absent.copy(), text[1:-1].strip(), 0
            while (entry := _SPARSE_ENTRY.match(inside, done)) and int(entry[1]) < len(row):
                row[int(entry[1])], done = _unquoted(entry[2]), entry.end()
            if done < len(inside) or text[0] + text[-1] != "{}":
                raise InputError(
                    f"{name}, line {line}: a sparse row must read {{index value, ...}}, "
                    "with the indices of declared attributes. Mend the line."
                )
            rows.append(row)
            lines.append(line)
    return Rows.of(rows, lines)


def _unquoted(text: str) -> str:
    is_quoted = re.fullmatch(_QUOTED, text)
    return (re.sub(r"""\\(['"\\%])""", r"\1", text[1:-1]) if is_quoted else text).strip()
