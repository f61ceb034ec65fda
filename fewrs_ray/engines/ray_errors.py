"""Tells Ray's errors that another try can mend from those that it cannot, keeping Ray's reason."""

import errno
import re

from ray import exceptions

from fewrs_ray.core.errors import quoted
from fewrs_ray.engines.base import ClusterError, ClusterFull, TaskLost

_PASSING = (
    exceptions.WorkerCrashedError,
    exceptions.NodeDiedError,
    exceptions.LocalRayletDiedError,
    exceptions.ObjectLostError,
    exceptions.RpcError,
    exceptions.TaskCancelledError,
    exceptions.TaskUnschedulableError,  # Its node has died.
)


def explained(error: Exception, node: str) -> Exception | None:
    """None for a fault in the task's own code."""
    cause = error.cause if isinstance(error, exceptions.RayTaskError) else error
    reason = _reason(cause)
    if isinstance(cause, exceptions.OutOfMemoryError | MemoryError):
        return TaskLost(f"it was killed for lack of memory on {node}", out_of_memory=True)
    if isinstance(cause, exceptions.ObjectStoreFullError):
        return ClusterFull(
            f"Ray's object store is full on {node}: {reason}. "
            "Give that node a larger one, or run fewer jobs at once."
        )
    if isinstance(cause, exceptions.OutOfDiskError) or (
        isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT)
    ):
        return ClusterFull(f"The disk is full on {node}: {reason}. Make room there, and run again.")
    if isinstance(cause, exceptions.RuntimeEnvSetupError):
        return ClusterError(
            f"Ray cannot set up its runtime environment on {node}: {reason}. "
            "Mend the runtime_env that Ray was given, and run again."
        )
    if isinstance(cause, _PASSING):
        return TaskLost(f"its worker or node was lost, on {node}: {reason}")
    if cannot_load(error):
        return ClusterError(
            f"A Ray worker on {node} cannot load the task: {reason}. Install "
            "fewrs-ray, and any module of your own that it uses, on every node."
        )
    if isinstance(cause, exceptions.RayError):
        return ClusterError(f"Ray failed on {node}: {reason}. See Ray's logs for more.")
    return None


def cannot_load(error: Exception) -> bool:
    return isinstance(error, exceptions.RayTaskError) and isinstance(
        error.cause, ImportError | exceptions.RaySystemError
    )


def _reason(error: BaseException) -> str:
    """Its first and last lines, since Ray often puts a traceback between them."""
    lines = re.sub(r"\x1b\[\d+m", "", str(error)).strip().splitlines() or [""]
    ends = dict.fromkeys(line.strip()[:250] for line in (lines[0], lines[-1]))
    return f"{type(error).__name__} {quoted(' '.join(ends), 501)}"
