"""Data sets as they are stored: one Arrow file for each content."""

import hashlib
import json
import sqlite3
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from fewrs_ray import catalogue
from fewrs_ray.core.errors import quoted
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.report.repeat import Source
from fewrs_ray.store import files
from fewrs_ray.store.datasets import load_dataset
from fewrs_server.core.database import Database
from fewrs_server.core.logs import log
from fewrs_server.core.problems import Problem
from fewrs_server.uploads.ingest import Ingested

_AS_JSON = ("summary", "notes", "preview", "source")


@dataclass(frozen=True)
class StoredDataset:
    number: int
    id: str
    hash: str
    kind: str
    name: str
    summary: dict[str, int]
    notes: list[str]
    preview: dict[str, Any] | None
    source: Source | None
    """Of the latest upload that the service itself read, as is the preview."""
    bytes: int
    created: float
    used: float

    @property
    def latest_name(self) -> str:
        return self.source["files"][0] if self.source else self.name

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> Self:
        return cls(**dict(row) | {name: json.loads(row[name] or "null") for name in _AS_JSON})


class Datasets:
    def __init__(self, database: Database, folder: Path) -> None:
        self._database, self._folder = database, folder
        self._changing = threading.Lock()

    def get(self, dataset_id: str) -> StoredDataset:
        if dataset_id.isascii() and (found := self._where("id = ?", dataset_id)):
            return found[0]
        detail = f"There is no data set {quoted(dataset_id)}. It may have expired: upload it."
        raise Problem(404, "unknown-dataset", detail)

    def page(self, limit: int, cursor: int | None) -> tuple[list[StoredDataset], int | None]:
        rows, following = self._database.page("datasets", limit, cursor)
        return [StoredDataset.from_row(row) for row in rows], following

    def unused_since(self, moment: float) -> list[StoredDataset]:
        return self._where("used < ? AND id NOT IN (SELECT dataset FROM jobs)", moment)

    def total_bytes(self) -> int:
        query = "SELECT total(bytes) FROM (SELECT bytes FROM datasets GROUP BY hash)"
        return int(self._database.read(query)[0][0])

    def add(self, ingested: Ingested, name: str, arrow_file: Path) -> StoredDataset:
        """Equal contents share a file. They share an id too, unless their readers' notes differ."""
        notes, path = json.dumps(ingested.notes), self._path(ingested.hash)
        dataset_id = hashlib.sha256((ingested.hash + notes).encode()).hexdigest()[:24]
        with self._changing:
            with files.replacing(path) as draft:  # Also mends a stored file that was damaged.
                arrow_file.replace(draft)
            if not self.touch(dataset_id):
                row = {"id": dataset_id, "hash": ingested.hash, "kind": ingested.kind, "name": name}
                row |= {name: json.dumps(getattr(ingested, name)) for name in _AS_JSON}
                sizes = {"bytes": path.stat().st_size, "created": time.time(), "used": time.time()}
                self._database.insert("datasets", row | sizes)
            elif ingested.source:
                how = json.dumps(ingested.source), json.dumps(ingested.preview)
                statement = "UPDATE datasets SET source = ?, preview = ? WHERE id = ?"
                self._database.write(statement, *how, dataset_id)
            return self.get(dataset_id)

    def load(self, stored: StoredDataset) -> Dataset:
        place = f"The data set {stored.id}"
        data = load_dataset(self._path(stored.hash), catalogue.dataset_type, place)
        object.__setattr__(data, "notes", tuple(stored.notes))
        return data

    def touch(self, dataset_id: str) -> bool:
        """Put off its expiry. False if there is no such data set."""
        statement = "UPDATE datasets SET used = ? WHERE id = ?"
        return bool(self._database.write(statement, time.time(), dataset_id, durable=False))

    def delete(self, stored: StoredDataset) -> None:
        with self._changing:
            self._database.write("DELETE FROM datasets WHERE id = ?", stored.id)
            self._drop_if_unlisted(self._path(stored.hash))
        log("dataset deleted", dataset=stored.id)

    def recover(self) -> None:
        for path in self._folder.iterdir():
            self._drop_if_unlisted(path)

    def _drop_if_unlisted(self, path: Path) -> None:
        if not self._where("hash = ?", path.stem):
            path.unlink(missing_ok=True)

    def _path(self, content_hash: str) -> Path:
        return self._folder / f"{content_hash}.arrow"

    def _where(self, condition: str, *values: Any) -> list[StoredDataset]:
        rows = self._database.read(f"SELECT * FROM datasets WHERE {condition}", *values)
        return [StoredDataset.from_row(row) for row in rows]
