"""Fills a ledger with whatever a job still lacks."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fewrs_ray.core.errors import InputError, in_bytes
from fewrs_ray.core.protocols import Observed, Tick
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import scoring, tasks
from fewrs_ray.driver.dispatch import Dispatcher, Task
from fewrs_ray.engines.base import Engine, Finished
from fewrs_ray.engines.machine import free_memory
from fewrs_ray.inference.decisions import hopeless_prefix
from fewrs_ray.spec import Options
from fewrs_ray.store.ledger import Ledger

_BATCH_SECONDS = 0.2
_COPIES_WHILE_DECIDING = 5
_NEVER_TOO_MANY_BYTES = 1 << 26


@dataclass(frozen=True)
class Progress:
    """`done` of the `total` resamples are finished, and stored if the run has a folder."""

    done: int
    total: int
    phase: str


class Execution:
    def __init__(
        self, work: tasks.Workload, options: Options, ledger: Ledger, engine: Engine, memory: int
    ) -> None:
        self.work, self.options, self.ledger, self.engine = work, options, ledger, engine
        self.dispatcher = Dispatcher(engine, memory)
        self.total = options.plan.n_resamples
        self.todo = {Role.HOLDOUT: deque[int](), Role.RESAMPLE: self._missing(Role.RESAMPLE)}
        self.done = self.total - len(self.todo[Role.RESAMPLE])
        self.openers: list[Task] = []
        self.awaits_hub = work.is_chain and options.start == "hub"
        self.hopeless = False
        self.shared_work = self.shared_hub = None
        self.seconds_each: float | None = None
        self.n_holdout = 0

    def run(self, report: Callable[[Progress], None], tick: Tick) -> None:
        if self.ledger.observed is not None:
            self._plan_holdout(self.ledger.observed)
            self._check_for_early_stop()
            if self.hopeless or not any(self.todo.values()):
                return
        self.engine.obstacle(self.dispatcher.memory)
        self._open()
        shown = None
        while not self.hopeless:
            obstacle = self.engine.obstacle(self.dispatcher.memory)
            progress = Progress(self.done, self.total, obstacle or self._phase())
            if progress != shown:
                report(shown := progress)
            tick()
            self.dispatcher.fill(self._next_task)
            if self.dispatcher.idle:
                return
            follow_ups = self.dispatcher.harvest()
            if self.engine.runs_in_background and not self.options.early_stop:
                # Workers get their next task before the disk is waited for.
                self.dispatcher.fill(self._next_task)
            for follow_up in follow_ups:
                follow_up()
            if follow_ups:
                self._check_for_early_stop()

    def _open(self) -> None:
        self.shared_work = self.engine.share(self.work)
        if self.awaits_hub and self.ledger.hub is not None:
            self.shared_hub, self.awaits_hub = self.engine.share(self.ledger.hub), False
        if self.ledger.observed is None:
            shared = (self.shared_work,)
            self.openers.append(Task("observed", tasks.observe, shared, self._keep_observed))
        if self.awaits_hub:
            self.openers.append(Task("hub", tasks.run_hub, (self.shared_work,), self._keep_hub))

    def _phase(self) -> str:
        if self.awaits_hub:
            return "hub"
        if self.ledger.observed is None:
            return "observed"
        return "resampling" if self._holdout_is_complete() else "holdout"

    def _next_task(self) -> Task | None:
        if self.openers:
            return self.openers.pop(0)
        role = next((role for role, numbers in self.todo.items() if numbers), None)
        if self.awaits_hub or role is None:
            return None
        queue = self.todo[role]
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
        return max(1, min(size, self.done) if self.options.early_stop else size)

    def _keep_observed(self, finished: Finished, declared: int) -> None:
        self._plan_holdout(finished.value)
        self.ledger.keep_observed(finished.value)

    def _keep_hub(self, finished: Finished, declared: int) -> None:
        self.ledger.keep_hub(finished.value)
        self.shared_hub, self.awaits_hub = self.engine.share(finished.value), False

    def _keep_records(self, finished: Finished, declared: int) -> None:
        records: list[Record] = [
            record._replace(
                node=finished.node, declared_bytes=declared, peak_bytes=finished.peak_bytes
            )
            for record in finished.value
        ]
        self.ledger.keep_records(records)
        self.done += len(records) if records[0].role == Role.RESAMPLE else 0
        self.seconds_each = max(1e-6, (records[-1].ended - records[0].started) / len(records))

    def _plan_holdout(self, observed: Observed) -> None:
        scoring.known_scale(self.options, observed.names)  # A mismatch is refused before the work.
        if observed.scores is None:
            _require_room_for_values(self.total, len(observed.names))
        self.n_holdout = scoring.holdout_size(self.options, observed)
        self.todo[Role.HOLDOUT] = self._missing(Role.HOLDOUT)

    def _missing(self, role: Role) -> deque[int]:
        wanted = self.total if role == Role.RESAMPLE else self.n_holdout
        return deque(number for number in range(wanted) if number not in self.ledger.records[role])

    def _holdout_is_complete(self) -> bool:
        return self.ledger.n_leading(Role.HOLDOUT) >= self.n_holdout

    def _check_for_early_stop(self) -> None:
        observed = self.ledger.observed
        if self.options.early_stop and observed is not None and self._holdout_is_complete():
            self.hopeless = stopping_point(self.options, observed, self.ledger) is not None


def stopping_point(options: Options, observed: Observed, ledger: Ledger) -> int | None:
    """Taken in index order, so that it does not depend on which task finished first."""
    count = min(ledger.n_leading(Role.RESAMPLE), options.plan.n_resamples - 1)
    if count == 0:
        return None
    scored = scoring.score(options, observed, ledger)
    maxima = scored.maxima(ledger.values(Role.RESAMPLE, count))
    return hopeless_prefix(scored.scores, scored.slack, maxima, options.plan.rank)


def _require_room_for_values(n_resamples: int, n_analyses: int) -> None:
    needed = _COPIES_WHILE_DECIDING * np.float64().itemsize * n_resamples * n_analyses
    if needed > _NEVER_TOO_MANY_BYTES and needed > (free := free_memory()):
        raise InputError(
            f"Deciding {n_analyses:,} analyses on {n_resamples:,} resamples needs "
            f"{in_bytes(needed)}, and {in_bytes(free)} is free. Ask for fewer of either."
        )
