"""Works off a backlog on an engine."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from fewrs_ray.core.protocols import Tick
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import tasks
from fewrs_ray.driver.backlog import Backlog
from fewrs_ray.driver.dispatch import Dispatcher, Task
from fewrs_ray.driver.pace import Pace, chains_at_once
from fewrs_ray.driver.prepare import nanoseconds_each
from fewrs_ray.engines.base import Engine, Finished

_BATCH_SECONDS = 0.2
_SECONDS_BETWEEN_ESTIMATES = 1


@dataclass(frozen=True)
class Progress:
    """`done` of the `total` resamples are finished, and stored if the run has a folder.

    `seconds_left` is an estimate, which assumes that a run that may stop early does not. `ahead`
    counts the jobs before this one in a service's queue.
    """

    done: int
    total: int
    phase: str
    seconds_left: float | None = None
    ahead: int | None = None


class Execution:
    def __init__(self, work: tasks.Workload, backlog: Backlog, engine: Engine, memory: int) -> None:
        self.backlog, self.engine = backlog, engine
        self.ledger, self.options = backlog.ledger, backlog.options
        self.dispatcher = Dispatcher(engine, memory)
        engine.obstacle(self.dispatcher.memory)  # Refuses a job too large before its data is sent.
        self.shared_work, self.shared_hub = engine.share(work), None
        self.awaits_hub = work.resampler.starts_at_hub(self.options.start)
        if self.awaits_hub and self.ledger.hub is not None:
            self.shared_hub, self.awaits_hub = engine.share(self.ledger.hub), False
        self.openers = self._openers()
        self.seconds_each: float | None = None
        self.pace = Pace(nanoseconds_each(work) / 1e9)

    def run(self, report: Callable[[Progress], None], tick: Tick, workers: int | None) -> None:
        shown, due = None, 0.0
        while True:
            obstacle = self.engine.obstacle(self.dispatcher.memory)
            if obstacle:
                self.pace.restart()
            state = (self.backlog.done, self.backlog.total, obstacle or self._phase())
            if state != shown or time.monotonic() > due:
                shown, due = state, time.monotonic() + _SECONDS_BETWEEN_ESTIMATES
                report(Progress(*state, self._seconds_left(workers)))
            tick()
            self._fill()
            if self.dispatcher.idle:
                return
            follow_ups = self.dispatcher.harvest()
            if self.engine.runs_in_background and not self.options.may_stop:
                # Workers get their next task before the disk is waited for.
                self._fill()
            for follow_up in follow_ups:
                follow_up()
            if follow_ups and self.backlog.can_stop_early():
                return

    def _seconds_left(self, workers: int | None) -> float:
        backlog, at_once = (
            self.backlog,
            chains_at_once(self.engine, self.dispatcher.memory, workers),
        )
        n_holdout = max(0, backlog.n_holdout - len(self.ledger.records[Role.HOLDOUT]))
        n_left = backlog.total - backlog.done + n_holdout
        return self.pace.seconds_left(n_left, at_once, with_hub=self.awaits_hub)

    def _fill(self) -> None:
        self.dispatcher.fill(self._next_task, self._n_ready, self.seconds_each)

    def _n_ready(self) -> int:
        unassigned = sum(map(len, self.backlog.unassigned.values()))
        return len(self.openers) + (0 if self.awaits_hub else unassigned)

    def _openers(self) -> list[Task]:
        """The observed statistic and the hub chain, which may run side by side."""
        shared, openers = (self.shared_work,), []
        if self.ledger.observed is None:
            openers.append(Task("observed", tasks.observe, shared, self._keep_observed))
        if self.awaits_hub:
            openers.append(Task("hub", tasks.run_hub, shared, self._keep_hub))
        return openers

    def _phase(self) -> str:
        if self.awaits_hub:
            return "hub"
        if self.ledger.observed is None:
            return "observed"
        if not self.backlog.holdout_is_complete():
            return "holdout"
        return (
            "resampling until the verdict is clear"
            if self.options.plan.stops_itself
            else "resampling"
        )

    def _next_task(self) -> Task | None:
        if self.openers:
            return self.openers.pop(0)
        role = next((role for role, numbers in self.backlog.unassigned.items() if numbers), None)
        if self.awaits_hub or role is None:
            return None
        queue = self.backlog.unassigned[role]
        numbers = [queue.popleft() for _ in range(self._batch_size(len(queue)))]
        span = f"{numbers[0]}" if len(numbers) == 1 else f"{numbers[0]}-{numbers[-1]}"
        arguments = (self.shared_work, self.shared_hub, role, numbers)
        return Task(f"{role.name.lower()} {span}", tasks.resample, arguments, self._keep_records)

    def _batch_size(self, left: int) -> int:
        """Quick resamples go in batches, which shrink towards the end so that workers end level."""
        if self.seconds_each is None:
            return 1
        cpus = max(1, sum(node.cpus for node in self.engine.nodes()))
        size = min(int(_BATCH_SECONDS / self.seconds_each), -(-left // (2 * cpus - 1)))
        return max(1, min(size, self.backlog.done) if self.options.may_stop else size)

    def _keep_observed(self, finished: Finished, declared: int) -> None:
        self.backlog.plan_holdout(finished.value)
        self.ledger.keep_observed(finished.value)

    def _keep_hub(self, finished: Finished, declared: int) -> None:
        self.ledger.keep_hub(finished.value)
        self.pace.note_hub()
        self.shared_hub, self.awaits_hub = self.engine.share(finished.value), False

    def _keep_records(self, finished: Finished, declared: int) -> None:
        records: list[Record] = [
            record._replace(
                node=finished.node, declared_bytes=declared, peak_bytes=finished.peak_bytes
            )
            for record in finished.value
        ]
        self.ledger.keep_records(records)
        self.backlog.done += len(records) if records[0].role == Role.RESAMPLE else 0
        self.seconds_each = max(1e-6, (records[-1].ended - records[0].started) / len(records))
        self.pace.note_resamples(len(records), self.seconds_each)
