"""What GML and GraphML have in common: declared nodes, with attributes, and edges."""

from itertools import chain

import numpy as np
import pyarrow as pa

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.graphs.reading.structure import WEIGHT_NOTE, Structure, require_distinct
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.sheets import Sheet

MOST_DEPTH = 100
_MOST_ATTRIBUTES = 1000


class Document:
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
        self._are_arcs: list[bool | None] = []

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

    def add_edge(self, fields: dict[str, str], line: int, is_arc: bool | None = None) -> None:
        """Where the edge does not say if it is an arc, the graph does."""
        if "source" not in fields or "target" not in fields:
            raise self.refusal(line, "an edge needs a source and a target. Complete or remove it")
        self._ends += fields["source"], fields["target"]
        self._edge_lines.append(line)
        self._are_arcs.append(is_arc)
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
        captions = _captions(attributes)
        if prefer_captions and captions is not None:
            nodes, captions = captions, nodes

        def place(edge: int) -> str:
            return f"{name}, line {edge_lines[edge]}"

        are_arcs = [self.directed if own is None else own for own in self._are_arcs]
        graph = Structure(name, ends.reshape(-1, 2), nodes, place, any(are_arcs), attributes)
        graph.aliases, graph.two_way = captions, ~np.array(are_arcs, bool)
        return graph


def _captions(attributes: Sheet) -> pa.Array | None:
    """The attribute by which people know the nodes, if each has its own."""
    if (index := attributes.first_named(("label", "name"))) is None:
        return None
    captions = attributes.column(index)
    return captions if cells.are_distinct(captions) and cells.lengths(captions).all() else None
