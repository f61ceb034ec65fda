"""The command's client, which remembers its job in the `--out` folder and takes it up again."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fewrs_ray.client.bodies import as_json
from fewrs_ray.client.methods import Client
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.driver.execute import Progress
from fewrs_ray.driver.job import LEFT_OPEN
from fewrs_ray.driver.redecide import PLAN_OPTIONS
from fewrs_ray.result import Result
from fewrs_ray.spec import JobSpec
from fewrs_ray.store import files
from fewrs_ray.store.folder import HEADER, make_empty_folder

JOB = "job.json"


class ContinuingClient(Client):
    def __init__(self, url: str, folder: Path | None) -> None:
        super().__init__(url)
        self._folder = folder
        self._earlier = _read_note(folder) if folder else None
        if folder and not self._earlier:
            make_empty_folder(folder)

    def continue_or_run(
        self,
        data: Dataset,
        spec: JobSpec,
        placing: Mapping[str, Any],
        progress: Callable[[Progress], None],
    ) -> Result:
        asked = json.loads(as_json(spec.to_dict() | {"dataset": self.upload(data)}))
        body, job = self._next_step(asked, spec)
        with self._running(as_json({**body, **placing}), job) as job:
            if self._folder:
                note = files.stamp("job") | {"job": job, "asked": asked}
                files.write_text(self._folder / JOB, json.dumps(note, indent=2))
            return self.result(job, progress=progress)

    def _next_step(self, asked: dict[str, Any], spec: JobSpec) -> tuple[dict[str, Any], str | None]:
        """What to submit, or the job that needs only to be waited for."""
        if not (self._folder and self._earlier):
            return asked, None
        job, before = self._earlier["job"], self._earlier["asked"]
        try:
            state = self.status(job)["state"]
        except InputError:
            raise InputError(
                f"{self._folder} belongs to the job {job}, which this service does not have. It "
                "may have expired. Name the service that ran it, or choose another --out."
            ) from None
        # As in a run that resumes here, what is left open stays as it was settled.
        changes = {
            name: value
            for name, value in asked.items()
            if value != before.get(name, value) and (name, value) not in LEFT_OPEN.items()
        }
        if not changes:
            return {"reuse": job}, None if state in ("cancelled", "failed") else job
        if changes.keys() & PLAN_OPTIONS and not spec.options.power_factor:
            changes["n_resamples"] = asked["n_resamples"] or spec.options.plan.n_resamples
        return changes | {"reuse": job}, None


def _read_note(folder: Path) -> dict[str, Any] | None:
    """None also where a run of this machine's own has since taken the folder."""
    path = folder / JOB
    if not path.is_file() or (folder / HEADER).exists():
        return None
    try:
        note = files.check_stamp(json.loads(path.read_bytes()), "job", path)
        return {"job": str(note["job"]), "asked": dict(note["asked"])}
    except (OSError, json.JSONDecodeError, UnicodeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged. Run again with another --out.") from error
