"""The JSON that the routes answer with."""

from typing import Any, Self

from pydantic import BaseModel, Field

from fewrs_ray.core.spelling import Spelling
from fewrs_server.core.logs import timestamp
from fewrs_server.jobs.stored import Job, State
from fewrs_server.uploads.datasets import StoredDataset

_NEXT = "The `cursor` of the next page, or null on the last."


class ProblemView(BaseModel):
    type: str
    title: str
    status: int = Field(description="4xx is the request's fault, and 5xx the service's.")
    code: str = Field(description="Tells problems of one status apart.")
    detail: str = Field(description="The cause and the remedy.")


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


class ProgressView(BaseModel):
    done: int = Field(description="Resamples that are finished and stored.")
    total: int
    phase: str = Field(description="What the job is doing, or why it waits.")


class JobView(BaseModel):
    id: str
    state: State
    progress: ProgressView
    dataset: str
    spec: dict[str, Any] = Field(description="The test, with its seed and sweeps filled in.")
    reuse: str | None = Field(description="The job whose resamples it began with.")
    starts: int = Field(description="More than 1 if it was taken up again after a restart.")
    created: str
    started: str | None
    finished: str | None
    error: ProblemView | None

    @classmethod
    def of(cls, job: Job, spell: Spelling) -> Self:
        content = dict(vars(job))
        content["progress"] = ProgressView(done=job.done, total=job.total, phase=job.phase)
        content["error"] = job.error and job.error | {"detail": spell(job.error["detail"])}
        for name in ("created", "started", "finished"):
            content[name] = content[name] and timestamp(content[name])
        return cls(**content)


class JobPage(BaseModel):
    jobs: list[JobView]
    next: int | None = Field(description=_NEXT)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
