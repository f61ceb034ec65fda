"""What runs on a Ray worker."""

from collections.abc import Callable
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
