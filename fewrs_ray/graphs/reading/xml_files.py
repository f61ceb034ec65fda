"""GraphML and GEXF files."""

import re
from xml.parsers import expat

from fewrs_ray.graphs.reading.document import MOST_DEPTH, Document
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.limits import require_length

_IS_ARC = dict.fromkeys(("true", "1", "directed"), True)
_IS_ARC |= dict.fromkeys(("false", "0", "undirected", "mutual"), False)


def read_graphml(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    return _GraphML(Document(file.name, request)).read(file, encoding, notes)


def read_gexf(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    handler = _Gexf(Document(file.name, request))
    graph = handler.read(file, encoding, notes)
    if handler.is_dynamic:
        notes.append("Times were ignored: every edge counts, and each attribute's last value.")
    return graph


_Element = tuple[str, dict[str, str], dict[str, str], int]
"""Its tag, its marks, what the elements within it have said of it, and its line."""


class _Handler:
    """Streams the elements, so that only the open ones are held."""

    def __init__(self, document: Document) -> None:
        self.document, self._parser = document, expat.ParserCreate("utf-8")
        self._titles: dict[str, str] = {}
        self._open: list[_Element] = []
        self._text: list[str] = []
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._parser.AttlistDeclHandler = self._refuse_declaration

    def read(self, file: InputFile, encoding: str | None, notes: list[str]) -> Structure:
        declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", file.head)
        if encoding is None and declared and not declared[1].lower().startswith(b"utf"):
            encoding = declared[1].decode()
        parser, size = self._parser, 0
        try:
            for _, block in Decoder(file, encoding, notes).blocks():
                parser.Parse(block if size else block.lstrip())
                size += len(block)
                require_length(file.name, parser.CurrentLineNumber, size - parser.CurrentByteIndex)
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            problem = f"the XML is damaged ({expat.ErrorString(error.code)}). Save it again"
            raise self.document.refusal(error.lineno, problem) from None
        return self.document.structure(notes, prefer_captions=False)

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
            default = marks.get("edgedefault") or marks.get("defaultedgetype")
            self.document.directed = default == "directed"
        self._open.append((tag, marks, {}, line))
        self._text.clear()

    def _end(self, _: str) -> None:
        raise NotImplementedError


class _GraphML(_Handler):
    def _end(self, _: str) -> None:
        tag, marks, fields, line = self._open.pop()
        if tag == "node":
            self.document.add_node(marks.get("id"), fields, line)
        elif tag == "edge":
            self.document.add_edge(fields | marks, line, _IS_ARC.get(marks.get("directed", "")))
        elif tag in ("data", "default") and self._open:
            key = marks.get("key", "")
            self._open[-1][2][self._titles.get(key, key)] = "".join(self._text)
        elif tag == "key":
            key = marks.get("id", "")
            title = self._titles[key] = marks.get("attr.name") or key
            if marks.get("for", "all") in ("node", "all"):
                self.document.declare(title, marks.get("attr.type"), fields.get(""))


class _Gexf(_Handler):
    is_dynamic = False

    def _end(self, _: str) -> None:
        tag, marks, fields, line = self._open.pop()
        if tag == "node":
            caption = {"label": marks["label"]} if "label" in marks else {}
            self.document.add_node(marks.get("id"), caption | fields, line)
        elif tag == "edge":
            self.document.add_edge(fields | marks, line, _IS_ARC.get(marks.get("type", "")))
        elif tag == "attvalue" and len(self._open) > 1:
            (owner, owner_fields), key = (
                self._open[-2][::2],
                marks.get("for") or marks.get("id", ""),
            )
            owner_fields[self._titles.get(f"{owner} {key}", key)] = marks.get("value", "")
        elif tag == "default" and self._open:
            self._open[-1][2][""] = "".join(self._text)
        elif tag == "attribute" and self._open:
            kind, key = self._open[-1][1].get("class", "node"), marks.get("id", "")
            title = self._titles[f"{kind} {key}"] = marks.get("title") or key
            if kind == "node":
                self.document.declare(title, marks.get("type"), fields.get(""))
        elif tag == "graph":
            self.is_dynamic = marks.get("mode") == "dynamic"
