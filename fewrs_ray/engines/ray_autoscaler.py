"""What an autoscaler could add, and asking it to.

Tasks wait in the driver, where Ray cannot see them, so the backlog is asked for outright.
"""

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import ray
from ray.exceptions import RayError

from fewrs_ray.core.errors import require_number, require_size

_DEFAULT_WAIT_SECONDS = 900
_SECONDS_BETWEEN_REQUESTS = 2.0
_MOST_TASKS_OF_A_SIZE = 10_000


def largest_node() -> int:
    """Ray has no public way to ask what an autoscaler could add, so the operator says it."""
    largest = os.environ.get("FEWRS_AUTOSCALE_TO")
    return require_size("FEWRS_AUTOSCALE_TO", largest) if largest else 0


def wait_seconds() -> float:
    seconds = os.environ.get("FEWRS_WAIT_SECONDS", str(_DEFAULT_WAIT_SECONDS))
    given = int(seconds) if seconds.isdigit() else seconds
    return require_number("FEWRS_WAIT_SECONDS", given, 0, 1e9)


class Request:
    """A cluster has one, which any driver replaces. So ours is renewed while it is wanted."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._made_at, self._stands = -math.inf, False

    def renew(self, demand: Callable[[], Counter[int]]) -> None:
        with self._lock:
            if time.monotonic() - self._made_at >= _SECONDS_BETWEEN_REQUESTS:
                self._make(demand())

    def reduce(self, demand: Callable[[], Counter[int]]) -> None:
        with self._lock:
            if self._stands:
                self._make(demand())

    def _make(self, tasks: Counter[int]) -> None:
        if tasks or self._stands:
            ask_for(tasks)
        self._made_at, self._stands = time.monotonic() if tasks else -math.inf, bool(tasks)


def ask_for(tasks: Counter[int]) -> None:
    """Room for this many tasks of each size at once. Failing to ask fails no job."""
    from ray.autoscaler.sdk import request_resources

    if not ray.is_initialized():
        return
    bundles = [
        {"CPU": 1, "memory": memory}
        for memory, count in tasks.items()
        for _ in range(min(count, _MOST_TASKS_OF_A_SIZE))
    ]
    ask = partial(request_resources, bundles=bundles)
    with suppress(RayError):
        if ray.util.client.ray.is_connected():  # Only a process on the cluster can ask.
            ray.get(ray.remote(num_cpus=0)(lambda: ask()).remote(), timeout=30)
        else:
            ask()
