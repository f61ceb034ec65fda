"""What every request passes through: who may ask, and what is counted."""

import hmac
import time
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fewrs_ray.core.errors import quoted
from fewrs_ray.core.hosts import is_loopback
from fewrs_server.core.logs import log
from fewrs_server.core.metrics import REQUEST_SECONDS, REQUESTS
from fewrs_server.core.problems import Problem
from fewrs_server.http.refusals import answer_error

_OPEN_PATHS = ("/healthz", "/readyz", "/login", "/page.css", "/page.js")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guards:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, started, has_begun = Request(scope), time.perf_counter(), False

        async def sending(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                has_begun = True
                MutableHeaders(scope=message).update(_HEADERS)
                _record(request, message["status"], time.perf_counter() - started)
            await send(message)

        try:
            self._check(request)
            await self._app(scope, receive, sending)
        except Exception as error:
            if has_begun:
                raise
            await answer_error(request, error)(scope, receive, sending)

    def _check(self, request: Request) -> None:
        headers = request.headers
        host = headers.get("host", "")
        # Any site can point a name of its own at 127.0.0.1. It cannot learn a token that way.
        if not self._token and not is_loopback(_host_name(host)):
            detail = f"With no token, the service answers only as localhost, not as {quoted(host)}."
            raise Problem(403, "foreign-host", detail)
        origin = headers.get("origin")
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        follows_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        if (origin and origin.partition("://")[2] != host) or (is_foreign and not follows_link):
            raise Problem(403, "foreign-origin", "A page of another site may not use this service.")
        if self._token and request.scope["path"] not in _OPEN_PATHS:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            name, value = login_cookie(self._token)
            has_token = scheme.lower() == "bearer" and matches(given.strip(), self._token)
            if not has_token and not matches(request.cookies.get(name, ""), value):
                detail = (
                    "The service's token is missing or wrong. Put it in FEWRS_TOKEN, "
                    "or send it as `Authorization: Bearer TOKEN`."
                )
                raise Problem(401, "no-token", detail, {"WWW-Authenticate": "Bearer"})


def login_cookie(token: str) -> tuple[str, str]:
    """Its name and value. Browsers share cookies between ports, so each token has its own name."""
    digest = hmac.new(token.encode(), b"fewrs login", "sha256").hexdigest()
    return f"fewrs-{digest[:8]}", digest[8:]


def matches(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _host_name(host: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return ""


def _record(request: Request, status: int, seconds: float) -> None:
    # The route's pattern, since a label for each path would grow without end.
    route = getattr(request.scope.get("route"), "path", "none")
    REQUESTS.labels(route, status).inc()
    REQUEST_SECONDS.labels(route).observe(seconds)
    if request.method != "GET" or status >= 400:  # Polls and probes would drown the rest.
        path = request.scope["path"][:200]
        log("request", method=request.method, path=path, status=status, seconds=round(seconds, 4))
