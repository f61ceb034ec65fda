"""Pajek's networks and projects."""

import re
from collections.abc import Iterator

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.reading.document import Document
from fewrs_ray.graphs.reading.matrices import settle_symmetry
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, declared_nodes
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.sheets import Sheet

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")


def read_pajek(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    text, document = Decoder(file, encoding, notes).text(), Document(file.name, request)
    nodes: dict[str, dict[str, str]] = {}
    lines: dict[str, int] = {}
    section, title, row, n_first, has_matrix = "", "", 0, 0, False
    for line, words in _lines(text):
        if words[0].startswith("*"):
            if words[0].lower() != "*vertices" or section not in ("*partition", "*vector"):
                section, title, row = words[0].lower(), " ".join(words[1:]), 0
            if section == "*vertices":
                if not re.fullmatch(r"\d{1,18}(?: \d{1,18})?", title):
                    raise document.refusal(line, "*Vertices needs the number of nodes. Add it")
                document.open_graph(line)
                count, n_first, *_ = map(int, [*words[1:], "0"])
                names = declared_nodes(f"{file.name}, line {line}", count, text.count("\n"))
                nodes = {name: {} for name in names.to_pylist()}
                lines = dict.fromkeys(nodes, line)
            continue
        row += 1
        if section in ("*vertices", "*partition"):
            node = words[0] if section == "*vertices" else str(row)
            if node not in nodes:
                problem = f"there is no node {quoted(node)} among the {len(nodes):,}. Mend the line"
                raise document.refusal(line, problem)
            if section == "*vertices":
                nodes[node], lines[node] = _attributes(words[1:]), line
            else:
                nodes[node][title or "partition"] = words[0]
        elif section in ("*arcs", "*edges"):
            fields = dict(zip(("source", "target", "weight"), words, strict=False))
            document.add_edge(fields, line, section == "*arcs")
        elif section in ("*arcslist", "*edgeslist"):
            for other in words[1:]:
                fields = {"source": words[0], "target": other.removeprefix("-")}
                document.add_edge(fields, line, section == "*arcslist")
        elif section == "*matrix":
            has_matrix = True
            # In a network of two modes, the columns are the nodes of the second.
            if len(words) != len(nodes) - n_first:
                raise document.refusal(line, "the row needs a number for each node. Mend it")
            for column, value in enumerate(words, n_first + 1):
                if value.strip("0."):
                    fields = {"source": str(row), "target": str(column), "weight": value}
                    document.add_edge(fields, line, not n_first)
        elif section not in ("*vector", "*permutation", "*cluster", "*hierarchy"):
            raise document.refusal(line, f"{quoted(section)} is not read. Save *Arcs or *Edges")
    for node, attributes in nodes.items():
        document.add_node(node, attributes, lines[node])
    graph = document.structure(notes, prefer_captions=True)
    if has_matrix:
        settle_symmetry(graph, request)
    return graph


def read_partition(file: InputFile, encoding: str | None, notes: list[str]) -> Sheet:
    """A .clu file, with a class for each node in turn."""
    rows = [words for _, words in _lines(Decoder(file, encoding, notes).text())]
    classes = [words for words in rows if not words[0].startswith("*")]
    if set(map(len, classes)) != {1}:
        raise InputError(
            f"{file.name} is no Pajek partition. Give a .clu file, with a class a line."
        )
    return Sheet.of(file.name, None, [cells.texts(words[0] for words in classes)])


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        words = [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
        if words and not words[0].startswith("%"):
            yield number, words


def _attributes(words: list[str]) -> dict[str, str]:
    """A label, perhaps coordinates and a shape, and then pairs such as `ic Red`."""
    found, rest = dict(zip(["label"], words, strict=False)), words[1:]
    while rest and _NUMBER.fullmatch(rest[0]):
        del rest[0]
    if rest and rest[0].lower() in _SHAPES:
        found["shape"] = rest.pop(0)
    return found | dict(zip(rest[::2], rest[1::2], strict=False))
