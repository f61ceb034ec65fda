"""Runs tasks on Ray, each declaring its memory."""

import math
import pickle
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import ray
from ray.exceptions import RayError

from fewrs_ray.core.errors import FewrsError, InputError, in_bytes, quoted
from fewrs_ray.engines import ray_autoscaler
from fewrs_ray.engines.base import ClusterError, Engine, Finished, Node
from fewrs_ray.engines.ray_cancel import interrupt, stop_tasks
from fewrs_ray.engines.ray_errors import cannot_load, explained
from fewrs_ray.engines.ray_nodes import Nodes
from fewrs_ray.engines.ray_task import remote_task
from fewrs_ray.engines.release import RELEASE
from fewrs_ray.engines.seating import Claim, Room, Seat, Seating

_SECONDS_TO_ASK_A_NODE = 30
_SECONDS_TO_NOTICE_SILENCE = 10

_seating, _request = Seating(), ray_autoscaler.Request()


class _Shared:
    def __init__(self, value: Any) -> None:
        self.value, self.ref = value, ray.put(value)


class RayEngine(Engine):
    name = "ray"

    def __init__(self, job: str, workers: int | None) -> None:
        self._job, self._claim = job, Claim(workers or math.inf)
        self._refs: dict[Future[Any], Any] = {}
        self._nodes = Nodes()
        self._shared: list[_Shared] = []
        self._holders: set[str] = set()
        """The nodes that may have a copy of what is shared."""
        self._answering: list[Node] = []
        """As last seen: a task is placed among the nodes on which it was found to have room."""
        self._has_fitted = False
        self._waiting_since: float | None = None
        self._autoscale_to = ray_autoscaler.largest_node()
        self._wait_seconds = ray_autoscaler.wait_seconds()
        with _seating.lock:
            _seating.claims.add(self._claim)

    def nodes(self) -> list[Node]:
        return self._nodes.answering()

    def largest_task(self) -> int:
        return max([self._autoscale_to, *(node.memory for node in self._nodes.alive())])

    def obstacle(self, memory: int) -> str | None:
        self._look()
        if any(node.memory >= memory for node in self._answering):
            self._has_fitted, self._waiting_since = True, None
            with _seating.lock:
                waits = _seating.waits_for_memory(self._claim, self._answering)
            return "waiting for memory" if waits else None
        # A node that was lost may come back, and a head may be up before its workers.
        if memory > self.largest_task() > 0 and not self._has_fitted:
            raise self.too_large(memory)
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
            self._shared.append(_Shared(value))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"The data, the null or the statistic cannot be sent to Ray "
                f"({quoted(error.__cause__ or error, 200)}). Keep locks, open files and "
                "connections out of them, or use the threads engine."
            ) from error
        except RayError as error:
            fault = explained(error, "the driver's node")
            raise (fault if isinstance(fault, FewrsError) else error) from None
        return self._shared[-1]

    def has_room(self, memory: int) -> bool:
        self._look()
        with _seating.lock:
            return _seating.has_room(self._claim, memory, self._answering)

    def submit(
        self, name: str, memory: int, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        nodes = self._answering or self.nodes()
        with _seating.lock:
            room = _seating.best_room(memory, nodes)
            assert room, "submitted without room"
            return self._start(room, name, memory, function, *arguments)

    def submit_elsewhere(
        self, rival: Future[Any], name: str, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any] | None:
        with _seating.lock:
            seat = _seating.seats[rival]
            room = _seating.spare_room(seat, self._answering)
            return self._start(room, name, seat.memory, function, *arguments) if room else None

    def is_stranded(self, future: Future[Any]) -> bool:
        with _seating.lock:
            return _seating.seats[future].node not in {node.name for node in self._answering}

    def is_contested(self) -> bool:
        with _seating.lock:
            return _seating.is_contested(self._answering)

    def expect(self, n_waiting: int, seconds_each: float, memory: int) -> None:
        claim = self._claim
        with _seating.lock:
            claim.n_waiting, claim.seconds_each, claim.memory = n_waiting, seconds_each, memory
        if self._autoscale_to or self._waiting_since:
            _request.renew(self._demand)

    def drop(self, future: Future[Any]) -> None:
        with _seating.lock:
            _seating.seats[future].is_dropped = True
        interrupt({future: self._refs[future]})

    def collect(self, future: Future[Any]) -> Finished:
        del self._refs[future]
        with _seating.lock:
            node = _seating.seats.pop(future).node
        try:
            outcome: Finished | FewrsError | str = future.result()
        except RayError as error:
            self._nodes.look_again()
            if cannot_load(error):
                self._require_our_release(node, _release_on(node))
            if fault := explained(error, self._nodes.describe(node)):
                # Without its cause, which would pass for a full disk of the driver's own.
                raise fault from None
            raise
        if isinstance(outcome, str):
            self._require_our_release(node, outcome)
        if isinstance(outcome, FewrsError):
            raise outcome
        assert isinstance(outcome, Finished)
        return outcome

    def close(self) -> None:
        with _seating.lock:
            _seating.leave(self._claim)
        stop_tasks(self._refs)
        _request.reduce(self._demand)

    def _look(self) -> None:
        self._answering = self.nodes()
        if self._holders & {node.name for node in set(self._nodes.alive()) - set(self._answering)}:
            self._share_anew()

    def _share_anew(self) -> None:
        """Ray fetches from any node that has a copy, and waits ever longer for a silent one.

        So the data gets a new name, and tasks that may be waiting for the old one start again.
        """
        self._holders.clear()
        with suppress(RayError):
            for shared in self._shared:
                shared.ref = ray.put(shared.value)
        since = time.monotonic() - _SECONDS_TO_NOTICE_SILENCE
        with _seating.lock:
            recent = [task for task in self._refs if _seating.seats[task].since > since]
        interrupt({task: self._refs[task] for task in recent if not self.is_stranded(task)})

    def _start(self, room: Room, name: str, memory: int, *call: Any) -> Future[Any]:
        # A job's only task borrows a core if none is free, and still declares its memory.
        task = _task_on(room.node, int(room.cpus > 0), name=f"{self._job} {name}", memory=memory)
        ref = task.remote(RELEASE, *(one.ref if isinstance(one, _Shared) else one for one in call))
        self._holders.add(room.node)
        future: Future[Any] = ref.future()
        self._refs[future], _seating.seats[future] = ref, Seat(self._claim, room.node, memory)
        return future

    def _demand(self) -> Counter[int]:
        with _seating.lock:
            return _seating.demand(self._answering)

    def _require_our_release(self, node: str, release: str | None) -> None:
        if release not in (None, RELEASE):
            raise ClusterError(
                f"The node {self._nodes.describe(node)} runs fewrs-ray {release}, and the driver "
                f"runs {RELEASE}. One result must not mix the two. Install the same on every "
                "node, start Ray and the driver anew, and run again."
            ) from None


def _task_on(node: str, cpus: int, **options: Any) -> Any:
    # Ray would retry a task killed for memory for ever, with the same request.
    pinned = {"label_selector": {"ray.io/node-id": node}, "max_retries": 0}
    return remote_task().options(num_cpus=cpus, **pinned, **options)


def _release_on(node: str) -> str | None:
    with suppress(RayError):
        return str(ray.get(_task_on(node, 0).remote(""), timeout=_SECONDS_TO_ASK_A_NODE))
    return None
