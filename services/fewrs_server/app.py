"""The web application: routes behind guards."""

from functools import cache

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.version import VERSION
from fewrs_server.guards import Guards, answer_error
from fewrs_server.openapi import describe
from fewrs_server.routes import datasets, health, jobs, pages
from fewrs_server.service import Service


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="fewrs-server",
        version=VERSION,
        description="Upload data, queue a test of it, and fetch the result.",
        docs_url=None,  # FastAPI's own pages load their scripts from another host.
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={HTTPException: _refuse, RequestValidationError: _refuse},
    )
    app.state.service = service
    for routes in (datasets, jobs, health, pages):
        app.include_router(routes.router)
    token = service.settings.token
    app.add_middleware(Guards, token=token)
    app.openapi = cache(lambda: describe(app, needs_token=bool(token)))  # type: ignore[method-assign]
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError(" ".join(f"{e['loc'][-1]}: {e['msg']}." for e in error.errors()))
    return answer_error(request, error)
