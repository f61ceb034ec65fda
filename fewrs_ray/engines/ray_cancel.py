"""Stops tasks on Ray without bringing down the process that submitted them.

Ray takes in a task's answer in two steps, on its own thread. A `ray.cancel` from another thread
can fall between them, and Ray then aborts the process with "Tried to complete task that was not
pending". So every cancel is made on Ray's thread.
"""

from collections.abc import Mapping
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

import ray

_SECONDS_TO_STOP = 1.5


def stop_tasks(refs: Mapping[Future[Any], Any]) -> None:
    """Interrupt those that have not ended. Any that goes on loses its worker."""
    for force in (False, True):
        wait(interrupt(refs, force=force), _SECONDS_TO_STOP)


def interrupt(refs: Mapping[Future[Any], Any], *, force: bool = False) -> list[Future[Any]]:
    """Returns at once, with those that were still running."""
    if not ray.is_initialized():
        return []  # They ended with it, and a call to Ray would start another, with its defaults.
    cancel = _cancel_from_a_worker if ray.util.client.ray.is_connected() else _cancel_in_a_callback
    if running := {future: ref for future, ref in refs.items() if not future.done()}:
        cancel(running, force)
    return list(running)


def _cancel_in_a_callback(running: Mapping[Future[Any], Any], force: bool) -> None:
    def cancel(_cue: object, _value: None) -> None:
        for future, ref in running.items():
            if not future.done():
                ray.cancel(ref, force=force)

    cue = ray.put(None)
    # Not through a future, whose callbacks may run on the caller's thread. The callback holds
    # the cue, since Ray also aborts if that is freed first.
    cue._on_completed(partial(cancel, cue))


def _cancel_from_a_worker(running: Mapping[Future[Any], Any], force: bool) -> None:
    """Under Ray Client a proxy submitted the tasks. Its Ray thread takes a worker's requests."""

    def cancel(refs: list[Any]) -> None:
        for ref in refs:
            ray.cancel(ref, force=force)

    ray.remote(num_cpus=0)(cancel).remote(list(running.values()))
