"""Runs tasks in this process. Kernels release the GIL, so threads run side by side."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import Tick
from fewrs_ray.engines.base import Engine, Finished, Node, TaskLost
from fewrs_ray.engines.machine import free_memory

_SHARE_OF_FREE_MEMORY = 0.9


class ThreadEngine(Engine):
    name = "threads"

    def __init__(self, workers: int, memory: int | None, tick: Tick) -> None:
        self._node = Node("local", workers, memory or int(_SHARE_OF_FREE_MEMORY * free_memory()))
        self._pool = ThreadPoolExecutor(workers, "fewrs") if workers > 1 else None
        self.runs_in_background = workers > 1
        self._held: dict[Future[Any], int] = {}
        self._callers_tick, self._closed = tick, False

    def nodes(self) -> list[Node]:
        return [self._node]

    def share(self, value: Any) -> Any:
        return value

    def has_room(self, memory: int) -> bool:
        fits = sum(self._held.values()) + memory <= self._node.memory
        return not self._held or (fits and len(self._held) < self._node.cpus)

    def submit(
        self, name: str, memory: int, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        if self._pool:
            future = self._pool.submit(function, *arguments, self._tick)
        else:
            # One worker is the caller itself: no thread to start, and a debugger can follow.
            future = Future()
            try:
                future.set_result(function(*arguments, self._callers_tick))
            except Exception as error:
                future.set_exception(error)
        self._held[future] = memory
        return future

    def collect(self, future: Future[Any]) -> Finished:
        del self._held[future]
        try:
            return Finished(future.result(), self._node.name)
        except MemoryError as error:
            raise TaskLost("it ran out of memory", out_of_memory=True) from error

    def close(self) -> None:
        self._closed = True
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def _tick(self) -> None:
        if self._closed:
            raise Cancelled("The run was stopped.")
