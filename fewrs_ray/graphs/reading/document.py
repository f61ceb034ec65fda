"""What most graph formats have in common: declared nodes, with attributes, and edges."""

from itertools import chain

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.reading.request import Request
from fewrs_ray.graphs.reading.structure import Structure, require_distinct
from fewrs_ray.graphs.reading.ties import settle_weights, tie_values
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet

MOST_DEPTH = 100
_MOST_ATTRIBUTES = 1000


class Document:
    """The nodes and edges that a file declares."""

    def __init__(self, name: str, request: Request, unit: str = "line") -> None:
        """`unit` is what the numbers count that say where a node or an edge stands."""
        self.name, self._request, self._unit, self.n_graphs = name, request, unit, 0
        self._tie = request.tie_attribute
        self.directed: bool | None = False
        self._defaults: dict[str, str] = {}
        self._typed: set[str] = set()
        self._weights: list[str | None] = []
        self._nodes: list[dict[str, str]] = []
        self._ids: list[str] = []
        self._ends: list[str] = []
        self._node_lines: list[int] = []
        self._edge_lines: list[int] = []
        self._are_arcs: list[bool | None] = []

    def refusal(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self._unit} {line}: {problem}.")

    def declare(self, attribute: str, kind: str | None, default: str | None) -> None:
        if kind in ("boolean", "float", "double"):
            self._typed.add(attribute)
        if default is not None:
            self._defaults[attribute] = default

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

    def add_edge(self, fields: dict[str, str], line: int, is_arc: bool | None = None) -> None:
        """Where the edge does not say if it is an arc, the graph does."""
        if "source" not in fields or "target" not in fields:
            raise self.refusal(line, "an edge needs a source and a target. Complete or remove it")
        self._ends += fields["source"], fields["target"]
        self._edge_lines.append(line)
        self._are_arcs.append(is_arc)
        if self._tie is not None:
            self._weights.append(fields.get(self._tie))
        else:
            self._weights.append(
                fields.get("weight") or fields.get("Weight") or fields.get("value")
            )

    def structure(self, notes: list[str], *, prefer_captions: bool) -> Structure:
        nodes, where = cells.texts(self._ids), f"{self.name}, {self._unit}"
        require_distinct(nodes, lambda node: f"{where} {self._node_lines[node]}")
        ends = cells.positions_in(cells.texts(self._ends), nodes)
        if np.any(ends < 0):
            end = int(ends.argmin())
            raise self.refusal(
                self._edge_lines[end // 2],
                f"an edge names the node {quoted(self._ends[end])}, which is not declared. "
                "Declare the node or remove the edge",
            )
        keys = list(dict.fromkeys(chain(chain.from_iterable(self._nodes), self._defaults)))
        if len(keys) > _MOST_ATTRIBUTES:
            raise self.refusal(1, f"the nodes have over {_MOST_ATTRIBUTES} attributes. Keep fewer")

        def column(index: int) -> pa.Array:
            key, default = keys[index], self._defaults.get(keys[index], "")
            values = cells.texts(node.get(key, default).strip() for node in self._nodes)
            return _spelled_alike(values) if key in self._typed else values

        lines, edge_lines, name = np.array(self._node_lines), self._edge_lines, self.name
        attributes = Sheet(name, keys, len(keys), len(nodes), column, lines)
        captions = _captions(attributes)
        if prefer_captions and captions is not None:
            nodes, captions = captions, nodes

        def place(edge: int) -> str:
            return f"{where} {edge_lines[edge]}"

        are_arcs = [self.directed if own is None else own for own in self._are_arcs]
        graph = Structure(
            name, ends.reshape(-1, 2), nodes, place, any(are_arcs) or None, attributes
        )
        graph.aliases, graph.two_way = captions, np.array([arc is False for arc in are_arcs], bool)
        settle_weights(graph, self._weights, self._request, notes)
        return graph


def _spelled_alike(column: pa.Array) -> pa.Array:
    """TRUE, true and 1 are one value, which goes by its first spelling."""
    values = tie_values(column)
    _, first, codes = np.unique(values, return_index=True, return_inverse=True)
    return cells.take(column, np.where(np.isfinite(values), first[codes], np.arange(len(values))))


def _captions(attributes: Sheet) -> pa.Array | None:
    """The attribute by which people know the nodes, if each has its own."""
    if (index := attributes.first_named(("label", "name"))) is None:
        return None
    captions = attributes.column(index)
    return captions if cells.are_distinct(captions) and cells.lengths(captions).all() else None
