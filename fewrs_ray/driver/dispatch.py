"""Hands tasks to an engine, and runs again those that were lost."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any

from fewrs_ray.core.errors import FewrsError, in_bytes
from fewrs_ray.core.protocols import Tick
from fewrs_ray.engines.base import Engine, Finished, TaskLost, rounded_request

MOST_ATTEMPTS = 5
_GROWTH_AFTER_MEMORY_KILL = 1.5
_SECONDS_BETWEEN_CHECKS = 0.1


@dataclass
class Task:
    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    on_finish: Callable[[Finished, int], None]
    """Takes the outcome and the bytes that were declared for it."""
    attempts: int = 0


class Dispatcher:
    def __init__(self, engine: Engine, task_bytes: int) -> None:
        self.engine = engine
        self.memory = rounded_request(task_bytes)
        self._running: dict[Future[Any], tuple[Task, int]] = {}
        self._lost: list[Task] = []

    @property
    def idle(self) -> bool:
        return not self._running and not self._lost

    def fill(self, next_task: Callable[[], Task | None]) -> None:
        while self.engine.has_room(self.memory):
            task = self._lost.pop(0) if self._lost else next_task()
            if task is None:
                return
            task.attempts += 1
            future = self.engine.submit(task.name, self.memory, task.function, *task.arguments)
            self._running[future] = task, self.memory

    def harvest(self) -> list[Callable[[], None]]:
        """Wait briefly. Returns what is left to do for each task that finished."""
        ended, _ = wait(self._running, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED)
        follow_ups: list[Callable[[], None]] = []
        for future in ended:
            task, declared = self._running.pop(future)
            try:
                follow_ups.append(partial(task.on_finish, self.engine.collect(future), declared))
            except TaskLost as loss:
                self._retry(task, declared, loss)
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

    def _retry(self, task: Task, declared: int, loss: TaskLost) -> None:
        if task.attempts >= MOST_ATTEMPTS:
            remedy = "See Ray's logs for the cause."
            if loss.out_of_memory:
                remedy = f"It last asked for {in_bytes(declared)}. Use a node with more memory."
            raise FewrsError(
                f"The task for {task.name} failed {task.attempts} times, the last because {loss}. "
                f"{remedy}"
            ) from loss
        if loss.out_of_memory:
            # The job's other tasks are alike, so they all ask for more.
            larger = rounded_request(declared * _GROWTH_AFTER_MEMORY_KILL)
            self.memory = max(self.memory, min(larger, self.engine.largest_task()))
        self._lost.append(task)
