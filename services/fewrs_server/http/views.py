"""The JSON that the routes answer with."""

from typing import Any, Self, cast

from pydantic import BaseModel, Field

from fewrs_ray.core.records import JobStatus
from fewrs_ray.core.spelling import Spelling
from fewrs_server.core.logs import timestamp
from fewrs_server.jobs.stored import Job
from fewrs_server.service import Service
from fewrs_server.uploads.datasets import StoredDataset

_NEXT = "The `cursor` of the next page, or null on the last."


class DatasetView(BaseModel):
    id: str
    kind: str
    name: str = Field(description="The name of the file that was first uploaded.")
    summary: dict[str, int] = Field(description="The counts that say what was read.")
    notes: list[str] = Field(description="What the reader noticed or assumed.")
    hash: str = Field(description="The SHA-256 of its content.")
    bytes: int
    created: str

    @classmethod
    def of(cls, stored: StoredDataset) -> Self:
        notes = [_encodable(note) for note in stored.notes]
        changed: dict[str, Any] = {"created": timestamp(stored.created), "notes": notes}
        return cls(**vars(stored) | changed)


class DatasetPage(BaseModel):
    datasets: list[DatasetView]
    next: int | None = Field(description=_NEXT)


def status_of(job: Job, service: Service, spell: Spelling) -> JobStatus:
    content = dict(vars(job))
    content["progress"] = service.runner.progress_of(job)
    content["error"] = job.error and job.error | {"detail": spell(job.error["detail"])}
    for name in ("created", "started", "finished"):
        content[name] = content[name] and timestamp(content[name])
    return cast(JobStatus, {name: content[name] for name in JobStatus.__annotations__})


class JobPage(BaseModel):
    jobs: list[JobStatus]
    next: int | None = Field(description=_NEXT)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
