"""HTTP to one service: its restarts are waited out, and its refusals become our errors."""

import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import httpx

from fewrs_ray.core.errors import FewrsError, InputError, quoted, require_token
from fewrs_ray.core.hosts import is_loopback

USER_AGENT = "fewrs-ray"

_SECONDS_TO_RIDE_OUT = 180
_AWAY = (502, 503, 504)
_UPLOAD_UNKNOWN = (404, 415)  # The second is an older service's answer.
_HUNG_UP = (httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError)
# Reading a large upload, or preparing a large job, takes minutes. The rest is answered at once.
_TIMEOUTS = dict.fromkeys(("GET", "DELETE"), httpx.Timeout(120, connect=10))
_TIMEOUTS["POST"] = httpx.Timeout(None, connect=10)


class Connection:
    def __init__(self, url: str, token: str | None) -> None:
        self._url = _parsed(url)
        token = token or os.environ.get("FEWRS_TOKEN")
        require_token(token)
        credentials = {"Authorization": f"Bearer {token}"} if token else {}
        self._http = httpx.Client(
            base_url=self._url,
            headers={"User-Agent": USER_AGENT} | credentials,
            # Naming a transport turns off the proxies of the environment.
            transport=httpx.HTTPTransport() if is_loopback(self._url.host) else None,
        )
        self._has_answered = False

    def json(self, method: str, path: str, **parts: Any) -> dict[str, Any]:
        response = self.request(method, path, **parts)
        with suppress(ValueError):
            if isinstance(content := response.json(), dict):
                return content
        raise FewrsError(f"{self._url} does not answer as a fewrs-server. Check the URL.")

    def request(
        self, method: str, path: str, *, patiently: bool = True, **parts: Any
    ) -> httpx.Response:
        """Every request of ours is safe to repeat, so a restart or a full queue is waited out."""
        if "files" in parts:
            parts["headers"] = {"Idempotency-Key": secrets.token_hex(16)}
        deadline, is_repeat = None, False
        while True:
            try:
                response = self._send(method, path, parts, is_repeat)
            except httpx.TransportError as error:
                failure, pause = self._unreachable(error), 0.5
                # The port stays open through a restart, so one more try tells it from a wrong URL.
                may_be_restarting = deadline is None and isinstance(error, _HUNG_UP)
                if not (self._has_answered or may_be_restarting):
                    raise failure from error
            else:
                self._has_answered = True
                if response.is_success:
                    return response
                failure, pause = self._refusal(response), _retry_after(response)
                if response.status_code == 429 or _problem(response, "code") == "still-reading":
                    deadline = None
                elif response.status_code not in _AWAY:
                    raise failure
            deadline = deadline or time.monotonic() + _SECONDS_TO_RIDE_OUT
            if not patiently or time.monotonic() > deadline:
                raise failure
            is_repeat = True
            time.sleep(pause)

    def events(self, path: str) -> Iterator[dict[str, Any]]:
        """Server-sent events, until the stream ends or breaks."""
        with (
            suppress(httpx.TransportError),
            self._http.stream("GET", path, timeout=_TIMEOUTS["GET"]) as response,
        ):
            for line in response.iter_lines():
                if line.startswith("data:"):
                    yield json.loads(line.removeprefix("data:"))

    def close(self) -> None:
        self._http.close()

    def _send(
        self, method: str, path: str, parts: dict[str, Any], is_repeat: bool
    ) -> httpx.Response:
        """A file is sent again only if the service does not have it: a proxy may have given up."""
        send = partial(self._http.request, method, path, timeout=_TIMEOUTS[method])
        if is_repeat and "files" in parts:
            answer = send(headers=parts["headers"])
            if answer.status_code not in _UPLOAD_UNKNOWN:
                return answer
        return send(**parts)

    def _unreachable(self, error: Exception) -> FewrsError:
        return FewrsError(
            f"Nothing answers at {self._url} ({error or type(error).__name__}). "
            "Start fewrs-server, or check the URL."
        )

    def _refusal(self, response: httpx.Response) -> FewrsError:
        status = response.status_code
        otherwise = f"{self._url} answered {status}. Is it a fewrs-server?"
        if status == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            otherwise = (
                f"A proxy at {self._url} refuses a request this large. "
                "Ask its operator to raise the limit: in nginx, client_max_body_size."
            )
        return error_of(status, _problem(response, "detail") or otherwise)


def _problem(response: httpx.Response, field: str) -> str | None:
    with suppress(ValueError, LookupError, TypeError):
        return str(response.json()[field])
    return None


def error_of(status: int, detail: str) -> FewrsError:
    return InputError(detail) if 400 <= status < 500 else FewrsError(detail)


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("Retry-After", "")
    return min(float(seconds), 60) if seconds.isdecimal() else 1


def _parsed(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        parsed = httpx.URL(url if "://" in url else f"http://{url}")
        if parsed.scheme in ("http", "https") and parsed.host:
            return parsed
    raise InputError(f"{quoted(url)} is not a service's URL. Write it as http://localhost:8000.")
