"""Jobs as they are stored. Every change of state is here, and none touches a finished job."""

import json
import shutil
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, get_args

from fewrs_ray.core.errors import quoted
from fewrs_ray.core.records import State
from fewrs_ray.driver.execute import Progress
from fewrs_ray.report.repeat import Source
from fewrs_server.core.database import Database
from fewrs_server.core.logs import log
from fewrs_server.core.problems import Problem

STATES: tuple[State, ...] = get_args(State)

_UNFINISHED = "state IN ('queued', 'running')"
_MOST_CRASHES = 5
_AS_JSON = ("spec", "placement", "source")


@dataclass(frozen=True)
class Job:
    number: int
    id: str
    dataset: str
    dataset_name: str
    source: Source | None
    """A copy of its data set's, which it may outlast."""
    spec: dict[str, Any]
    placement: dict[str, Any]
    small: bool
    reuse: str | None
    second_look: bool
    """Its options were chosen when a verdict on the same resamples could have been seen."""
    key: str | None
    fingerprint: str
    state: State
    done: int
    total: int
    phase: str
    starts: int
    crashes: int
    """How often the service died under it since it last made progress."""
    error: dict[str, Any] | None
    created: float
    started: float | None
    finished: float | None

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> Self:
        parsed = {name: json.loads(row[name] or "null") for name in (*_AS_JSON, "error")}
        return cls(**dict(row) | parsed)


class Jobs:
    def __init__(self, database: Database, folder: Path) -> None:
        self._database, self._folder = database, folder

    def folder(self, job_id: str) -> Path:
        return self._folder / job_id

    def get(self, job_id: str) -> Job:
        if job_id.isascii() and (found := self._where("id = ?", job_id)):
            return found[0]
        detail = f"There is no job {quoted(job_id)}. It may have been deleted, or have expired."
        raise Problem(404, "unknown-job", detail)

    def with_key(self, key: str) -> Job | None:
        return next(iter(self._where("key = ?", key)), None)

    def page(
        self, limit: int, cursor: int | None, state: State | None = None, dataset: str | None = None
    ) -> tuple[list[Job], int | None]:
        wanted = "state = coalesce(?, state) AND dataset = coalesce(?, dataset)"
        rows, following = self._database.page("jobs", limit, cursor, wanted, state, dataset)
        return [Job.from_row(row) for row in rows], following

    def next_in_queue(self, *, small_only: bool) -> Job | None:
        found = self._where("state = 'queued' AND small >= ? ORDER BY number LIMIT 1", small_only)
        return next(iter(found), None)

    def queue(self) -> list[str]:
        """The ids of the waiting jobs, from the first on."""
        rows = self._database.read("SELECT id FROM jobs WHERE state = 'queued' ORDER BY number")
        return [row["id"] for row in rows]

    def count_ahead(self, job: Job) -> int:
        query = "SELECT count(*) FROM jobs WHERE state = 'queued' AND number < ?"
        return int(self._database.read(query, job.number)[0][0])

    def finished_before(self, moment: float) -> list[Job]:
        return self._where("finished < ?", moment)

    def count(self, state: State) -> int:
        return int(self._database.read("SELECT count(*) FROM jobs WHERE state = ?", state)[0][0])

    def any_needs(self, dataset: str) -> bool:
        return bool(self._where(f"dataset = ? AND {_UNFINISHED} LIMIT 1", dataset))

    def add(self, **row: Any) -> Job:
        row |= {name: json.dumps(row[name]) for name in _AS_JSON}
        self._database.insert("jobs", row | {"created": time.time()})
        log("job queued", job=row["id"], dataset=row["dataset"])
        return self.get(row["id"])

    def start(self, job_id: str) -> bool:
        """False if it was cancelled meanwhile."""
        changed = self._database.write(
            "UPDATE jobs SET state = 'running', phase = 'preparing', starts = starts + 1, "
            "started = coalesce(started, ?) WHERE id = ? AND state = 'queued'",
            time.time(),
            job_id,
            durable=False,
        )
        return bool(changed)

    def report(self, job_id: str, progress: Progress) -> None:
        with suppress(sqlite3.OperationalError):  # The run's own folder is the record that counts.
            self._database.write(
                "UPDATE jobs SET crashes = crashes * (done = ?1), done = ?1, phase = ?2 "
                "WHERE id = ?3 AND state = 'running'",
                progress.done,
                progress.phase,
                job_id,
                durable=False,
            )

    def finish(self, job_id: str, state: State, problem: Problem | None = None) -> None:
        changed = self._database.write(
            "UPDATE jobs SET state = ?1, phase = ?1, error = ?2, finished = ?3 "
            f"WHERE id = ?4 AND {_UNFINISHED}",
            state,
            problem and json.dumps(problem.to_dict()),
            time.time(),
            job_id,
        )
        if changed:
            log(f"job {state}", job=job_id, **({"error": problem.detail} if problem else {}))

    def requeue_running(self, *, crashed: bool) -> None:
        self._database.write(
            "UPDATE jobs SET state = 'queued', phase = 'queued', crashes = crashes + ? "
            "WHERE state = 'running'",
            crashed,
        )

    def recover(self) -> None:
        """Take up what the last process left."""
        self.requeue_running(crashed=True)
        for job in self._where("state = 'queued' AND crashes >= ?", _MOST_CRASHES):
            detail = (
                f"The service died {job.crashes} times under this job, with no progress between. "
                "It may lack memory: tell its operator."
            )
            self.finish(job.id, "failed", Problem(500, "run-failed", detail))
        for folder in self._folder.iterdir():
            self.drop_folder_if_deleted(folder.name)

    def delete(self, job_id: str) -> None:
        if self.get(job_id).finished is None:
            raise Problem(409, "job-unfinished", "The job has not finished. Cancel it first.")
        self._database.write("DELETE FROM jobs WHERE id = ?", job_id)
        self.drop_folder_if_deleted(job_id)
        log("job deleted", job=job_id)

    def drop_folder_if_deleted(self, job_id: str) -> None:
        if not self._where("id = ?", job_id):
            shutil.rmtree(self.folder(job_id), ignore_errors=True)

    def _where(self, condition: str, *values: Any) -> list[Job]:
        rows = self._database.read(f"SELECT * FROM jobs WHERE {condition}", *values)
        return [Job.from_row(row) for row in rows]
