"""Takes jobs from the queue and runs each on a thread, which drives its tasks on Ray."""

import json
import sqlite3
import threading
import time
from dataclasses import dataclass, field

from fewrs_ray.core.errors import Cancelled, InputError, counted
from fewrs_ray.core.records import JobProgress
from fewrs_ray.driver.execute import Progress
from fewrs_ray.driver.job import run_job
from fewrs_ray.driver.redecide import SECOND_LOOK
from fewrs_ray.engines.choice import Placement
from fewrs_ray.report.formats import duration
from fewrs_ray.spec import JobSpec
from fewrs_ray.store import files
from fewrs_ray.store.folder import RESULT, open_run
from fewrs_server.core.logs import log, log_fault
from fewrs_server.core.metrics import RESAMPLES
from fewrs_server.core.problems import Problem, is_full_disk, problem_of
from fewrs_server.core.settings import Settings
from fewrs_server.jobs.admission import Admitted
from fewrs_server.jobs.cluster import Cluster
from fewrs_server.jobs.forecast import ending_times
from fewrs_server.jobs.stored import Job, Jobs
from fewrs_server.uploads.datasets import Datasets

_SMALL_LANE = 2
_SECONDS_IN_THE_SMALL_LANE = 10
_MOST_OVERSTAYING = 6
_SECONDS_BETWEEN_FORECASTS = 1
_SECONDS_BETWEEN_WRITES_TO_A_FULL_DISK = 3
_SECONDS_FOR_RAY_TO_GO_DOWN = 2
_MOST_BYTES_KEPT_PREPARED = 1 << 26


@dataclass
class _Run:
    job: Job
    in_small_lane: bool
    most_hours: float
    seconds_left: float | None
    done: int | None = None
    since: float = field(default_factory=time.monotonic)
    halt: threading.Event = field(default_factory=threading.Event)

    def tick(self) -> None:
        if self.halt.is_set():
            raise Cancelled("The job was stopped.")
        if time.monotonic() - self.since > self.most_hours * 3600:
            detail = (
                f"The job was stopped after {duration(self.most_hours * 3600)}, the limit of "
                f"--max-job-hours. It keeps {counted(self.done or 0, 'finished resample')}: "
                f'continue it on its page, or submit {{"reuse": "{self.job.id}"}}.'
            )
            raise Problem(422, "time-limit", detail)


class Runner:
    def __init__(
        self, jobs: Jobs, datasets: Datasets, cluster: Cluster, settings: Settings
    ) -> None:
        self._jobs, self._datasets, self._cluster = jobs, datasets, cluster
        self._most_at_once, self._most_hours = settings.jobs, settings.max_job_hours
        self._expected: dict[str, float] = {}
        """The seconds that each waiting job would take alone. A restart forgets them."""
        self._forecast: tuple[float, dict[str, float]] = (0, {})
        self._runs: dict[str, _Run] = {}
        self._admitted: dict[str, Admitted] = {}
        self._changed = threading.Condition()
        self._stopped = False

    def start(self) -> None:
        threading.Thread(target=self._schedule, name="scheduler", daemon=True).start()

    def hand_over(self, job_id: str, admitted: Admitted, seconds: float) -> None:
        """Spares the job a second preparation, unless much data is waiting already."""
        with self._changed:
            self._expected[job_id] = seconds
            held = sum(one.dataset.bytes for one in self._admitted.values())
            if held <= _MOST_BYTES_KEPT_PREPARED:
                self._admitted[job_id] = admitted

    def progress_of(self, job: Job) -> JobProgress:
        """It takes no lock, since it is asked often, and by the thread that serves requests."""
        progress = JobProgress(done=job.done, total=job.total, phase=job.phase, seconds_left=0)
        if job.finished:
            return progress
        run = self._runs.get(job.id)
        left = run.seconds_left if run else self._ending_time(job.id)
        progress["seconds_left"] = left and round(left, 1 if left < 10 else 0)
        if job.state == "queued":
            progress["ahead"] = self._jobs.count_ahead(job)
        return progress

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def cancel(self, job_id: str) -> None:
        with self._changed:
            self._jobs.finish(job_id, "cancelled")
            self._admitted.pop(job_id, None)
            self._expected.pop(job_id, None)
            if run := self._runs.get(job_id):
                run.halt.set()

    def stop(self) -> None:
        """Running jobs go back to the queue, and the next process takes them up."""
        with self._changed:
            self._stopped = True
            for run in self._runs.values():
                run.halt.set()
            self._changed.wait_for(lambda: not self._runs, timeout=4)
        self._jobs.requeue_running(crashed=False)

    def _ending_time(self, job_id: str) -> float | None:
        expected = self._expected.copy()
        if job_id not in expected:
            return None
        made, ends = self._forecast
        if job_id not in ends or time.monotonic() - made > _SECONDS_BETWEEN_FORECASTS:
            running = [run.seconds_left or 0 for run in self._runs.copy().values()]
            queued = {one: expected.get(one, 0) for one in self._jobs.queue()}
            ends = ending_times(running, queued, self._most_at_once)
            self._forecast = time.monotonic(), ends
        return ends.get(job_id, expected[job_id])

    def _schedule(self) -> None:
        while not self._stopped:
            with self._changed:
                try:
                    if not self._stopped and self._start_one():
                        continue
                except sqlite3.Error as error:
                    log_fault("cannot start a job", error)
                self._changed.wait(1)

    def _start_one(self) -> bool:
        in_lane = [run for run in self._runs.values() if run.in_small_lane]
        small_only = len(self._runs) - len(in_lane) >= self._most_at_once
        # A job that only looked small must not block the lane, so it soon stops counting.
        recent = sum(time.monotonic() - run.since < _SECONDS_IN_THE_SMALL_LANE for run in in_lane)
        if small_only and (recent >= _SMALL_LANE or len(in_lane) - recent >= _MOST_OVERSTAYING):
            return False
        job = self._jobs.next_in_queue(small_only=small_only)
        if job is None or not self._jobs.start(job.id):
            return False
        log("job started", job=job.id)
        run = self._runs[job.id] = _Run(
            job, small_only, self._most_hours, self._expected.get(job.id)
        )
        self._expected.pop(job.id, None)
        threading.Thread(target=self._see_through, args=(run,), name=job.id, daemon=True).start()
        return True

    def _see_through(self, run: _Run) -> None:
        try:
            while not run.halt.is_set():
                try:
                    if self._conclude(run):
                        return
                except Exception as error:
                    # What was finished is on disk, so the job goes on once there is room.
                    log_fault("cannot write", error, job=run.job.id)
                    waiting = Progress(run.done or 0, run.job.total, "waiting for disk space")
                    self._jobs.report(run.job.id, waiting)
                    run.halt.wait(_SECONDS_BETWEEN_WRITES_TO_A_FULL_DISK)
        finally:
            with self._changed:
                del self._runs[run.job.id]
                self._changed.notify_all()
            self._jobs.drop_folder_if_deleted(run.job.id)

    def _conclude(self, run: _Run) -> bool:
        """Whether the job ended. Raises if the disk is full or the outcome cannot be recorded."""
        try:
            self._compute(run)
        except Exception as error:
            if is_full_disk(error):
                raise
            if not isinstance(error, InputError | Problem):
                # It may be the first sign that Ray is lost, which is no fault of the job.
                if run.halt.wait(_SECONDS_FOR_RAY_TO_GO_DOWN) or self._cluster.refuses():
                    return False
                log_fault("fault in a job", error, job=run.job.id)
            self._jobs.finish(run.job.id, "failed", problem_of(error))
        else:
            self._jobs.finish(run.job.id, "succeeded")
        return True

    def _compute(self, run: _Run) -> None:
        job = run.job

        def report(progress: Progress) -> None:
            if run.done is not None:
                RESAMPLES.inc(max(0, progress.done - run.done))
            run.done = progress.done
            if progress.seconds_left is not None:
                run.seconds_left = progress.seconds_left
            self._jobs.report(job.id, progress)

        with self._changed:
            admitted = self._admitted.pop(job.id, None)
        prepared = admitted.prepared if admitted else None
        data = (
            prepared.work.data if prepared else self._datasets.load(self._datasets.get(job.dataset))
        )
        asked, placement = (
            prepared or JobSpec.from_dict(job.spec),
            Placement(engine="ray", **job.placement),
        )
        with open_run(self._jobs.folder(job.id)) as folder:
            result = run_job(
                data, asked, placement, folder, report=report, tick=run.tick, name=job.id
            )
            if job.second_look:
                result["warnings"].append(SECOND_LOOK)
            files.write_text(folder.path / RESULT, json.dumps(result))
        report(Progress(len(result["null_maxima"]), job.total, "deciding", 0))
