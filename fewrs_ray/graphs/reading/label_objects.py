"""The nodes' labels, from a dict, a sequence or a table held in memory."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from fewrs_ray.core.errors import InputError
from fewrs_ray.graphs.reading.label_columns import (
    LABELS_IN_MEMORY,
    LabelColumns,
    Labels,
    labels_of_sheet,
)
from fewrs_ray.graphs.reading.structure import Structure
from fewrs_ray.parsing import cells
from fewrs_ray.parsing.objects import (
    called,
    column_of,
    is_collection,
    is_frame,
    is_pandas,
    is_rows,
    sheet_of_object,
    text_of,
)
from fewrs_ray.parsing.sheets import Sheet


def read_label_object(
    source: Any, graph: Structure, columns: LabelColumns, notes: list[str]
) -> Labels:
    if not (is_rows(source) or is_frame(source)) or isinstance(source, Set):
        raise InputError(
            f"{called(source)} cannot be read as labels. Give a path, a dict from node to label, "
            "a sequence with a label for each node, or a table."
        )
    if isinstance(source, Mapping):
        labels = _of_items(source.items(), columns.label)
        has_records = all(isinstance(value, Mapping) for value in source.values())
        if columns.within is None or not has_records:
            return labels
        return replace(labels, strata=_of_items(source.items(), columns.within))
    if is_pandas(source) and not _has_plain_index(source):
        if not is_frame(source):
            return _of_items(source.items(), None)
        source = source.reset_index()
    if not is_frame(source) and not hasattr(source, "__len__"):
        source = list(source)
    has_rows = isinstance(source, Sequence) and len(source) and is_collection(source[0])
    if is_frame(source) or has_rows or getattr(source, "ndim", 1) == 2:
        sheet = replace(sheet_of_object(source), name=LABELS_IN_MEMORY)
    else:
        sheet = Sheet.of(LABELS_IN_MEMORY, None, [column_of(source)])
    return labels_of_sheet(sheet, graph, columns, notes)


def _of_items(items: Iterable[tuple[Any, Any]], attribute: str | None) -> Labels:
    """Each node with its label, or with its attributes, of which one is the label."""
    nodes, values = [], []
    for node, value in items:
        is_record = attribute is not None and isinstance(value, Mapping)
        nodes.append(text_of(node))
        values.append(text_of(value.get(attribute) if is_record else value))
    name = LABELS_IN_MEMORY
    return Labels(name, cells.texts(nodes), cells.texts(values), lambda _: name)


def _has_plain_index(source: Any) -> bool:
    return bool(source.index.name is None and list(source.index) == list(range(len(source))))
