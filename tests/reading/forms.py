"""The ways in which people save rows of text, and data sets as plain values."""

import bz2
import gzip
import io
import lzma
import zipfile
from dataclasses import dataclass
from itertools import pairwise

import openpyxl
from hypothesis import strategies as st


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


PACKERS = {
    None: bytes,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped({"folder/data.txt": content, "__MACOSX/._data.txt": b"x"}),
}


@dataclass(frozen=True)
class Form:
    separator: str
    encoding: str
    line_end: str
    packing: str | None
    quote_all: bool
    padded: bool
    empty_rows: bool
    comments: bool
    title: bool
    final_line_end: bool

    def write(self, rows):
        joint = self.separator + " " * self.padded
        lines = [joint.join(self._cell(str(cell)) for cell in row) for row in rows]
        if self.empty_rows:
            lines = [*lines[:3], "", *lines[3:], "  "]
        if self.comments:
            lines = ['# saved on Monday, by "us', *lines[:2], "% a remark; no more", *lines[2:]]
        if self.title:
            lines = ["Results of the spring survey of our members", "", *lines]
        text = self.line_end.join(lines) + self.line_end * self.final_line_end
        return PACKERS[self.packing](text.encode(self.encoding))

    def _cell(self, text):
        needs_quotes = self.separator in text or '"' in text or "\n" in text
        if self.quote_all or needs_quotes or (not text and self.separator == " "):
            return '"' + text.replace('"', '""') + '"'
        return text


forms = st.builds(
    Form,
    separator=st.sampled_from(",;\t |"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    packing=st.sampled_from(list(PACKERS)),
)
seeds = st.integers(0, 2**32)


def edges_of(graph):
    names = graph.node_names.to_pylist()
    return sorted(tuple(sorted((names[u], names[v]))) for u, v in graph.edges)


def arcs_of(graph):
    names = graph.node_names.to_pylist()
    return sorted((names[u], names[v]) for u, v in graph.edges)


def labels_of(graph):
    colours = (graph.colour_names[colour] for colour in graph.colours)
    return dict(zip(graph.node_names.to_pylist(), colours, strict=True))


def baskets_of(data):
    data.require_sound()
    return [
        {data.item_names[item] for item in data.items[start:stop]}
        for start, stop in pairwise(data.offsets)
    ]


def noted(data, words):
    return any(words in note for note in data.notes)
