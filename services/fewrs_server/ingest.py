"""Reads an uploaded file into a data set's Arrow file.

A large or packed one is read by a process of its own: this module, given its order on standard
input. So it holds up no request, its memory goes back afterwards, and running out of memory ends
only the upload.
"""

import dataclasses
import json
import re
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.engines.machine import memory_status
from fewrs_ray.inspection import inspect_file
from fewrs_ray.store.datasets import content_hash, load_dataset, save_dataset
from fewrs_ray.text.limits import Limits, reading_limits
from fewrs_server.problems import Problem, problem_of

_MOST_BYTES_READ_IN_PLACE = 1 << 18
# gzip, bzip2, xz, zip and Parquet; or the Zstandard and LZ4 frames that an Arrow file can hold.
_PACKED = re.compile(rb"\A(\x1f\x8b|BZh|\xfd7zXZ|PK|PAR1)|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18")
_MOST_BYTES_PREVIEWED = 1 << 24
_PREVIEWED_COLUMNS, _PREVIEWED_LETTERS = 40, 60


@dataclass(frozen=True)
class Order:
    kind: str | None
    """None for a file that is already in a data set's Arrow form."""
    paths: list[str]
    names: list[str]
    """What the user calls each of `paths`."""
    options: dict[str, Any]
    unpacked_bytes: int
    line_bytes: int
    target: str

    @property
    def size(self) -> int:
        return sum(Path(path).stat().st_size for path in self.paths)

    @cached_property
    def may_be_large(self) -> bool:
        return self.size > _MOST_BYTES_READ_IN_PLACE or any(
            _PACKED.search(Path(path).read_bytes()) for path in self.paths
        )

    def in_users_words(self, text: str) -> str:
        for path, name in sorted(zip(self.paths, self.names, strict=True), reverse=True):
            text = text.replace(path, name)
        return text


@dataclass(frozen=True)
class Ingested:
    kind: str
    hash: str
    summary: dict[str, int]
    notes: list[str]
    preview: dict[str, Any] | None
    peak_bytes: int | None = None
    """Of the process that read it, if it had its own."""


def ingest(order: Order) -> Ingested:
    if not order.may_be_large:
        return _carry_out(order)
    reader = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=json.dumps(dataclasses.asdict(order)),
        capture_output=True,
        text=True,
    )
    if reader.returncode == -signal.SIGKILL:
        raise _too_large(order)
    if reader.returncode:
        raise RuntimeError(f"The reader ended with status {reader.returncode}: {reader.stderr}")
    answer = json.loads(reader.stdout.splitlines()[-1])
    if "detail" in answer:
        raise Problem(answer["status"], answer["code"], answer["detail"])
    return Ingested(**answer)


def _carry_out(order: Order) -> Ingested:
    try:
        with reading_limits(Limits(order.unpacked_bytes, order.line_bytes)):
            data, preview = _read(order), _preview(order)
    except InputError as error:
        raise InputError(order.in_users_words(str(error))) from None
    except MemoryError:
        raise _too_large(order) from None
    notes = [order.in_users_words(note) for note in data.notes]
    object.__setattr__(data, "notes", ())  # The file is shared by every upload of this content.
    save_dataset(data, Path(order.target))
    return Ingested(data.kind, str(content_hash(data)), data.summary(), notes, preview)


def _read(order: Order) -> Dataset:
    if order.kind is None:
        return load_dataset(Path(order.paths[0]), catalogue.dataset_type)
    return catalogue.reader(order.kind)(*order.paths, **order.options)


def _preview(order: Order) -> dict[str, Any] | None:
    """The file's form and first rows. It takes a second pass, which only a small file is worth."""
    if order.kind is None or order.size > _MOST_BYTES_PREVIEWED:
        return None
    shared: dict[str, Any] = {
        name: order.options.get(name) for name in ("separator", "header", "encoding", "sheet")
    }
    with suppress(InputError):
        found = inspect_file(order.paths[0], **shared)
        rows = [found["columns"]] * bool(found["header"] and found["columns"]) + found["first_rows"]
        return {
            name: found[name] for name in ("format", "compression", "encoding", "separator")
        } | {
            "rows": [
                [(cell or "")[:_PREVIEWED_LETTERS] for cell in row[:_PREVIEWED_COLUMNS]]
                for row in rows
            ]
        }
    return None


def _too_large(order: Order) -> Problem:
    detail = f"{order.names[0]}: the service ran out of memory reading it. Tell its operator."
    return Problem(413, "too-large", detail)


def _peak_bytes() -> int | None:
    """Only Linux can tell: getrusage would count what the parent held."""
    with suppress(OSError):
        return memory_status()["VmHWM"]
    return None


def _main() -> None:
    with suppress(OSError):  # If memory runs out, Linux is to end this process before any other.
        Path("/proc/self/oom_score_adj").write_text("1000")
    try:
        answer = dataclasses.asdict(_carry_out(Order(**json.load(sys.stdin))))
        answer["peak_bytes"] = _peak_bytes()
    except Exception as error:
        if (problem := problem_of(error)).status == 500:
            raise
        answer = problem.to_dict()
    print(json.dumps(answer))


if __name__ == "__main__":
    _main()
