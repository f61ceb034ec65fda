"""Reads an uploaded file into a data set's Arrow file.

A large or packed one is read by a process of its own: this module, given its order on standard
input. So it holds up no request, its memory goes back afterwards, and running out of memory ends
only the upload.
"""

import dataclasses
import hashlib
import json
import re
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from subprocess import PIPE
from typing import Any

import psutil

from fewrs_ray import catalogue
from fewrs_ray.core.errors import InputError, with_flags
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.engines.machine import free_memory, memory_status
from fewrs_ray.parsing.limits import Limits, reading_limits, require_size
from fewrs_ray.report.repeat import Source
from fewrs_ray.store.datasets import content_hash, load_dataset, save_dataset
from fewrs_server.core.problems import Problem, Unreadable, problem_of
from fewrs_server.uploads import previews
from fewrs_server.uploads.arrow_size import unpacked_size
from fewrs_server.uploads.surveys import survey

_MOST_BYTES_READ_IN_PLACE = 1 << 18
_MOST_ARROW_BYTES_READ_IN_PLACE = 1 << 25
"""Checking so many takes less time than starting a process."""
_PACKED = re.compile(rb"\x1f\x8b|BZh|\xfd7zXZ|PK|PAR1|\xd0\xcf")
"""gzip, bzip2, xz, zip, Parquet and the older Excel format."""
_MOST_BYTES_PREVIEWED = 1 << 24
"""A preview takes a second pass, which only a small file is worth."""
_SHARE_FOR_A_READER = 0.8
"""Of what is free, with what it holds. Two at once thus leave a ninth."""
_SECONDS_BETWEEN_WEIGHINGS = 0.05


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
    only_surveys: bool = False
    """Whether to list the files' columns, and read no data set."""

    @property
    def size(self) -> int:
        return sum(Path(path).stat().st_size for path in self.paths)

    @cached_property
    def arrow_bytes(self) -> int:
        return unpacked_size(Path(self.paths[0]), self.names[0])

    @cached_property
    def may_be_large(self) -> bool:
        if self.kind is None:
            return self.arrow_bytes > _MOST_ARROW_BYTES_READ_IN_PLACE
        return self.size > _MOST_BYTES_READ_IN_PLACE or any(
            _PACKED.match(Path(path).read_bytes()) for path in self.paths
        )

    def digest(self) -> str:
        """The same for orders that must have the same answer."""
        whole = hashlib.sha256(json.dumps([self.kind, self.names, self.options]).encode())
        for path in self.paths:
            with Path(path).open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
        return whole.hexdigest()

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
    source: Source | None
    preview: dict[str, Any] | None
    peak_bytes: int | None = None
    """Of the process that read it, if it had its own."""


def ingest(order: Order) -> Ingested:
    return Ingested(**answer_to(order))


def answer_to(order: Order) -> dict[str, Any]:
    if not order.may_be_large:
        return _carry_out(order)
    answer: dict[str, Any] = json.loads(_run_reader(order).splitlines()[-1])
    if "unreadable" in answer:
        raise Unreadable(answer["unreadable"], answer["preview"])
    if "detail" in answer:
        raise Problem(answer["status"], answer["code"], answer["detail"])
    return answer


def _run_reader(order: Order) -> str:
    """It is stopped before memory runs out, when Kubernetes would kill the whole container."""
    command = [sys.executable, "-P", "-m", __name__]
    written = Path(f"{order.target}.order")
    written.write_text(json.dumps(dataclasses.asdict(order)))
    with (
        written.open() as given,
        subprocess.Popen(command, stdin=given, stdout=PIPE, stderr=PIPE, text=True) as reader,
    ):
        while reader.returncode is None:
            try:
                output, errors = reader.communicate(timeout=_SECONDS_BETWEEN_WEIGHINGS)
            except subprocess.TimeoutExpired:
                with suppress(psutil.NoSuchProcess):
                    _stop_if_too_heavy(psutil.Process(reader.pid))
    if reader.returncode == -signal.SIGKILL:
        raise _too_large(order)
    if reader.returncode:
        raise RuntimeError(f"The reader ended with status {reader.returncode}: {errors}")
    return output


def _stop_if_too_heavy(reader: psutil.Process) -> None:
    size = reader.memory_info()
    held = size.rss - getattr(size, "shared", 0)  # Mapped files can be given back.
    if held > _SHARE_FOR_A_READER * (held + free_memory()):
        for process in (reader, *reader.children(recursive=True)):
            process.kill()


def _carry_out(order: Order) -> dict[str, Any]:
    try:
        with reading_limits(Limits(order.unpacked_bytes, order.line_bytes)):
            if order.kind and order.only_surveys:
                return survey(order.kind, order.paths, order.options)
            return dataclasses.asdict(_convert(order))
    except MemoryError:
        raise _too_large(order) from None


def _convert(order: Order) -> Ingested:
    kind = order.kind
    is_previewed = order.size <= _MOST_BYTES_PREVIEWED
    try:
        data = catalogue.reader(kind)(*order.paths, **order.options) if kind else _load(order)
    except InputError as error:
        plain = previews.as_saved(order.paths[0], order.options) if kind and is_previewed else None
        raise Unreadable(order.in_users_words(with_flags(error)), plain) from None
    notes = [order.in_users_words(note) for note in data.notes]
    object.__setattr__(data, "notes", ())  # The file is shared by every upload of this content.
    save_dataset(data, Path(order.target))
    return Ingested(
        kind=data.kind,
        hash=str(content_hash(data)),
        summary=data.summary(),
        notes=notes,
        source=Source(files=order.names, options=order.options) if kind else None,
        preview=previews.as_read(kind, order.paths, order.options)
        if kind and is_previewed
        else None,
    )


def _load(order: Order) -> Dataset:
    require_size(order.names[0], order.arrow_bytes)
    return load_dataset(Path(order.paths[0]), catalogue.dataset_type)


def _too_large(order: Order) -> Problem:
    detail = f"{order.names[0]}: the service ran out of memory reading it. "
    remedy = "Try again when it is less busy, or ask its operator to give it more."
    return Problem(413, "too-large", detail + remedy)


def _peak_bytes() -> int | None:
    """Only Linux can tell: getrusage would count what the parent held."""
    with suppress(OSError):
        return memory_status()["VmHWM"]
    return None


def _main() -> None:
    with suppress(OSError):  # If memory runs out, Linux is to end this process before any other.
        Path("/proc/self/oom_score_adj").write_text("1000")
    try:
        answer = _carry_out(Order(**json.load(sys.stdin)))
        answer["peak_bytes"] = _peak_bytes()
    except Unreadable as refusal:
        answer = {"unreadable": refusal.detail, "preview": refusal.preview}
    except Exception as error:
        if (problem := problem_of(error)).status == 500:
            raise
        answer = problem.to_dict()
    print(json.dumps(answer))


if __name__ == "__main__":
    _main()
