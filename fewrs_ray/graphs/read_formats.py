"""GML, GraphML and Matrix Market."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.read_parts import (
    WEIGHT_NOTE,
    Structure,
    numbered_nodes,
    pairs,
    require_distinct,
)
from fewrs_ray.text import cells
from fewrs_ray.text.decoding import Decoder
from fewrs_ray.text.files import InputFile
from fewrs_ray.text.limits import require_length
from fewrs_ray.text.rows import SPACES, Rows, Splitter
from fewrs_ray.text.sheets import Sheet

_GML_ENTRY = re.compile(
    r'(?:\s++|#[^\n]*+)*+(?:(\])|([^\s\[\]"]++)\s*+(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|\Z)'
)
_MOST_DEPTH = 100
_MOST_ATTRIBUTES = 1000


class _Document:
    """The nodes and edges that a GML or GraphML file declares."""

    def __init__(self, name: str) -> None:
        self.name, self.directed, self.n_graphs = name, False, 0
        self.defaults: dict[str, str] = {}
        self._is_weighted = False
        self._nodes: list[dict[str, str]] = []
        self._ids: list[str] = []
        self._ends: list[str] = []
        self._node_lines: list[int] = []
        self._edge_lines: list[int] = []

    def refusal(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}.")

    def open_graph(self, line: int) -> None:
        self.n_graphs += 1
        if self.n_graphs > 1:
            raise self.refusal(line, "a second graph begins. Save each graph in its own file")

    def add_node(self, node: str | None, attributes: dict[str, str], line: int) -> None:
        if not node:
            raise self.refusal(line, "a node has no id. Give it one")
        self._ids.append(node)
        self._nodes.append(attributes)
        self._node_lines.append(line)

    def add_edge(self, fields: dict[str, str], line: int) -> None:
        if "source" not in fields or "target" not in fields:
            raise self.refusal(line, "an edge needs a source and a target. Complete or remove it")
        self._ends += fields["source"], fields["target"]
        self._edge_lines.append(line)
        weight = fields.get("weight") or fields.get("Weight") or fields.get("value", "1")
        self._is_weighted |= weight not in ("1", "1.0")

    def structure(self, notes: list[str], *, prefer_captions: bool) -> Structure:
        nodes = cells.texts(self._ids)
        require_distinct(nodes, lambda node: f"{self.name}, line {self._node_lines[node]}")
        ends = cells.positions_in(cells.texts(self._ends), nodes)
        if np.any(ends < 0):
            end = int(ends.argmin())
            raise self.refusal(
                self._edge_lines[end // 2],
                f"an edge names the node {quoted(self._ends[end])}, which is not declared. "
                "Declare the node or remove the edge",
            )
        if self._is_weighted:
            notes.append(WEIGHT_NOTE)
        keys = list(dict.fromkeys(chain(chain.from_iterable(self._nodes), self.defaults)))
        if len(keys) > _MOST_ATTRIBUTES:
            raise self.refusal(1, f"the nodes have over {_MOST_ATTRIBUTES} attributes. Keep fewer")

        def column(index: int) -> pa.Array:
            key, default = keys[index], self.defaults.get(keys[index], "")
            return cells.texts(node.get(key, default).strip() for node in self._nodes)

        lines, edge_lines, name = np.array(self._node_lines), self._edge_lines, self.name
        attributes = Sheet(name, keys, len(keys), len(nodes), column, lines)
        captions = None
        if (caption := attributes.first_named(("label", "name"))) is not None:
            captions = column(caption)
            if len(captions.unique()) < len(nodes) or not cells.lengths(captions).all():
                captions = None
        if prefer_captions and captions is not None:
            nodes, captions = captions, nodes

        def place(edge: int) -> str:
            return f"{name}, line {edge_lines[edge]}"

        edges = ends.reshape(-1, 2)
        return Structure(name, edges, nodes, place, self.directed, attributes, aliases=captions)


def read_gml(file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
    text = "".join(block.decode() for _, block in Decoder(file, encoding, notes).blocks())
    document = _Document(file.name)
    path: list[str] = []
    fields: dict[str, str] = {}
    done = counted_to = 0
    line = 1
    while (entry := _GML_ENTRY.match(text, done)) and entry.lastindex:
        closes, key, opens, in_quotes, bare = entry.groups()
        done = entry.end()
        if opens:
            path.append(key)
            if len(path) > _MOST_DEPTH:
                break
            if len(path) <= 2:
                line, counted_to = line + text.count("\n", counted_to, done), done
                fields = {}
            if path == ["graph"]:
                document.open_graph(line)
        elif closes:
            if path == ["graph", "node"]:
                document.add_node(fields.pop("id", None), fields, line)
            elif path == ["graph", "edge"]:
                document.add_edge(fields, line)
            elif not path:
                break
            path.pop()
        elif len(path) == 2:
            fields[key] = bare or unescape(in_quotes)
        elif path == ["graph"] and key == "directed":
            document.directed = bare == "1"
    if path or entry is None or entry.lastindex:
        raise document.refusal(
            text.count("\n", 0, done) + 1,
            "the GML breaks off here, or its brackets or quotes do not match. Save it again",
        )
    # A GML id is only a number, so the label is the name wherever it can be.
    return document.structure(notes, prefer_captions=True)


class _GraphMLHandler:
    def __init__(self, name: str, parser: Any) -> None:
        self.document, self._parser = _Document(name), parser
        self._titles: dict[str, str] = {}
        self._open: list[tuple[str, dict[str, str], dict[str, str], int]] = []
        self._text: list[str] = []
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration

    def _refuse_declaration(self, *_: object) -> None:
        problem = "XML entities and defaults are not read. Save the file without its DOCTYPE"
        raise self.document.refusal(self._parser.CurrentLineNumber, problem)

    def _start(self, tag: str, marks: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self._parser.CurrentLineNumber
        if tag == "hyperedge" or len(self._open) > _MOST_DEPTH:
            problem = "hyperedges and deep nesting are not read. Save a plain graph"
            raise self.document.refusal(line, problem)
        if tag == "graph" and len(self._open) == 1:
            self.document.open_graph(line)
        elif tag == "key":
            self._titles[marks.get("id", "")] = marks.get("attr.name") or marks.get("id", "")
        if marks.get("edgedefault") == "directed" or marks.get("directed") == "true":
            self.document.directed = True
        self._open.append((tag, marks, {}, line))
        self._text.clear()

    def _end(self, _: str) -> None:
        tag, marks, fields, line = self._open.pop()
        if tag == "node":
            self.document.add_node(marks.get("id"), fields, line)
        elif tag == "edge":
            self.document.add_edge(fields | marks, line)
        elif tag in ("data", "default") and self._open:
            owner, owner_fields = self._open[-1][1:3]
            key = marks.get("key") or owner.get("id", "")
            title, value = self._titles.get(key, key), "".join(self._text)
            if tag == "data":
                owner_fields[title] = value
            elif owner.get("for", "all") in ("node", "all"):
                self.document.defaults[title] = value


def read_graphml(file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
    from xml.parsers import expat

    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", file.head)
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    parser = expat.ParserCreate("utf-8")
    handler, size = _GraphMLHandler(file.name, parser), 0
    try:
        for _, block in Decoder(file, encoding, notes).blocks():
            parser.Parse(block if size else block.lstrip())
            size += len(block)
            require_length(file.name, parser.CurrentLineNumber, size - parser.CurrentByteIndex)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        problem = f"the XML is damaged ({expat.ErrorString(error.code)}). Save it again"
        raise handler.document.refusal(error.lineno, problem) from None
    return handler.document.structure(notes, prefer_captions=False)


def read_matrix_market(file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
    blocks = Decoder(file, encoding, notes).blocks()
    first = next(blocks)
    banner = first[1].lstrip().partition(b"\n")[0].decode().lower().split()
    if "coordinate" not in banner:
        raise InputError(
            f"{file.name}, line 1: only the coordinate form of Matrix Market is read. "
            "Save the matrix as a sparse one."
        )
    stripped = (
        (line, re.sub(rb"%.*", b"", block) if b"%" in block else block)
        for line, block in chain([first], blocks)
    )
    body = (rows for rows in Splitter(SPACES).blocks(file.name, stripped) if len(rows))
    n_nodes, n_entries, head = _matrix_size(file.name, body)
    parts, n_read, is_weighted = [], 0, False
    for rows in chain([head], body):
        edges, n_read = _matrix_entries(file.name, rows, n_nodes), n_read + len(rows)
        if "pattern" not in banner and "complex" not in banner:
            is_zero = cells.matches(rows.column(2), r"-?0(?:\.0*)?(?:[eE].*)?")
            is_one = cells.matches(rows.column(2), r"1(?:\.0*)?(?:[eE][-+]?0+)?|")
            edges, is_weighted = edges[~is_zero], is_weighted or not np.all(is_zero | is_one)
        parts.append(edges)
    if n_read != n_entries:
        raise InputError(
            f"{file.name} declares {n_entries:,} entries and holds {n_read:,}. "
            "Check that the file is complete."
        )
    if is_weighted:
        notes.append(WEIGHT_NOTE)
    nodes, name = numbered_nodes(n_nodes, first=1), file.name
    return Structure(name, np.concatenate(parts), nodes, lambda _: name, "general" in banner)


def _matrix_size(name: str, body: Iterator[Rows]) -> tuple[int, int, Rows]:
    head = next(body, None)
    if head is None:
        raise InputError(f"{name} is empty: it holds no data. Check that it was saved.")
    place, size = f"{name}, line {head.lines[0]}", cells.whole_numbers(head.cells[: head.widths[0]])
    if size is None or len(size) != 3 or size[0] != size[1]:
        raise InputError(
            f"{place}: expected the size of a square matrix and its number of entries, "
            f"not {quoted(' '.join(head.row(0)))}. Give an adjacency matrix."
        )
    n_nodes, _, n_entries = size.tolist()
    # Otherwise a file of three lines could ask for billions of nodes.
    if n_nodes > 10**6 + 100 * n_entries:
        raise InputError(
            f"{place}: {counted(n_nodes, 'node')} are too many for {n_entries:,} entries. "
            "Give the edges as a list."
        )
    return n_nodes, n_entries, head.where(head.lines > head.lines[0])


def _matrix_entries(name: str, rows: Rows, n_nodes: int) -> Int32s:
    sources, targets = (cells.whole_numbers(rows.column(side)) for side in (0, 1))
    if sources is None or targets is None:
        index = r"[1-9]\d{0,8}"
        is_bad = ~(cells.matches(rows.column(0), index) & cells.matches(rows.column(1), index))
    else:
        edges = pairs(sources, targets) - 1
        is_bad = (edges.min(axis=1) < 0) | (edges.max(axis=1) >= n_nodes)
        if not is_bad.any():
            return edges
    raise InputError(
        f"{name}, line {rows.lines[is_bad.argmax()]}: an entry needs two numbers from 1 to "
        f"{n_nodes:,}. Mend the line."
    )
