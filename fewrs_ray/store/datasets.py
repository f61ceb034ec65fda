"""A data set as one Arrow file, and the hash that identifies its content."""

import hashlib
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.store import files

_OF_VERSION_1 = re.compile(
    r"ends|colours|node_names|colour_names|offsets|items|item_names|names|target(_rule)?|column_\d+"
)
"""A reader of version 1 would drop any other array unseen, so a file with one is version 2.
Readers of version 2 refuse the arrays that they do not know, so the next needs no new version."""


def save_dataset(data: Dataset, path: Path) -> None:
    """One row, with a list column for each array."""
    import pyarrow as pa

    columns = {
        name: pa.LargeListArray.from_arrays([0, len(array)], array)
        for name, array in data.to_arrays().items()
    }
    lowered = {"format_version": 1} if all(map(_OF_VERSION_1.fullmatch, columns)) else {}
    metadata = files.arrow_metadata("dataset", kind=data.kind, notes=data.notes, **lowered)
    files.write_table(path, pa.table(columns, metadata=metadata))


def load_dataset(
    path: Path, type_of: Callable[[str], type[Dataset]], place: object = None
) -> Dataset:
    """The file may come from anyone, so all of it is checked."""
    table, header = files.read_table(path, "dataset", place)
    try:
        arrays = {name: table[name][0].values for name in table.column_names}
        data = type_of(header["kind"]).from_arrays(arrays, tuple(map(str, header["notes"])))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{place or path} does not hold a sound data set ({error}). Make it again."
        ) from error
    if unread := sorted(arrays.keys() - data.to_arrays().keys()):
        raise InputError(
            f"{place or path} holds {listed(unread)}, which this fewrs-ray does not know. "
            "Upgrade to open it."
        )
    return data


def content_hash(data: Any) -> str | None:
    """SHA-256 of what the data holds. None for an object that cannot be serialised."""
    digest = hashlib.sha256()
    if isinstance(data, Dataset):
        for name, array in data.to_arrays().items():
            digest.update(f"{data.kind} {name} {len(array)}".encode())
            for part in _canonical_parts(array):
                digest.update(np.ascontiguousarray(part).view(np.uint8).data)
    elif isinstance(data, np.ndarray) and not data.dtype.hasobject:
        digest.update(f"{data.dtype.str} {data.shape}".encode() + data.tobytes())
    else:
        try:
            digest.update(pickle.dumps(data, protocol=5))
        except Exception:
            return None
    return digest.hexdigest()


def _canonical_parts(array: Any) -> list[Any]:
    """Bytes that do not depend on an Arrow array's padding or on what lies under its nulls."""
    if isinstance(array, np.ndarray):
        return [array]
    import pyarrow as pa

    parts = []
    if array.null_count:
        parts.append(array.is_null().to_numpy(zero_copy_only=False))
        array = array.drop_null()
    if array.type != pa.string():
        return [*parts, array.to_numpy(zero_copy_only=False)]
    _, offset_bytes, text = array.buffers()
    offsets = np.frombuffer(offset_bytes, np.int32, len(array) + 1, 4 * array.offset)
    letters = np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]]
    return [*parts, offsets - offsets[0], letters]
