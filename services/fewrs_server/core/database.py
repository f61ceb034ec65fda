"""The SQLite file that lists the data sets and the jobs."""

import sqlite3
import threading
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import InputError

LAST_NUMBER = 2**63 - 1

_FIRST_SCHEMA = """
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
"""
_WITH_SOURCES = """
ALTER TABLE datasets ADD COLUMN source TEXT;
ALTER TABLE jobs ADD COLUMN source TEXT;
"""
_UPGRADES = (_FIRST_SCHEMA, _WITH_SOURCES)
"""A file of version n has had the first n. Add to the end, and change none that was released."""


class Database:
    """Each statement is a transaction. Reading never waits for a write to reach the disk."""

    def __init__(self, path: Path) -> None:
        self._reading, self._writing = threading.Lock(), threading.Lock()
        try:
            self._writer = _connect(path)
            version = self._writer.execute("PRAGMA user_version").fetchone()[0]
            if version > len(_UPGRADES):
                raise InputError(f"{path} was written by a newer fewrs-ray. Upgrade to open it.")
            self._writer.execute("PRAGMA journal_mode = WAL")
            for reached, steps in enumerate(_UPGRADES[version:], version + 1):
                self._writer.executescript(f"BEGIN; {steps} PRAGMA user_version={reached}; COMMIT")
            self._reader = _connect(path)
        except sqlite3.Error as error:
            raise InputError(f"Cannot open {path}: {error}. Choose another --state.") from error

    def read(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def page(
        self, table: str, limit: int, cursor: int | None, condition: str = "true", *values: Any
    ) -> tuple[list[sqlite3.Row], int | None]:
        """Rows from the newest on, and the cursor of the next page if there is one."""
        query = f"SELECT * FROM {table} WHERE {condition} AND number < ? ORDER BY number DESC"
        before = LAST_NUMBER if cursor is None else cursor
        rows = self.read(f"{query} LIMIT ?", *values, before, limit + 1)
        return rows[:limit], rows[limit - 1]["number"] if len(rows) > limit else None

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
