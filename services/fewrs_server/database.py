"""The SQLite file that lists the data sets and the jobs."""

import sqlite3
import threading
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import InputError

VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE datasets (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    hash TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    summary TEXT NOT NULL,
    notes TEXT NOT NULL,
    preview TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    created REAL NOT NULL,
    used REAL NOT NULL
);
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    dataset TEXT NOT NULL,
    dataset_name TEXT NOT NULL,
    spec TEXT NOT NULL,
    placement TEXT NOT NULL,
    small INTEGER NOT NULL,
    reuse TEXT,
    second_look INTEGER NOT NULL,
    key TEXT UNIQUE,
    fingerprint TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    done INTEGER NOT NULL DEFAULT 0,
    total INTEGER NOT NULL,
    phase TEXT NOT NULL DEFAULT 'queued',
    starts INTEGER NOT NULL DEFAULT 0,
    crashes INTEGER NOT NULL DEFAULT 0,
    error TEXT,
    created REAL NOT NULL,
    started REAL,
    finished REAL
);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_dataset ON jobs (dataset);
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Database:
    """Each statement is a transaction. Reading never waits for a write to reach the disk."""

    def __init__(self, path: Path) -> None:
        self._reading, self._writing = threading.Lock(), threading.Lock()
        try:
            self._writer = _connect(path)
            version = self._writer.execute("PRAGMA user_version").fetchone()[0]
            if version > VERSION:
                raise InputError(f"{path} was written by a newer fewrs-ray. Upgrade to open it.")
            self._writer.execute("PRAGMA journal_mode = WAL")
            if version == 0:
                self._writer.executescript(_SCHEMA)
            self._reader = _connect(path)
        except sqlite3.Error as error:
            raise InputError(f"Cannot open {path}: {error}. Choose another --state.") from error

    def read(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def write(self, statement: str, *values: Any, durable: bool = True) -> int:
        """Returns how many rows changed. What is not durable outlasts all but a power cut."""
        with self._writing:
            self._writer.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            return self._writer.execute(statement, values).rowcount

    def insert(self, table: str, row: dict[str, Any]) -> None:
        names, marks = ", ".join(row), ", ".join("?" * len(row))
        self.write(f"INSERT INTO {table} ({names}) VALUES ({marks})", *row.values())


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection
