"""Submitting and following jobs, and fetching what they give."""

import asyncio
import json
import threading
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import suppress
from typing import Annotated, Any

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, StreamingResponse

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.records import DryRun, JobStatus, Outcome, State
from fewrs_ray.core.spelling import Spelling
from fewrs_ray.report.export import analyses_csv
from fewrs_ray.store.folder import RESULT
from fewrs_server.core.problems import Problem
from fewrs_server.forms.bodies import read_json
from fewrs_server.http.openapi import answer_of, body_of
from fewrs_server.http.routes import Cursor, Limit, TheirSpelling, TheService
from fewrs_server.http.views import JobPage, status_of
from fewrs_server.jobs import outputs
from fewrs_server.service import Service

router = APIRouter(prefix="/v1", tags=["Jobs"])

_ARROW, _CSV, _EVENTS = "application/vnd.apache.arrow.stream", "text/csv", "text/event-stream"
_SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_SIGNS_OF_LIFE = 0.1, 15

# Lanes of their own, so that slow work takes no thread from other requests.
_SUBMISSIONS, _DRY_RUNS, _REPORTS = CapacityLimiter(16), CapacityLimiter(8), CapacityLimiter(4)

_Key = Annotated[
    str | None,
    Header(max_length=200, description="A repeat with this key gives the first job again."),
]


@router.post("/jobs", status_code=202, openapi_extra=body_of("Job"))
async def submit_job(
    request: Request,
    response: Response,
    service: TheService,
    spell: TheirSpelling,
    idempotency_key: _Key = None,
) -> JobStatus:
    """Queue a test. A full queue answers 429, with Retry-After."""
    body, key = await read_json(request), idempotency_key or None
    job = await to_thread.run_sync(service.submit, body, key, limiter=_SUBMISSIONS)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return status_of(job, service, spell)


@router.post("/dry-runs", openapi_extra=body_of("Job"))
async def dry_run(request: Request, service: TheService) -> DryRun:
    """What a job would need, from a short trial: resamples, memory, chains a node and time."""
    return await try_out(await read_json(request), request, service)


async def try_out(body: Mapping[str, Any], request: Request, service: Service) -> DryRun:
    """A dry run, which ends if the client leaves. The request's body must have been read."""
    abandoned = threading.Event()
    disconnect = asyncio.ensure_future(request.receive())
    disconnect.add_done_callback(lambda _: abandoned.set())

    def tick() -> None:
        if abandoned.is_set() or service.stopping.is_set():
            raise Cancelled("The dry run was stopped.")

    try:
        return await to_thread.run_sync(service.dry_run, body, tick, limiter=_DRY_RUNS)
    finally:
        disconnect.cancel()


@router.get("/jobs")
def list_jobs(
    service: TheService,
    spell: TheirSpelling,
    state: Annotated[State | None, Query(description="Only the jobs in this state.")] = None,
    dataset: Annotated[str | None, Query(description="Only the jobs on this data set.")] = None,
    limit: Limit = 100,
    cursor: Cursor = None,
) -> JobPage:
    """The jobs, newest first."""
    found, following = service.jobs.page(limit, cursor, state, dataset)
    return JobPage(jobs=[status_of(job, service, spell) for job in found], next=following)


@router.get("/jobs/{id}")
async def get_job(id: str, service: TheService, spell: TheirSpelling) -> JobStatus:
    """Its state, progress, times and error."""
    return status_of(service.jobs.get(id), service, spell)


@router.get("/jobs/{id}/events", **answer_of(_EVENTS))
async def follow_job(id: str, service: TheService, spell: TheirSpelling) -> Response:
    """Server-sent events: the job as JSON whenever it changes, until it has finished."""
    service.jobs.get(id)
    return StreamingResponse(_events(service, id, spell), 200, {"X-Accel-Buffering": "no"}, _EVENTS)


@router.get("/jobs/{id}/result", response_model=Outcome)
async def get_result(id: str, service: TheService) -> Response:
    """The same JSON as `fewrs --json` and `Result.to_dict()` give. 409 until the job succeeds."""
    folder = outputs.folder_of_result(service.jobs, id)
    return FileResponse(folder / RESULT, media_type="application/json")


@router.get("/jobs/{id}/result.csv", **answer_of(_CSV))
def get_result_as_csv(id: str, service: TheService) -> Response:
    """One row for each analysis. No cell turns into a formula in a spreadsheet."""
    result = outputs.read_result(outputs.folder_of_result(service.jobs, id))
    return Response(analyses_csv(result), 200, _download(f"{id}.csv"), _CSV)


@router.get("/jobs/{id}/resamples", **answer_of(_ARROW))
def get_resamples(
    id: str,
    service: TheService,
    holdout: Annotated[bool, Query(description="Add the holdout's rows at the end.")] = False,
) -> Response:
    """An Arrow IPC stream, with one row for each resample, in index order."""
    stream = outputs.resamples_stream(outputs.folder_of_result(service.jobs, id), holdout=holdout)
    return StreamingResponse(stream, 200, _download(f"{id}.arrows"), _ARROW)


@router.get("/jobs/{id}/report", **answer_of("text/html"))
async def get_report(id: str, service: TheService) -> Response:
    """The self-contained HTML report."""
    return HTMLResponse(
        await to_thread.run_sync(outputs.report, service.jobs, id, limiter=_REPORTS)
    )


@router.post("/jobs/{id}/cancel")
def cancel_job(id: str, service: TheService, spell: TheirSpelling) -> JobStatus:
    """Stop a job and free its workers. One that has finished stays as it is."""
    return status_of(service.cancel(id), service, spell)


@router.delete("/jobs/{id}", status_code=204)
def delete_job(id: str, service: TheService) -> None:
    """Remove a finished job, with its result and resamples."""
    service.jobs.delete(id)


async def _events(service: Service, job_id: str, spell: Spelling) -> AsyncIterator[str]:
    shown, sent_at = None, 0.0
    with suppress(Problem):  # The job was deleted.
        while not service.stopping.is_set():
            status = status_of(service.jobs.get(job_id), service, spell)
            if status != shown:
                yield f"data: {json.dumps(status)}\n\n"
                shown, sent_at = status, time.monotonic()
            elif time.monotonic() - sent_at > _SECONDS_BETWEEN_SIGNS_OF_LIFE:
                yield ": alive\n\n"
                sent_at = time.monotonic()
            if status["finished"]:
                return
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)


def _download(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="fewrs-{name}"'}
