"""What a job that succeeded gives back."""

import json
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import pyarrow as pa

from fewrs_ray.core.errors import FewrsError
from fewrs_ray.core.seeds import Role
from fewrs_ray.report.html import report_html
from fewrs_ray.store import files
from fewrs_ray.store.folder import REPORT, RESULT, read_run
from fewrs_ray.store.resamples import SCHEMA, to_batch
from fewrs_server.core.problems import Problem
from fewrs_server.forms.remedies import for_page
from fewrs_server.jobs.stored import Jobs

_VALUES_IN_A_BATCH = 1 << 17


def folder_of_result(jobs: Jobs, job_id: str) -> Path:
    job = jobs.get(job_id)
    if job.state == "succeeded":
        return jobs.folder(job.id)
    if job.finished is None:
        raise Problem(409, "job-unfinished", f"The job is {job.state}. Ask again when it is done.")
    cause = f"failed: {job.error['detail']}" if job.error else "was cancelled."
    raise Problem(409, f"job-{job.state}", f"There is no result, for the job {cause}")


def read_result(folder: Path) -> dict[str, Any]:
    result: dict[str, Any] = json.loads((folder / RESULT).read_bytes())
    return result


def report(jobs: Jobs, job_id: str) -> bytes:
    """Made when it is first asked for, which most jobs' never is."""
    folder = folder_of_result(jobs, job_id)
    with suppress(FileNotFoundError):
        return (folder / REPORT).read_bytes()
    page = report_html(read_result(folder), spell=for_page, source=jobs.get(job_id).source)
    with suppress(FewrsError):
        files.write_text(folder / REPORT, page)
    return page.encode()


def resamples_stream(folder: Path, *, holdout: bool) -> Iterator[bytes]:
    """An Arrow IPC stream: the resamples in index order, then the holdout, which has no maxima."""
    result, run = read_result(folder), read_run(folder)
    assert run.header is not None and run.observed is not None
    maxima = result["null_maxima"]
    records = run.leading(Role.RESAMPLE, len(maxima))
    records += run.leading(Role.HOLDOUT, result["holdout"] if holdout else 0)
    maxima += [None] * (len(records) - len(maxima))
    searched = run.header.searched
    names = [] if searched else list(run.observed.names)
    schema = SCHEMA.insert(2, pa.field("maximum", pa.float64())).with_metadata(
        files.arrow_metadata("resamples", analyses=names, searched=searched)
    )
    step = max(1, _VALUES_IN_A_BATCH // max(1, len(names)))

    def pieces() -> Iterator[bytes]:
        sink = BytesIO()
        with pa.ipc.new_stream(sink, schema) as writer:
            for start in range(0, len(records), step):
                batch = to_batch(records[start : start + step])
                column = pa.array(maxima[start : start + step], pa.float64())
                writer.write_batch(batch.add_column(2, schema.field(2), column))
                yield sink.getvalue()
                sink.seek(0)
                sink.truncate()
        yield sink.getvalue()

    return pieces()
