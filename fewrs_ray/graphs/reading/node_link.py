"""Node-link JSON, as d3, NetworkX and Cytoscape write it."""

import json
from typing import Any

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.document import Document
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing.decoding import Decoder
from fewrs_ray.parsing.files import InputFile
from fewrs_ray.parsing.objects import text_of


def read_node_link(
    file: InputFile, encoding: str | None, request: Request, notes: list[str]
) -> Structure:
    content = _load(file, encoding, notes)
    parts = content["elements"] if isinstance(content.get("elements"), dict) else content
    nodes, links = parts.get("nodes", []), parts.get("links", parts.get("edges"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise InputError(
            f"{file.name} is JSON without lists of 'nodes' and of 'links' or 'edges'. "
            "Save the graph as NetworkX's node_link_data does, or as CSV."
        )
    records = [_fields(node if isinstance(node, dict) else {"id": node}) for node in nodes]
    edges = [_edge(link) for link in links]
    ends = [edge.get(end, "") for edge in edges for end in ("source", "target")]
    records = records or [{"id": node} for node in dict.fromkeys(ends) if node]
    document = Document(file.name, request, unit="entry")
    document.directed = content.get("directed") if "directed" in content else None
    key = next((key for key in ("id", "key", "name") if all(key in r for r in records)), None)
    ids = [record.pop(key) if key else str(index) for index, record in enumerate(records)]
    # d3 and early NetworkX point to a node by its place in the list.
    by_place = {str(index): node for index, node in enumerate(ids)}
    if not set(ids).issuperset(ends) and by_place.keys() >= set(ends):
        for edge in edges:
            edge["source"], edge["target"] = by_place[edge["source"]], by_place[edge["target"]]
    for number, (node, record) in enumerate(zip(ids, records, strict=True), 1):
        document.add_node(node, record, number)
    for number, edge in enumerate(edges, 1):
        document.add_edge(edge, number)
    return document.structure(notes, prefer_captions=False)


def _load(file: InputFile, encoding: str | None, notes: list[str]) -> dict[str, Any]:
    text = Decoder(file, encoding, notes).text()
    try:
        content: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file.name}, line {getattr(error, 'lineno', 1)}: the JSON is damaged or nested too "
            "deeply. Save it again."
        ) from None
    return content


def _edge(link: Any) -> dict[str, str]:
    if isinstance(link, list):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
    fields = _fields(link) if isinstance(link, dict) else {}
    return {
        end: fields[key] for end, key in (("source", "from"), ("target", "to")) if key in fields
    } | fields


def _fields(record: dict[str, Any]) -> dict[str, str]:
    """Some programs keep the attributes one level down, and d3 puts whole nodes in its links."""
    fields = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            fields[key] = text_of(value)
        elif key in ("source", "target"):
            fields[key] = text_of(value.get("id", value.get("index")))
        elif key in ("data", "attributes"):
            fields |= {name: text_of(inner) for name, inner in value.items()}
    return fields
