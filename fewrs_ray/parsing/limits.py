"""Bounds on what one file may make a reader do."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from fewrs_ray.core.errors import InputError, in_bytes


@dataclass(frozen=True)
class Limits:
    unpacked_bytes: int = 64 * 10**9
    """The size of a file's content, once decompressed or decoded."""
    line_bytes: int = 64 * 10**6
    """The length of a line, a quoted value or an XML tag."""


_DEFAULTS = Limits()
_LIMITS = ContextVar("limits", default=_DEFAULTS)


@contextmanager
def reading_limits(limits: Limits) -> Iterator[None]:
    """Apply these limits to whatever this thread or task reads within the block."""
    token = _LIMITS.set(limits)
    try:
        yield
    finally:
        _LIMITS.reset(token)


def current_limits() -> Limits:
    return _LIMITS.get()


def require_size(name: str, size: int) -> None:
    if size > (most := current_limits().unpacked_bytes):
        raise InputError(
            f"{name}: its content is larger than the limit of {in_bytes(most)} on unpacked size. "
            "Give a smaller file."
        )


def require_length(name: str, line: int, length: int) -> None:
    if length > (most := current_limits().line_bytes):
        raise InputError(
            f"{name}, line {line}: the line is longer than the limit of {in_bytes(most)}. "
            "Check that the file has one record a line and that its quotes are closed."
        )
