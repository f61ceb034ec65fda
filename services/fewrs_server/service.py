"""What the service can do, with no word of HTTP routing. The routes and the page both call it."""

import hashlib
import json
import math
import secrets
import shutil
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from fewrs_ray.core.protocols import Dataset, Tick
from fewrs_ray.core.records import DryRun
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver.dry_run import estimate_needs
from fewrs_ray.driver.stored_spec import is_second_look
from fewrs_ray.engines.choice import Placement
from fewrs_ray.inference.plans import MOST_RESAMPLES
from fewrs_ray.store import files
from fewrs_ray.store.folder import HEADER, HUB, OBSERVED, RESAMPLES, read_run
from fewrs_server.core.database import Database
from fewrs_server.core.logs import log_fault
from fewrs_server.core.problems import Problem, unavailable
from fewrs_server.core.settings import Settings
from fewrs_server.jobs import admission
from fewrs_server.jobs.cluster import Cluster
from fewrs_server.jobs.runner import Runner
from fewrs_server.jobs.stored import Job, Jobs
from fewrs_server.uploads.datasets import Datasets, StoredDataset
from fewrs_server.uploads.drafts import Drafts

_MOST_SECONDS_BETWEEN_EXPIRIES = 600
_LARGE_DATASET_BYTES = 1 << 26


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        database = Database(Path(settings.state, "service.sqlite"))
        self.jobs = Jobs(database, settings.folder("jobs"))
        self.datasets = Datasets(database, settings.folder("datasets"))
        self.drafts = Drafts(settings.folder("drafts"))
        self.cluster = Cluster(settings)
        self.runner = Runner(self.jobs, self.datasets, self.cluster, settings)
        self.stopping = threading.Event()
        self._admitting, self._preparing_large = threading.Lock(), threading.Lock()
        self._expired_at = -math.inf
        shutil.rmtree(settings.folder("uploads"))
        self.datasets.recover()
        self.jobs.recover()

    @property
    def is_ready(self) -> bool:
        return self.cluster.is_usable and not self.stopping.is_set()

    def submit(self, body: Mapping[str, Any], key: str | None = None) -> Job:
        fingerprint = hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
        if earlier := self._repeat_or_room(key, fingerprint):
            return earlier
        admitted, reused = self._admit(body)
        seconds = self._require_room(admitted)
        job_id, spec = secrets.token_hex(6), admitted.prepared.spec.to_dict()
        try:
            if reused:
                _copy_run(self.jobs.folder(reused.id), self.jobs.folder(job_id))
            with self._admitting:
                if earlier := self._repeat_or_room(key, fingerprint):
                    return earlier
                self.datasets.touch(self.datasets.get(admitted.dataset.id).id)
                self.runner.hand_over(job_id, admitted, seconds)
                job = self.jobs.add(
                    id=job_id,
                    dataset=admitted.dataset.id,
                    dataset_name=admitted.dataset.latest_name,
                    source=admitted.dataset.source,
                    spec=spec,
                    placement=admitted.placement,
                    small=admitted.is_small,
                    reuse=reused and reused.id,
                    second_look=bool(
                        reused and (reused.second_look or is_second_look(reused.spec, spec))
                    ),
                    key=key,
                    fingerprint=fingerprint,
                    total=admitted.prepared.spec.options.plan.n_resamples,
                )
        finally:
            self.jobs.drop_folder_if_deleted(job_id)
        self.runner.wake()
        return job

    def dry_run(self, body: Mapping[str, Any], tick: Tick) -> DryRun:
        admitted, _ = self._admit(body)
        if not self.is_ready:
            raise unavailable()
        placement = Placement(engine="ray", **admitted.placement)
        return estimate_needs(admitted.prepared, placement, tick)

    @contextmanager
    def opened(self, dataset: StoredDataset) -> Iterator[Dataset]:
        """Large ones take turns, for preparing one needs memory."""
        with self._preparing_large if dataset.bytes > _LARGE_DATASET_BYTES else nullcontext():
            yield self.datasets.load(dataset)

    def cancel(self, job_id: str) -> Job:
        """A finished job stays as it is."""
        self.runner.cancel(self.jobs.get(job_id).id)
        return self.jobs.get(job_id)

    def delete_dataset(self, dataset_id: str) -> None:
        with self._admitting:
            dataset = self.datasets.get(dataset_id)
            if self.jobs.any_needs(dataset.id):
                detail = "An unfinished job needs this data set. Wait for it, or cancel it."
                raise Problem(409, "dataset-in-use", detail)
            self.datasets.delete(dataset)
        for draft in self.drafts.behind(dataset.id):
            self.drafts.drop(draft)

    def expire_when_due(self) -> None:
        keep = self.settings.keep_seconds
        if time.monotonic() - self._expired_at < min(keep / 4, _MOST_SECONDS_BETWEEN_EXPIRIES):
            return
        self._expired_at = time.monotonic()
        try:
            self.drafts.expire()
            with suppress(Problem):  # A user was quicker.
                for job in self.jobs.finished_before(time.time() - keep):
                    self.jobs.delete(job.id)
                for dataset in self.datasets.unused_since(time.time() - keep):
                    self.delete_dataset(dataset.id)
        except Exception as error:
            log_fault("cannot remove what has expired", error)

    def _require_room(self, admitted: admission.Admitted) -> float:
        """In memory and in time. Returns the seconds that it should take on an idle cluster."""
        at_once, at_most = 1, admitted.placement.get("workers", MOST_RESAMPLES)
        if self.is_ready:  # Otherwise the job waits, and the check of memory is its first step.
            from fewrs_ray.engines import ray_autoscaler  # Only the launcher may import Ray first.

            at_once = admitted.require_a_node()
            at_most = at_most if ray_autoscaler.largest_node() else at_once
        admitted.require_time(at_most, self.settings.max_job_hours)
        return admitted.expected_seconds(at_once)

    def _admit(self, body: Mapping[str, Any]) -> tuple[admission.Admitted, Job | None]:
        asked, reused, n_stored = admission.checked_keys(body), None, 0
        if "reuse" in asked:
            reused = self.jobs.get(asked["reuse"])
            if reused.finished is None:
                detail = "The job to reuse has not finished. Wait for it, or cancel it."
                raise Problem(409, "job-unfinished", detail)
            n_stored = _count_stored(self.jobs.folder(reused.id))
            asked = admission.inherit(reused, n_stored, asked)
        dataset = self.datasets.get(asked["dataset"])
        spec = admission.spec_of(asked, dataset.kind)
        admission.require_few_enough(spec, most := self.settings.max_resamples)
        with self.opened(dataset) as data:
            admitted = admission.admit(
                asked, dataset, data, spec, n_stored=n_stored, most_resamples=most
            )
        if reused:
            admission.require_same_resamples(reused, admitted)
        return admitted, reused

    def _repeat_or_room(self, key: str | None, fingerprint: str) -> Job | None:
        """The job that this request already made, if any. Otherwise the queue must have room."""
        if key and (earlier := self.jobs.with_key(key)):
            if earlier.fingerprint != fingerprint:
                detail = "This Idempotency-Key was used for another job. Give each job its own."
                raise Problem(409, "key-reused", detail)
            return earlier
        if self.jobs.count("queued") >= self.settings.queue:
            detail = f"The queue is full, at {self.settings.queue:,} waiting. Try again shortly."
            raise Problem(429, "queue-full", detail, {"Retry-After": "1"})
        return None


def _count_stored(folder: Path) -> int:
    return read_run(folder).n_leading(Role.RESAMPLE) if (folder / HEADER).exists() else 0


def _copy_run(source: Path, target: Path) -> None:
    target.mkdir()
    for name in (HEADER, OBSERVED, HUB, RESAMPLES):
        if (source / name).exists():
            with files.replacing(target / name) as draft:
                shutil.copyfile(source / name, draft)
