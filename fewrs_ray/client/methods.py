"""What a program can ask of a `fewrs-server`."""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from typing import TYPE_CHECKING, Any, Self, cast
from urllib.parse import quote

from fewrs_ray.client import bodies
from fewrs_ray.client.connection import Connection, error_of
from fewrs_ray.core.errors import Cancelled, FewrsError
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.core.records import DryRun, JobStatus, State, from_stored
from fewrs_ray.driver.execute import Progress
from fewrs_ray.options import Options
from fewrs_ray.result import Result

if TYPE_CHECKING:
    import pyarrow as pa

_SECONDS_BEFORE_FOLLOWING_AGAIN = 0.2


class Client:
    """Runs tests on a `fewrs-server`.

    Parameters
    ----------
    url
        The service's address. Nothing is sent until a method is called.
    token
        The service's token, if it needs one. It may be left in FEWRS_TOKEN.

    Raises
    ------
    InputError
        From any method, if the service refuses the request.
    FewrsError
        From any method, if the service cannot be reached or the job fails.

    Examples
    --------
    With `fewrs-server` running at its usual address:

    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> with fr.Client("http://127.0.0.1:8000") as client:
    ...     job = client.submit(club, statistic=fr.Modularity(), seed=0)
    ...     client.result(job).significant, client.status(job)["state"]
    (['modularity'], 'succeeded')
    """

    def __init__(self, url: str, token: str | None = None) -> None:
        self._service = Connection(url, token)

    def run(
        self,
        data: Dataset | str,
        *,
        null: Any = None,
        statistic: Any,
        progress: Callable[[Progress], None] | None = None,
        **options: Any,
    ) -> Result:
        """Run a test on the service, and wait for it. Ctrl-C cancels the job.

        Parameters
        ----------
        data
            What a reader returned, or the id of an upload.
        null, statistic, progress, **options
            As for `fewrs_ray.run`. Components must be built in, or installed as plug-ins.

        Returns
        -------
        Result
            The same as `fewrs_ray.run` gives for that seed.
        """
        with self._running(self._job_body(data, null, statistic, options)) as job:
            return self.result(job, progress=progress)

    def dry_run(
        self, data: Dataset | str, *, null: Any = None, statistic: Any, **options: Any
    ) -> DryRun:
        """What `run` would need on the service: resamples, memory, chains a node and time."""
        body = self._job_body(data, null, statistic, options)
        return cast(DryRun, self._service.json("POST", "v1/dry-runs", content=body))

    def upload(
        self,
        data: Dataset | str | PathLike[str],
        *,
        kind: str | None = None,
        labels: str | PathLike[str] | None = None,
        **options: Any,
    ) -> str:
        """Store data on the service.

        Parameters
        ----------
        data
            What a reader returned, or the path of a file for the service to read.
        kind
            For a file: "graph", "transactions" or "table".
        labels
            For a graph's file: the path of its labels.
        **options
            For a file: the options of its kind's reader.

        Returns
        -------
        str
            The upload's id, which equal data shares.
        """
        with bodies.upload_form(data, labels, options | {"kind": kind}) as form:
            return str(self._service.json("POST", "v1/datasets", **form)["id"])

    def submit(
        self,
        data: Dataset | str | None = None,
        *,
        null: Any = None,
        statistic: Any = None,
        **options: Any,
    ) -> str:
        """Queue a job, and return at once.

        Parameters
        ----------
        data, null, statistic, **options
            As for `run`. In their place, `reuse=JOB` extends a job or decides it again.

        Returns
        -------
        str
            The job's id, which the other methods take as `job`.
        """
        return self._submit(self._job_body(data, null, statistic, options), secrets.token_hex(16))

    def status(self, job: str) -> JobStatus:
        """The job's `state`, `progress`, times and `error`."""
        return cast(JobStatus, self._service.json("GET", _job_path(job)))

    def result(self, job: str, *, progress: Callable[[Progress], None] | None = None) -> Result:
        """Wait for the job to end, and return its Result. `progress` is told of each change."""
        shown = None
        for status in self._statuses(job):
            if progress and status["progress"] != shown:
                shown = status["progress"]
                progress(from_stored(Progress, shown))
        if status["error"]:
            raise error_of(status["error"]["status"], status["error"]["detail"])
        if status["state"] == "cancelled":
            raise Cancelled(f"The job {job} was cancelled.")
        return Result.from_dict(self._service.json("GET", _job_path(job, "/result")))

    def resamples(self, job: str, *, holdout: bool = False) -> "pa.Table":
        """One row for each resample of a job that succeeded, then the holdout if asked for."""
        import pyarrow as pa

        response = self._service.request(
            "GET", _job_path(job, "/resamples"), params={"holdout": holdout}
        )
        return pa.ipc.open_stream(response.content).read_all()

    def cancel(self, job: str) -> None:
        """Stop a job. It keeps its resamples, so `submit(reuse=job)` continues it."""
        self._service.request("POST", _job_path(job, "/cancel"))

    def jobs(self, *, state: State | None = None, dataset: str | None = None) -> list[JobStatus]:
        """The status of every job, newest first; or of those in one state, or on one upload."""
        return self._listed("jobs", state=state, dataset=dataset)

    def datasets(self) -> list[dict[str, Any]]:
        """Every upload, newest first, with its `id`, `kind`, `name`, `summary` and `notes`."""
        return self._listed("datasets")

    def delete(self, job: str) -> None:
        """Remove a finished job, with its result and its resamples."""
        self._service.request("DELETE", _job_path(job))

    def delete_dataset(self, dataset: str) -> None:
        """Remove an upload that no unfinished job needs. Its jobs' results stay."""
        self._service.request("DELETE", f"v1/datasets/{quote(dataset, safe='')}")

    def close(self) -> None:
        """Close the connection. Jobs go on."""
        self._service.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _running(self, body: str, job: str | None = None) -> Iterator[str]:
        """Submits a job, unless it has its id already, and cancels it on Ctrl-C."""
        key = secrets.token_hex(16)
        try:
            job = job or self._submit(body, key)
            yield job
        except KeyboardInterrupt:
            with suppress(FewrsError):
                # If the answer to the submission was cut off, its key still finds the job.
                job = job or self._submit(body, key, patiently=False)
                self._service.request("POST", _job_path(job, "/cancel"), patiently=False)
            raise

    def _listed(self, what: str, **wanted: str | None) -> list[Any]:
        query = {name: value for name, value in wanted.items() if value is not None}
        page = self._service.json("GET", f"v1/{what}", params=query)
        found: list[Any] = page[what]
        while page["next"] is not None:
            page = self._service.json("GET", f"v1/{what}", params=query | {"cursor": page["next"]})
            found += page[what]
        return found

    def _job_body(self, data: Any, null: Any, statistic: Any, options: dict[str, Any]) -> str:
        test = bodies.described_test(null, statistic, options)
        if isinstance(data, Dataset):
            # What is plainly wrong is refused before a long upload.
            Options(**{key: test[key] for key in test.keys() & Options.__dataclass_fields__})
            data = self.upload(data)
        if data is not None and not isinstance(data, str):
            raise bodies.not_a_dataset()
        return bodies.as_json(test if data is None else test | {"dataset": data})

    def _submit(self, body: str, key: str, *, patiently: bool = True) -> str:
        headers = {"Idempotency-Key": key, "Content-Type": "application/json"}
        sent = {"content": body, "headers": headers, "patiently": patiently}
        return str(self._service.json("POST", "v1/jobs", **sent)["id"])

    def _statuses(self, job: str) -> Iterator[JobStatus]:
        """Each change until the job has finished. A restart of the service ends its events."""
        while not (status := self.status(job))["finished"]:
            yield status
            for status in cast(
                Iterator[JobStatus], self._service.events(_job_path(job, "/events"))
            ):
                yield status
                if status["finished"]:
                    return
            time.sleep(_SECONDS_BEFORE_FOLLOWING_AGAIN)
        yield status


def _job_path(job: str, part: str = "") -> str:
    return f"v1/jobs/{quote(job, safe='')}{part}"
