"""GraphML files."""

import re
from typing import Any
from xml.parsers import expat

from fewrs_ray.graphs.reading.document import MOST_DEPTH, Document
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.limits import require_length

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def read_graphml(file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", file.head)
    if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    parser = expat.ParserCreate("utf-8")
    handler, size = _Handler(file.name, parser), 0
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


class _Handler:
    def __init__(self, name: str, parser: Any) -> None:
        self.document, self._parser = Document(name), parser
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
        if tag == "hyperedge" or len(self._open) > MOST_DEPTH:
            problem = "hyperedges and deep nesting are not read. Save a plain graph"
            raise self.document.refusal(line, problem)
        if tag == "graph" and len(self._open) == 1:
            self.document.open_graph(line)
            self.document.directed = marks.get("edgedefault") == "directed"
        elif tag == "key":
            self._titles[marks.get("id", "")] = marks.get("attr.name") or marks.get("id", "")
        self._open.append((tag, marks, {}, line))
        self._text.clear()

    def _end(self, _: str) -> None:
        tag, marks, fields, line = self._open.pop()
        if tag == "node":
            self.document.add_node(marks.get("id"), fields, line)
        elif tag == "edge":
            self.document.add_edge(fields | marks, line, _TRUTHS.get(marks.get("directed", "")))
        elif tag in ("data", "default") and self._open:
            owner, owner_fields = self._open[-1][1:3]
            key = marks.get("key") or owner.get("id", "")
            title, value = self._titles.get(key, key), "".join(self._text)
            if tag == "data":
                owner_fields[title] = value
            elif owner.get("for", "all") in ("node", "all"):
                self.document.defaults[title] = value
