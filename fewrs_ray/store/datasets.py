"""A data set as one Arrow file, and the hash that identifies its content."""

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.store import files


def save_dataset(data: Dataset, path: Path) -> None:
    """One row, with a list column for each array."""
    import pyarrow as pa

    columns = {
        name: pa.LargeListArray.from_arrays([0, len(array)], array)
        for name, array in data.to_arrays().items()
    }
    metadata = files.arrow_metadata("dataset", kind=data.kind, notes=data.notes)
    files.write_table(path, pa.table(columns, metadata=metadata))


def load_dataset(
    path: Path, type_of: Callable[[str], type[Dataset]], place: object = None
) -> Dataset:
    """The file may come from anyone, so all of it is checked."""
    table, header = files.read_table(path, "dataset", place)
    try:
        arrays = {name: table[name][0].values for name in table.column_names}
        return type_of(header["kind"]).from_arrays(arrays, tuple(map(str, header["notes"])))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{place or path} does not hold a sound data set ({error}). Make it again."
        ) from error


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
