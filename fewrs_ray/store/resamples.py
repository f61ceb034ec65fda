"""The append-only Arrow stream that holds a run's resamples."""

import json
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from fewrs_ray.core.arrays import Floats, compact, offsets_of
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.store import files

SCHEMA = pa.schema(
    {
        "role": pa.string(),
        "index": pa.int64(),
        "values": pa.large_list(pa.float64()),
        "halfway": pa.large_list(pa.float64()),
        "moves": pa.int64(),
        "started": pa.float64(),
        "ended": pa.float64(),
        "node": pa.string(),
        "declared_bytes": pa.int64(),
        "peak_bytes": pa.int64(),
    },
    metadata=files.arrow_metadata("resamples"),
)


def to_batch(records: Sequence[Record]) -> pa.RecordBatch:
    roles, numbers, values, halfway, *rest = (
        [record[field] for record in records] for field in range(len(SCHEMA))
    )
    names = [Role(role).name.lower() for role in roles]  # type: ignore[arg-type]
    return pa.record_batch([names, numbers, _lists(values), _lists(halfway), *rest], SCHEMA)  # type: ignore[arg-type]


def read_records(path: Path) -> tuple[list[Record], int]:
    """The records of every whole batch, and the offset at which those end."""
    records: list[Record] = []
    with pa.OSFile(str(path)) as file:
        try:
            reader = pa.ipc.open_stream(file)
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{path} is damaged. Delete it to resample again.") from error
        files.arrow_header(reader.schema.metadata, "resamples", path)
        sound_bytes = file.tell()
        try:
            for batch, metadata in reader.iter_batches_with_custom_metadata():
                batch.validate(full=True)
                arrived = _from_batch(batch)
                if not _is_sound(arrived, dict(metadata or {})):
                    break
                records += map(_compacted, arrived)
                sound_bytes = file.tell()
        except (pa.ArrowException, OSError, KeyError):
            pass  # A torn last write: its resamples were never reported done.
    return records, sound_bytes


class Appender:
    """Each batch is on disk before `append` returns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.exists():
            with files.replacing(path) as draft:
                draft.write_bytes(SCHEMA.serialize())
        _, self.sound_bytes = read_records(path)

    def append(self, records: Sequence[Record]) -> None:
        sink, batch = pa.BufferOutputStream(), to_batch(records)
        checksums = _checksums(_from_batch(batch))
        pa.ipc.new_stream(sink, SCHEMA).write_batch(batch, custom_metadata=checksums)
        message = sink.getvalue()[SCHEMA.serialize().size :]
        with files.writing(self.path), self.path.open("r+b") as file:
            file.truncate(self.sound_bytes)
            file.seek(self.sound_bytes)
            file.write(message)
            file.flush()
            os.fsync(file.fileno())
        self.sound_bytes += message.size


def _compacted(record: Record) -> Record:
    halfway = None if record.halfway is None else compact(record.halfway)
    return record._replace(values=compact(record.values), halfway=halfway)


def _checksums(records: Sequence[Record]) -> dict[bytes, bytes]:
    """After a power cut a file can have its full length and zeros for content."""
    of_values = of_rest = 0
    for role, number, values, halfway, *scalars in records:
        of_values = zlib.crc32(b"%d %d " % (role, number) + values.tobytes(), of_values)
        of_rest = zlib.crc32(b"" if halfway is None else halfway.tobytes(), of_rest)
        of_rest = zlib.crc32(json.dumps(scalars).encode(), of_rest)
    return {b"crc32": b"%d" % of_values, b"crc32_rest": b"%d" % of_rest}


def _is_sound(records: Sequence[Record], stored: Mapping[bytes, bytes]) -> bool:
    """Only the checksum of the values is in every file of this version."""
    return b"crc32" in stored and all(
        stored.get(key, checksum) == checksum for key, checksum in _checksums(records).items()
    )


def _lists(rows: Sequence[Floats | None]) -> pa.Array:
    offsets = offsets_of(np.array([0 if row is None else len(row) for row in rows]))
    flat = np.concatenate([np.empty(0), *(row for row in rows if row is not None)])
    absent = pa.array([row is None for row in rows], pa.bool_())
    return pa.LargeListArray.from_arrays(offsets, flat, mask=absent)


def _from_batch(batch: pa.RecordBatch) -> list[Record]:
    columns = [
        [row.values.to_numpy() if row.is_valid else None for row in column]
        if pa.types.is_large_list(column.type)
        else column.to_pylist()
        for column in batch.columns
    ]
    return [Record(Role[role.upper()], *rest) for role, *rest in zip(*columns, strict=True)]
