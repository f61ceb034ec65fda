"""Runs tasks on Ray, each declaring its memory, and shares the cluster among jobs."""

import os
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import Any, ClassVar

import ray
from ray import exceptions

from fewrs_ray.core.errors import (
    FewrsError,
    InputError,
    in_bytes,
    quoted,
    require_number,
    require_size,
)
from fewrs_ray.engines.base import Engine, Finished, Node, TaskLost, too_large
from fewrs_ray.engines.ray_cancel import stop_tasks
from fewrs_ray.engines.ray_task import run_task

_SECONDS_BETWEEN_LOOKS = 1.0
_DEFAULT_WAIT_SECONDS = 900


class RayEngine(Engine):
    name = "ray"

    _jobs: ClassVar[set["RayEngine"]] = set()
    _jobs_lock: ClassVar[threading.Lock] = threading.Lock()

    def __init__(self, job: str, workers: int | None) -> None:
        self._job, self._workers = job, workers
        self._refs: dict[Future[Any], Any] = {}
        self._nodes: list[Node] = []
        self._looked_at = -_SECONDS_BETWEEN_LOOKS
        self._has_fitted = False
        self._waiting_since: float | None = None
        self._autoscale_to, self._wait_seconds = _autoscaling_settings()
        with self._jobs_lock:
            self._jobs.add(self)

    def nodes(self) -> list[Node]:
        if time.monotonic() - self._looked_at >= _SECONDS_BETWEEN_LOOKS:
            offers = {node["NodeID"]: node["Resources"] for node in ray.nodes() if node["Alive"]}
            self._nodes = [
                Node(name, int(offer["CPU"]), int(offer.get("memory", 0)))
                for name, offer in offers.items()
                if offer.get("CPU", 0) >= 1
            ]
            self._looked_at = time.monotonic()
        return self._nodes

    def largest_task(self) -> int:
        return max(super().largest_task(), self._autoscale_to)

    def obstacle(self, memory: int) -> str | None:
        if any(node.memory >= memory for node in self.nodes()):
            self._has_fitted, self._waiting_since = True, None
            return None
        # A node that was lost may come back, and a head may be up before its workers.
        if memory > self.largest_task() > 0 and not self._has_fitted:
            raise too_large(memory, self.largest_task())
        self._waiting_since = self._waiting_since or time.monotonic()
        left = self._wait_seconds - (time.monotonic() - self._waiting_since)
        if left <= 0:
            raise FewrsError(
                f"No node with {in_bytes(memory)} for tasks joined in {self._wait_seconds:g} s. "
                "Add one, or raise FEWRS_WAIT_SECONDS, and run again."
            )
        return f"waiting up to {left:.0f} s for a node with {in_bytes(memory)}"

    def share(self, value: Any) -> Any:
        try:
            return ray.put(value)
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"The data, the null or the statistic cannot be sent to Ray "
                f"({quoted(error.__cause__ or error, 200)}). Keep locks, open files and "
                "connections out of them, or use the threads engine."
            ) from error

    def has_room(self, memory: int) -> bool:
        if not self._refs:
            return True
        jobs, under_way = self._load()
        slots = self._slots(memory)
        if jobs > 1:
            # Nothing queues inside Ray, where it could sit behind another job's long task.
            cpus = sum(node.cpus for node in self.nodes())
            share = min(self._workers or slots, slots, -(-cpus // jobs))
            return len(self._refs) < share and under_way < cpus
        # An autoscaler adds nodes only when it sees tasks waiting.
        return len(self._refs) < (self._workers or slots * (4 if self._autoscale_to else 1))

    def submit(
        self, name: str, memory: int, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        # Ray would retry a task killed for memory for ever, with the same request.
        options: dict[str, Any] = {"num_cpus": 1, "memory": memory, "max_retries": 0}
        fitting = [node for node in self.nodes() if node.memory >= memory]
        jobs, under_way = self._load()
        if jobs > 1 and not self._refs and 0 < sum(node.cpus for node in fitting) <= under_way:
            # Every job keeps one task going. It borrows a core, and still declares its memory.
            names = ",".join(node.name for node in fitting)
            options |= {"num_cpus": 0, "label_selector": {"ray.io/node-id": f"in({names})"}}
        task = _remote_task().options(name=f"{self._job} {name}", **options)
        ref = task.remote(function, *arguments)
        future: Future[Any] = ref.future()
        self._refs[future] = ref
        return future

    def collect(self, future: Future[Any]) -> Finished:
        del self._refs[future]
        try:
            outcome: Finished | FewrsError = future.result()
        except (exceptions.OutOfMemoryError, MemoryError) as error:
            raise TaskLost("it was killed for lack of memory", out_of_memory=True) from error
        except exceptions.RayTaskError as error:
            if isinstance(error, ImportError) or "RaySystemError" in str(error):
                raise FewrsError(
                    f"A Ray worker cannot load the task: {quoted(error.cause, 200)}. Install "
                    "fewrs-ray, and any module of your own that it uses, on every node."
                ) from error
            raise
        except exceptions.RayError as error:
            self._looked_at = -_SECONDS_BETWEEN_LOOKS
            raise TaskLost(f"its worker or node was lost ({type(error).__name__})") from error
        if isinstance(outcome, FewrsError):
            raise outcome
        return outcome

    def close(self) -> None:
        with self._jobs_lock:
            self._jobs.discard(self)
        stop_tasks(self._refs)

    def _slots(self, memory: int) -> int:
        return max(1, sum(min(node.cpus, node.memory // memory) for node in self.nodes()))

    def _load(self) -> tuple[int, int]:
        """How many jobs this process runs, and how many tasks they have under way."""
        with self._jobs_lock:
            return len(self._jobs), sum(len(job._refs) for job in self._jobs)


@cache
def _remote_task() -> Any:
    return ray.remote(run_task)


def _autoscaling_settings() -> tuple[int, float]:
    """Ray has no public way to ask what an autoscaler could add, so the operator says it."""
    largest = os.environ.get("FEWRS_AUTOSCALE_TO")
    seconds = os.environ.get("FEWRS_WAIT_SECONDS", str(_DEFAULT_WAIT_SECONDS))
    return (
        require_size("FEWRS_AUTOSCALE_TO", largest) if largest else 0,
        require_number(
            "FEWRS_WAIT_SECONDS", int(seconds) if seconds.isdigit() else seconds, 0, 1e9
        ),
    )
