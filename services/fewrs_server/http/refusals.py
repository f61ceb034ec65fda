"""Answers an error: with a page for a browser that was going to show one, and otherwise as JSON."""

import json

from fastapi.exceptions import RequestValidationError
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from fewrs_ray.core.errors import InputError
from fewrs_server.core.logs import log_fault
from fewrs_server.core.problems import MEDIA_TYPE, Unreadable, problem_of
from fewrs_server.forms.remedies import spelling_for
from fewrs_server.pages.rendering import render


def answer_error(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError(" ".join(f"{e['loc'][-1]}: {e['msg']}." for e in error.errors()))
    problem = problem_of(error)
    if problem.status in (500, 507):
        log_fault("fault in a request", error, path=request.scope["path"])
    if not _wants_page(request):
        content = problem.to_dict() | {"detail": spelling_for(request)(problem.detail)}
        return Response(json.dumps(content), problem.status, problem.headers, MEDIA_TYPE)
    if problem.status == 401:
        return RedirectResponse("/login", 303)
    preview = problem.preview if isinstance(problem, Unreadable) else None
    return render("problem.html", status=problem.status, detail=problem.detail, preview=preview)


def _wants_page(request: Request) -> bool:
    headers, is_api = request.headers, request.scope["path"].startswith("/v1/")
    is_navigating = headers.get("sec-fetch-dest") == "document"
    return is_navigating or (not is_api and headers.get("accept", "").startswith("text/html"))
