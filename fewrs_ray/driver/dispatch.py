"""Hands tasks to an engine, and runs again those that were lost or are late.

A task gives the same answer wherever it runs. So it may run in two places, and the first answer is
kept, once.
"""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from fewrs_ray.core.errors import FewrsError, in_bytes
from fewrs_ray.core.protocols import Tick
from fewrs_ray.engines.base import Engine, Finished, TaskLost, rounded_request

MOST_ATTEMPTS = 5
_GROWTH_AFTER_MEMORY_KILL = 1.5
_SECONDS_BETWEEN_CHECKS = 0.1
_SECONDS_BEFORE_A_COPY = 10


class _Attempt(NamedTuple):
    declared: int
    started: float


@dataclass(eq=False)
class Task:
    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    on_finish: Callable[[Finished, int], None]
    """Takes the outcome and the bytes that were declared for it."""
    losses: int = 0
    attempts: dict[Future[Any], _Attempt] = field(default_factory=dict)
    """Those under way, oldest first."""


class Dispatcher:
    def __init__(self, engine: Engine, task_bytes: int) -> None:
        self.engine = engine
        self.memory = engine.request(task_bytes)
        self._unanswered: list[Task] = []

    @property
    def idle(self) -> bool:
        return not self._unanswered

    def fill(
        self,
        next_task: Callable[[], Task | None],
        n_ready: Callable[[], int] = lambda: 0,
        seconds_each: float | None = None,
    ) -> None:
        """`n_ready` counts the pieces of work, each of `seconds_each`, that `next_task` has."""
        if self.idle and (task := next_task()):
            self._unanswered.append(task)  # Even with no node to run it, the job is not over.
        n_waiting = self._start_tasks(next_task, n_ready)
        if seconds_each is None:  # Until one has ended, the oldest tells the least that it takes.
            starts = (one.started for task in self._unanswered for one in task.attempts.values())
            seconds_each = max((time.monotonic() - started for started in starts), default=0)
        self.engine.expect(n_waiting, seconds_each, self.memory)
        self._tend_copies()

    def harvest(self) -> list[Callable[[], None]]:
        """Wait briefly. Returns what is left to do for each task that finished."""
        running = {future: task for task in self._unanswered for future in task.attempts}
        if not running:
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        follow_ups: list[Callable[[], None]] = []
        for future in wait(running, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED).done:
            task = running[future]
            if not (attempt := task.attempts.pop(future, None)):
                continue  # Its rival ended at the same moment.
            try:
                finished = self.engine.collect(future)
            except TaskLost as loss:
                self._count(loss, task, attempt.declared)
            else:
                follow_ups.append(partial(task.on_finish, finished, attempt.declared))
                self._unanswered.remove(task)
                self._drop(task, list(task.attempts))
        return follow_ups

    def run_alone(
        self, name: str, tick: Tick, function: Callable[..., Any], *arguments: Any
    ) -> Any:
        """Wait for one task, and return its value."""
        values: list[Any] = []
        queue = [Task(name, function, arguments, lambda done, _: values.append(done.value))]
        while not values:
            tick()
            self.engine.obstacle(self.memory)
            self.fill(lambda: queue.pop() if queue else None)
            for follow_up in self.harvest():
                follow_up()
        return values[0]

    def _start_tasks(self, next_task: Callable[[], Task | None], n_ready: Callable[[], int]) -> int:
        """Returns how much work is left waiting for room."""
        has_room = self.engine.has_room(self.memory)
        again = [task for task in self._unanswered if not self._hopeful(task)]
        while has_room:
            if again:
                task = again.pop(0)
            elif new := next_task():
                self._unanswered.append(task := new)
            else:
                return 0
            future = self.engine.submit(task.name, self.memory, task.function, *task.arguments)
            task.attempts[future] = _Attempt(self.memory, time.monotonic())
            has_room = self.engine.has_room(self.memory)
        return len(again) + n_ready()

    def _tend_copies(self) -> None:
        """A core that no job wants runs a copy of a late task, and gives way when one does."""
        is_contested = self.engine.is_contested()
        for task in self._unanswered:
            hopeful = self._hopeful(task)
            if is_contested:
                self._drop(task, hopeful[1:])
            elif len(hopeful) == 1 and not hopeful[0].done():
                declared, started = task.attempts[hopeful[0]]
                call: tuple[Any, ...] = (task.name, task.function, *task.arguments)
                is_late = time.monotonic() - started > _SECONDS_BEFORE_A_COPY
                if is_late and (copy := self.engine.submit_elsewhere(hopeful[0], *call)):
                    task.attempts[copy] = _Attempt(declared, time.monotonic())

    def _hopeful(self, task: Task) -> list[Future[Any]]:
        return [future for future in task.attempts if not self.engine.is_stranded(future)]

    def _drop(self, task: Task, futures: list[Future[Any]]) -> None:
        for future in futures:
            del task.attempts[future]
            self.engine.drop(future)

    def _count(self, loss: TaskLost, task: Task, declared: int) -> None:
        """The next `fill` runs the task again, unless it is still running elsewhere."""
        task.losses += 1
        if task.losses >= MOST_ATTEMPTS and not self._hopeful(task):
            remedy = "See Ray's logs for the cause."
            if loss.out_of_memory:
                remedy = f"It last asked for {in_bytes(declared)}. Use a node with more memory."
            raise FewrsError(
                f"The task for {task.name} failed {task.losses} times, the last because {loss}. "
                f"{remedy}"
            ) from loss
        if loss.out_of_memory:
            # The job's other tasks are alike, so they all ask for more.
            larger = rounded_request(declared * _GROWTH_AFTER_MEMORY_KILL)
            self.memory = max(self.memory, min(larger, self.engine.largest_task()))
