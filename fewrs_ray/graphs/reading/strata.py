"""The groups of nodes within which colours are shuffled."""

import numpy as np

from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.errors import InputError, counted, quoted
from fewrs_ray.graphs.reading.colours import distinct_labels
from fewrs_ray.graphs.reading.label_columns import Labels
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells


def strata_of_attributes(graph: Structure, column: str) -> Labels:
    sheet = graph.attributes
    if sheet is None or not sheet.width:
        raise InputError(
            f"--within {quoted(column)} names nothing. Give --labels a table with that column "
            "beside the nodes and their labels."
        )
    values = sheet.text(sheet.find(column, "--within"))
    return Labels(graph.name, graph.nodes, values, lambda _: graph.name)


def attach_strata(graph: Structure, strata: Labels, notes: list[str]) -> Int32s:
    """Each node's position among the sorted strata."""
    nodes, values = distinct_labels(strata)
    rows = cells.positions_in(graph.nodes, nodes)
    if np.any(lacking := rows < 0):
        raise InputError(
            f"{strata.name}: the column of --within is empty for "
            f"{counted(int(lacking.sum()), 'node')}, the first being "
            f"{quoted(graph.nodes[int(lacking.argmax())])}. Give every node a value."
        )
    codes, names = cells.encode(cells.take(values, rows))
    if len(names) <= 1000 and (pair := cells.look_alikes(names.to_pylist())):
        notes.append(f"{quoted(pair[0])} and {quoted(pair[1])} are different strata.")
    return cells.in_order(names)[0][codes]
