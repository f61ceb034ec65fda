"""A file's compression and format, told from its first bytes."""

import re

from fewrs_ray.core.errors import InputError

_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(?:\x03\x04|\x05\x06)",
}
_UNREADABLE = {
    rb"%PDF-": "a PDF document. Give the data as CSV",
    rb"SQLite format 3": "an SQLite database. Export the table as CSV",
    rb"ARROW1\x00|\x93NUMPY": "a binary array file. Save it as Parquet or CSV",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "packed in a way that is not read. Unpack it first",
    rb"(?s:.{257})ustar[ \x00]": "a tar archive. Unpack it and name one file",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the data with `git lfs pull`",
    rb"(?is)\s*<(?:!doctype html|html)": "a web page. Download the raw data file instead",
}
_GML_PREAMBLE = rb'\s++|#[^\r\n]*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[^\s"]++)'
GRAPH_FORMATS = {
    "matrix-market": rb"(?i)\s*%%?MatrixMarket",
    "graphml": rb"(?s)\s*<(?:[?!].*<)?(?:\w+:)?graphml[\s>]",
    "gml": rb"(?:%b|(?!)){0,200}+graph\s*\[" % _GML_PREAMBLE,
    "gexf": rb"(?s)\s*<(?:[?!].*<)?(?:\w+:)?gexf[\s>]",
    "pajek": rb"(?i)(?:\s++|%[^\r\n]*+|(?!))*+\*(?:vertices|network|partition)\s",
    "node-link": rb'(?s)\s*\{\s*(?:"[^"\n]*"\s*:.*?)??"(?:nodes|links|edges)"\s*:\s*\[',
    "ucinet-dl": rb"(?i)\s*dl[\s,]+(?:n[rcm]?[\s=]+\d|format\s*=)",
    "dimacs": rb"(?:\s++|c\b[^\r\n]*+|(?!))*+p[ \t]+(?:edges?|col|sp|max|asn|tw|td|ds|cep)"
    rb"(?:[ \t]+\d{1,10}){2}\s",
}
_FORMATS = GRAPH_FORMATS | {"arff": rb"(?i)(?:\s++|%[^\r\n]*+|(?!))*+@relation\s"}
_PARQUET = rb"PAR1[\x00-\x1f]"
_JSON = rb'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\['


def compression_of(head: bytes) -> str | None:
    return next((name for name, mark in _COMPRESSIONS.items() if re.match(mark, head)), None)


def format_of(name: str, head: bytes) -> str:
    """Of unpacked content. Refuses a format that is known and not read."""
    if re.match(_PARQUET, head):
        return "parquet"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel"
    for mark, remedy in _UNREADABLE.items():
        if re.match(mark, head):
            raise InputError(f"{name} is {remedy}.")
    if compression_of(head):
        raise InputError(f"{name} is an archive within an archive. Unpack it first.")
    narrow = narrowed(head)
    found = next((known for known, mark in _FORMATS.items() if re.match(mark, narrow)), "text")
    if found == "text" and narrow.startswith(b"<?xml"):
        raise InputError(f"{name} is XML but not GraphML or GEXF. Save the data as CSV.")
    if found == "text" and re.match(_JSON, head):
        raise InputError(f"{name} is JSON but no node-link graph. Save it as CSV or Parquet.")
    return found


def narrowed(head: bytes) -> bytes:
    """Without marks and zero bytes, UTF-16 and UTF-32 show the same keywords as ASCII."""
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
