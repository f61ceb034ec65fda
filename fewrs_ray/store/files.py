"""Writing that survives a crash, and the version stamp that every stored file carries."""

import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import FewrsError, InputError

VERSIONS = {"dataset": 2, "run": 1, "observed": 1, "hub": 1, "resamples": 1, "result": 1, "job": 1}


def stamp(form: str) -> dict[str, Any]:
    return {"format": f"fewrs-{form}", "format_version": VERSIONS[form]}


def check_stamp(header: Any, form: str, place: object) -> dict[str, Any]:
    if not isinstance(header, dict) or header.get("format") != f"fewrs-{form}":
        raise InputError(f"{place} is not a fewrs {form} file. Name one that fewrs wrote.")
    if header.get("format_version") not in range(1, VERSIONS[form] + 1):
        raise InputError(f"{place} was written by a newer fewrs-ray. Upgrade to open it.")
    return header


def arrow_metadata(form: str, **facts: Any) -> dict[str, str]:
    return {"fewrs": json.dumps(stamp(form) | facts)}


def arrow_header(metadata: Mapping[bytes, bytes] | None, form: str, place: object) -> Any:
    return check_stamp(json.loads((metadata or {}).get(b"fewrs", b"null")), form, place)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failed write into a message."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise FewrsError(
            f"Cannot write {path}: {cause}. What was finished is kept. "
            "Make room or mend the permissions, and run again to go on."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which then takes the place of `path`, whole or not at all."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.draft")
    with writing(path):
        try:
            yield draft
            _flush(draft)
            draft.replace(path)
            _flush(path.parent)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_table(path: Path, table: Any) -> None:
    import pyarrow as pa

    with (
        replacing(path) as draft,
        draft.open("wb") as file,
        pa.ipc.new_file(file, table.schema) as writer,
    ):
        writer.write_table(table)


def read_table(path: Path, form: str, place: object = None) -> tuple[Any, dict[str, Any]]:
    """The table, mapped and not copied, and its header."""
    import pyarrow as pa

    try:
        table = pa.ipc.open_file(pa.memory_map(str(path))).read_all()
        table.validate(full=True)
        return table, arrow_header(table.schema.metadata, form, place or path)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, RecursionError) as error:
        raise InputError(
            f"{place or path} is damaged or is not a fewrs {form} file. Make it again."
        ) from error


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
