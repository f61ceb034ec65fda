"""Errors as RFC 9457 problem documents, with users' faults kept apart from ours."""

import errno
import sqlite3
from http import HTTPStatus
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from fewrs_ray.catalogue import plug_in_at_fault
from fewrs_ray.core.errors import Cancelled, FewrsError, InputError, with_flags
from fewrs_ray.engines.base import ClusterError, ClusterFull

MEDIA_TYPE = "application/problem+json"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Problem(Exception):
    def __init__(
        self, status: int, code: str, detail: str, headers: dict[str, str] | None = None
    ) -> None:
        super().__init__(detail)
        self.status, self.code, self.detail, self.headers = status, code, detail, headers

    def to_dict(self) -> dict[str, Any]:
        """With options named as flags, which `remedies` respells for whoever asks."""
        return {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
        }


class Unreadable(Problem):
    """A file that its reader refused, with its first rows if they could be made out."""

    def __init__(self, detail: str, preview: dict[str, Any] | None) -> None:
        super().__init__(422, "bad-input", detail)
        self.preview = preview


def problem_of(error: BaseException) -> Problem:
    match error:
        case Problem():
            return error
        case _ if is_full_disk(error):
            return Problem(507, "disk-full", "The service's disk is full. Tell its operator.")
        case InputError():
            return Problem(422, "bad-input", with_flags(error))
        case HTTPException():
            code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "-")
            detail = f"{error.detail}. The routes are listed at /docs."
            return Problem(error.status_code, code, detail, dict(error.headers or {}))
        case ClientDisconnect():
            return Problem(400, "bad-request", "The request ended early. Send it again.")
        case ClusterFull():
            return Problem(507, "cluster-full", with_flags(error))
        case ClusterError():
            return Problem(500, "cluster-fault", with_flags(error))
        case Cancelled():
            return unavailable()
        case FewrsError() if not isinstance(error.__cause__, OSError):  # That would name a path.
            return Problem(500, "run-failed", with_flags(error))
    if name := plug_in_at_fault(error):
        detail = f"The plug-in {name} failed. Check its options; the service's log has the cause."
        return Problem(500, "fault", detail)
    return Problem(500, "fault", "The service met a fault of its own. Its log has the cause.")


def unavailable() -> Problem:
    detail = "The service is starting or stopping, or has lost Ray. Try again shortly."
    return Problem(503, "unavailable", detail, {"Retry-After": "2"})


def is_full_disk(error: BaseException | None) -> bool:
    if isinstance(error, sqlite3.OperationalError):
        return error.sqlite_errorcode in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
    if isinstance(error, OSError):
        return error.errno in _NO_ROOM
    return error is not None and is_full_disk(error.__cause__)
