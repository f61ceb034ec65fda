"""What runs on a Ray worker."""

from collections.abc import Callable
from functools import cache
from typing import Any

import ray

from fewrs_ray.core.errors import FewrsError
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.engines.base import Finished
from fewrs_ray.engines.machine import measuring_peak


def run_task(function: Callable[..., Any], *arguments: Any) -> Finished | FewrsError:
    """A message for the user is returned, since Ray would wrap it in a traceback if raised.

    No tick is needed: Ray cancels by interrupting, which lands whenever a kernel returns.
    """
    try:
        with measuring_peak() as peak:
            value = function(*arguments, no_tick)
    except FewrsError as error:
        return error
    return Finished(value, ray.get_runtime_context().get_node_id(), peak.bytes)


@cache
def remote_task() -> Any:
    """`run_task` on a worker of the `expected` release. Any other answers with its own."""

    # Nested, so that Ray sends its code, and it runs whichever release the worker has.
    def checked_task(expected: str, *arguments: Any) -> Any:
        try:
            from fewrs_ray.engines.release import RELEASE as found
        except ImportError:
            from fewrs_ray.core.version import VERSION as found
        if found != expected:
            return found
        from fewrs_ray.engines.ray_task import run_task

        return run_task(*arguments)

    return ray.remote(checked_task)
