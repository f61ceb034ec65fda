"""GML files."""

import re
from html import unescape

from fewrs_ray.graphs.reading.document import MOST_DEPTH, Document
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile

_ENTRY = re.compile(
    r'(?:\s++|#[^\n]*+|(?!))*+(?:(\])|([^\s\[\]"]++)\s*+(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|\Z)'
)


def read_gml(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    text = Decoder(file, encoding, notes).text()
    document = Document(file.name, request)
    path: list[str] = []
    fields: dict[str, str] = {}
    done = counted_to = 0
    line = 1
    while (entry := _ENTRY.match(text, done)) and entry.lastindex:
        closes, key, opens, in_quotes, bare = entry.groups()
        done = entry.end()
        if opens:
            path.append(key)
            if len(path) > MOST_DEPTH:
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
