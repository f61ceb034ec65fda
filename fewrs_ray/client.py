"""The client of `fewrs-server`."""

import json
import os
import secrets
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import httpx

from fewrs_ray.core.errors import Cancelled, FewrsError, InputError, quoted
from fewrs_ray.core.hosts import is_loopback
from fewrs_ray.core.protocols import Component, Dataset
from fewrs_ray.custom import CUSTOM
from fewrs_ray.driver.execute import Progress
from fewrs_ray.result import Result
from fewrs_ray.spec import Options
from fewrs_ray.store.datasets import save_dataset

if TYPE_CHECKING:
    import pyarrow as pa

_SECONDS_TO_RIDE_OUT = 180
_AWAY = (502, 503, 504)
_SET_BY_THE_SERVICE = ("engine", "address", "memory")
# Reading a large upload, or trying a large job, takes minutes. A GET is answered at once.
_TIMEOUTS = {"GET": httpx.Timeout(120, connect=10), "POST": httpx.Timeout(None, connect=10)}


class Client:
    """Runs tests on a `fewrs-server`. The token, if it needs one, may be left in FEWRS_TOKEN.

    A request that the service refuses raises InputError; any other failure, FewrsError.
    """

    def __init__(self, url: str, token: str | None = None) -> None:
        self._url = _parsed(url)
        token = token or os.environ.get("FEWRS_TOKEN")
        if token and not (token.isascii() and token.isprintable() and " " not in token):
            raise InputError("The token must be ASCII letters, digits or signs, with no space.")
        self._http = httpx.Client(
            base_url=self._url,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            # Naming a transport turns off the proxies of the environment.
            transport=httpx.HTTPTransport() if is_loopback(self._url.host) else None,
        )
        self._has_answered = False

    def run(
        self,
        data: Dataset | str,
        *,
        null: Any,
        statistic: Any,
        progress: Callable[[Progress], None] | None = None,
        **options: Any,
    ) -> Result:
        """As `fewrs_ray.run`, on data or on the id of an upload. Ctrl-C cancels the job."""
        body, key = self._job_body(data, null, statistic, options), secrets.token_hex(16)
        job = None
        try:
            job = self._submit(body, key)
            return self.result(job, progress=progress)
        except KeyboardInterrupt:
            with suppress(httpx.HTTPError, LookupError, ValueError):
                # If the answer to the submission was cut off, its key still finds the job.
                headers = {"Idempotency-Key": key}
                job = job or self._http.post("v1/jobs", content=body, headers=headers).json()["id"]
                self._http.post(_job_path(job, "/cancel"))
            raise

    def dry_run(
        self, data: Dataset | str, *, null: Any, statistic: Any, **options: Any
    ) -> dict[str, Any]:
        """What `run` would need on the service: resamples, memory, chains a node and time."""
        body = self._job_body(data, null, statistic, options)
        return self._json("POST", "v1/dry-runs", content=body)

    def upload(
        self,
        data: Dataset | str | PathLike[str],
        *,
        kind: str | None = None,
        labels: str | PathLike[str] | None = None,
        **options: Any,
    ) -> str:
        """Store data on the service, and return its id.

        A file is read by the service, as data of this `kind`, with its reader's `options`.
        """
        with ExitStack() as stack:
            if isinstance(data, Dataset):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory()), data.kind)
                save_dataset(data, path)
                paths: dict[str, Any] = {"arrow": path, "labels": labels}
            elif isinstance(data, str | PathLike):
                paths = {"file": data, "labels": labels}
            else:
                raise _not_a_dataset()
            try:
                parts = {
                    name: stack.enter_context(Path(path).open("rb"))
                    for name, path in paths.items()
                    if path is not None
                }
            except OSError as error:
                raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from error
            fields = {
                name: value if isinstance(value, str) else _as_json(value)
                for name, value in (options | {"kind": kind}).items()
                if value is not None
            }
            return str(self._json("POST", "v1/datasets", data=fields, files=parts)["id"])

    def submit(
        self,
        data: Dataset | str | None = None,
        *,
        null: Any = None,
        statistic: Any = None,
        **options: Any,
    ) -> str:
        """Queue a job and return its id. `reuse=JOB` extends a job, or decides it again."""
        return self._submit(self._job_body(data, null, statistic, options), secrets.token_hex(16))

    def status(self, job: str) -> dict[str, Any]:
        """The job's `state`, `progress`, times and `error`."""
        return self._json("GET", _job_path(job))

    def result(self, job: str, *, progress: Callable[[Progress], None] | None = None) -> Result:
        """Wait for the job to end."""
        pause, shown = 0.02, None
        while True:
            status = self.status(job)
            if progress and status["progress"] != shown:
                shown = status["progress"]
                progress(Progress(shown["done"], shown["total"], shown["phase"]))
            if status["state"] == "succeeded":
                return Result.from_dict(self._json("GET", _job_path(job, "/result")))
            if status["state"] == "failed":
                raise _error(status["error"]["status"], status["error"]["detail"])
            if status["state"] == "cancelled":
                raise Cancelled(f"The job {job} was cancelled.")
            time.sleep(pause := min(1.5 * pause, 0.5))

    def resamples(self, job: str, *, holdout: bool = False) -> "pa.Table":
        """One row for each resample of a job that succeeded, then the holdout if asked for."""
        import pyarrow as pa

        response = self._request("GET", _job_path(job, "/resamples"), params={"holdout": holdout})
        return pa.ipc.open_stream(response.content).read_all()

    def cancel(self, job: str) -> None:
        self._request("POST", _job_path(job, "/cancel"))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _job_body(self, data: Any, null: Any, statistic: Any, options: dict[str, Any]) -> str:
        for name in _SET_BY_THE_SERVICE:
            if options.pop(name, None) is not None:
                raise InputError(f"The service chooses where jobs run. Leave out --{name}.")
        for role, given in (("null", null), ("statistic", statistic)):
            if given is not None:
                options[role] = _described(role, given)
        if data is not None and not isinstance(data, str | Dataset):
            raise _not_a_dataset()
        if isinstance(data, Dataset):
            # What is plainly wrong is refused before a long upload.
            Options(**{key: options[key] for key in options.keys() & Options.__dataclass_fields__})
            data = self.upload(data)
        return _as_json(options if data is None else options | {"dataset": data})

    def _submit(self, body: str, key: str) -> str:
        headers = {"Idempotency-Key": key, "Content-Type": "application/json"}
        return str(self._json("POST", "v1/jobs", content=body, headers=headers)["id"])

    def _json(self, method: str, path: str, **parts: Any) -> dict[str, Any]:
        response = self._request(method, path, **parts)
        with suppress(ValueError):
            if isinstance(content := response.json(), dict):
                return content
        raise FewrsError(f"{self._url} does not answer as a fewrs-server. Check the URL.")

    def _request(self, method: str, path: str, **parts: Any) -> httpx.Response:
        """Every request of ours is safe to repeat, so a restart or a full queue is waited out."""
        deadline = None
        while True:
            try:
                response = self._http.request(method, path, timeout=_TIMEOUTS[method], **parts)
            except httpx.TransportError as error:
                failure, pause = self._unreachable(error), 0.5
                if not self._has_answered:
                    raise failure from error
            else:
                self._has_answered = True
                if response.is_success:
                    return response
                failure, pause = self._refusal(response), _retry_after(response)
                if response.status_code == httpx.codes.TOO_MANY_REQUESTS:
                    deadline = None
                elif response.status_code not in _AWAY:
                    raise failure
            deadline = deadline or time.monotonic() + _SECONDS_TO_RIDE_OUT
            if time.monotonic() > deadline:
                raise failure
            time.sleep(pause)

    def _unreachable(self, error: Exception) -> FewrsError:
        return FewrsError(
            f"Nothing answers at {self._url} ({error or type(error).__name__}). "
            "Start fewrs-server, or check the URL."
        )

    def _refusal(self, response: httpx.Response) -> FewrsError:
        try:
            detail = str(response.json()["detail"])
        except (ValueError, LookupError, TypeError):
            detail = f"{self._url} answered {response.status_code}. Is it a fewrs-server?"
        return _error(response.status_code, detail)


def _error(status: int, detail: str) -> FewrsError:
    return InputError(detail) if 400 <= status < 500 else FewrsError(detail)


def _not_a_dataset() -> InputError:
    return InputError(
        "The service takes graphs, transactions and tables. "
        "First read the data with read_graph, read_transactions or read_table."
    )


def _described(role: str, given: object) -> object:
    if isinstance(given, str | Mapping):
        return given
    if isinstance(given, type) and issubclass(given, Component):
        raise InputError(f"The {role} is a class. Call it: {role}={given.__name__}().")
    if isinstance(given, Component) and given.name != CUSTOM:
        return given.to_dict()
    raise InputError(
        f"No code crosses HTTP, so the {role} must be one that the service knows by name. "
        "Run your own with fewrs_ray.run, or have the operator install it as a plug-in."
    )


def _as_json(content: object) -> str:
    def plain(value: Any) -> object:
        if isinstance(value, Mapping):
            return dict(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        raise InputError(f"{quoted(value)} cannot be sent to the service. Give plain values.")

    return json.dumps(content, default=plain)


def _job_path(job: str, part: str = "") -> str:
    return f"v1/jobs/{quote(job, safe='')}{part}"


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("Retry-After", "")
    return min(float(seconds), 60) if seconds.isdecimal() else 1


def _parsed(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        parsed = httpx.URL(url if "://" in url else f"http://{url}")
        if parsed.scheme in ("http", "https") and parsed.host:
            return parsed
    raise InputError(f"{quoted(url)} is not a service's URL. Write it as http://localhost:8000.")
