"""Uploads whose answer nobody has yet received.

A proxy gives up on a long reading, and the sender tries again. That must not start a second one.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from fewrs_server.core.problems import Problem
from fewrs_server.uploads.datasets import StoredDataset

_SECONDS_TO_KEEP_AN_ANSWER = 600

Read = Callable[[], Coroutine[Any, Any, StoredDataset]]
HasLeft = Callable[[], Awaitable[bool]]


class _Reading:
    def __init__(self, read: Read) -> None:
        self.task, self.expires = asyncio.create_task(read()), math.inf
        self.task.add_done_callback(self._start_to_expire)

    def _start_to_expire(self, _: object) -> None:
        self.expires = time.monotonic() + _SECONDS_TO_KEEP_AN_ANSWER


class Readings:
    """Use it from the event loop alone."""

    def __init__(self) -> None:
        self._named: dict[str, _Reading] = {}

    async def start(self, name: str, read: Read, has_left: HasLeft) -> StoredDataset:
        now = time.monotonic()
        self._named = {key: one for key, one in self._named.items() if one.expires > now}
        self._named[name] = _Reading(read)
        return await self._deliver(name, has_left)

    async def share(self, name: str, read: Read, has_left: HasLeft) -> StoredDataset:
        """The answer of the reading of this name, which is started if there is none."""
        if name in self._named and self._named[name].expires > time.monotonic():
            return await self._deliver(name, has_left)
        return await self.start(name, read, has_left)

    async def ask(self, name: str, has_left: HasLeft) -> StoredDataset:
        """The answer, without waiting for it."""
        if name not in self._named:
            detail = "No upload with this Idempotency-Key awaits an answer. Send the file."
            raise Problem(404, "unknown-upload", detail)
        if not self._named[name].task.done():
            detail = "The upload is still being read. Ask again shortly."
            raise Problem(409, "still-reading", detail, {"Retry-After": "1"})
        return await self._deliver(name, has_left)

    async def _deliver(self, name: str, has_left: HasLeft) -> StoredDataset:
        try:
            return await self._named[name].task
        finally:
            if not await has_left():
                self._named.pop(name, None)
