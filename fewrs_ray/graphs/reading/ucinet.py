"""UCINET's DL files."""

import re
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.reading.document import Document
from fewrs_ray.graphs.reading.matrices import Matrix, named, of_dense
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, declared_nodes
from fewrs_ray.graphs.reading.ties import tie_values
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile

_SECTION = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)[ \t]+)?(labels|data)[ \t]*:")
_EMBEDDED = re.compile(r"(?i)\b(?:(row|col)(?:umn)?[ \t]+)?labels[ \t=:]+embedded:?|\bembedded\b")
_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_FORMS |= {"el1": "edgelist1", "nl1": "nodelist1"}


def read_dl(file: InputFile, encoding: str | None, request: Request, notes: list[str]) -> Structure:
    dl = _parse(file.name, Decoder(file, encoding, notes).text())
    if dl.form in ("edgelist1", "nodelist1"):
        return _of_lists(dl, request, notes)
    return of_dense(file.name, _matrix(dl), request, notes)


@dataclass(frozen=True)
class _DL:
    name: str
    size: int
    form: str
    has_diagonal: bool
    labels: dict[str, list[str]]
    """Of the rows and the columns, where they are listed above the data."""
    embedded: set[str]
    """Which of those stand among the data."""
    data: str
    first_line: int


def _words(text: str) -> list[str]:
    return [in_quotes or bare for in_quotes, bare in _WORD.findall(text)]


def _parse(name: str, text: str) -> _DL:
    start = re.search(r"(?i)\bdata[ \t]*:", text)
    top = text[: start.start()] if start else ""
    sides = {(side or "").lower() for side in _EMBEDDED.findall(top)}
    settings, *parts = _SECTION.split(_EMBEDDED.sub(" ", top))
    given = dict(re.findall(r"\b(n[rcm]?|format|diagonal)\b[\s=]+(\w{1,18})", settings.lower()))
    size, form = given.get("n") or given.get("nr", ""), given.get("format", "fullmatrix")
    form = _FORMS.get(form, form)
    if not start or not size.isdecimal():
        raise InputError(f"{name}: a DL file needs `n=` and `data:`. Save it again.")
    if given.get("nc", size) != size or given.get("nm", "1") != "1" or form not in _FORMS.values():
        raise InputError(
            f"{name}: DL is read for one relation among one set of nodes, in the formats "
            f"{', '.join(_FORMS.values())}. Export such a network."
        )
    lists = {
        (side or "").lower()[:3]: _words(x) for side, x in zip(parts[::3], parts[2::3], strict=True)
    }
    rows = lists.get("row") or lists.get("") or lists.get("col", [])
    labels = {"row": rows, "col": lists.get("col", rows)}
    if any(
        len(set(names)) != len(names) or len(names) not in (0, int(size))
        for names in labels.values()
    ):
        raise InputError(
            f"{name}: there must be {size} different labels. Put those with spaces in quotes."
        )
    embedded = {"row", "col"} if "" in sides else sides
    line = top.count("\n") + 1
    has_diagonal = given.get("diagonal") != "absent"
    return _DL(name, int(size), form, has_diagonal, labels, embedded, text[start.end() :], line)


def _matrix(dl: _DL) -> Matrix:
    size, words = dl.size, _words(dl.data)
    n_cells = (size * (size - 1) >> (dl.form != "fullmatrix")) + size * dl.has_diagonal
    if len(words) != (wanted := n_cells + size * len(dl.embedded)):
        raise InputError(
            f"{dl.name} needs {wanted:,} values below `data:`, and holds {len(words):,}. "
            "Check that the file is complete, and that labels with spaces are in quotes."
        )
    is_given = np.tri(size, dtype=bool) | (dl.form == "fullmatrix")
    is_given = is_given.T.copy() if dl.form == "upperhalf" else is_given
    np.fill_diagonal(is_given, dl.has_diagonal)
    top, side, content = dl.labels["col"], dl.labels["row"], cells.texts(words)
    if "col" in dl.embedded:
        top, content = words[:size], content[size:]
    if "row" in dl.embedded:
        lengths = is_given.sum(axis=1) + 1
        is_name = np.isin(np.arange(len(content)), np.cumsum(lengths) - lengths)
        side, content = cells.select(content, is_name).to_pylist(), cells.select(content, ~is_name)
    values = np.zeros((size, size))
    values[is_given] = tie_values(content)
    values = np.where(is_given, values, values.T)
    if not top and not side:
        return Matrix(values, declared_nodes(dl.name, size, n_cells))
    if (matrix := named(values, top or side, side or top, is_sure=True)) is None:
        raise InputError(f"{dl.name}: the rows and the columns must name the same nodes, once.")
    return matrix


def _of_lists(dl: _DL, request: Request, notes: list[str]) -> Structure:
    document, lines = Document(dl.name, request), dl.data.split("\n")
    document.directed = None
    numbers = declared_nodes(dl.name, dl.size, len(lines)).to_pylist()
    met = dict.fromkeys(dl.labels["row"])
    for line, words in enumerate(map(_words, lines), dl.first_line):
        if words in ([], ["!"]):
            continue
        if dl.form == "edgelist1":
            document.add_edge(dict(zip(("source", "target", "weight"), words, strict=False)), line)
            del words[2:]
        else:
            for other in words[1:]:
                document.add_edge({"source": words[0], "target": other}, line)
        met |= dict.fromkeys(words)
        if dl.embedded and len(met) > dl.size:
            problem = f"{quoted(words[-1])} makes more than n={dl.size} nodes. Mend the line or n"
            raise document.refusal(line, problem)
    captions = dl.labels["row"] or [""] * dl.size
    if dl.embedded:
        # Nodes that no line names have no name either.
        numbers, captions = [*met, *(f"unnamed {n}" for n in numbers[len(met) :])], [""] * dl.size
    for node, caption in zip(numbers, captions, strict=True):
        document.add_node(node, {"label": caption} if caption else {}, 1)
    return document.structure(notes, prefer_captions=True)
