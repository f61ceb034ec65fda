"""The web application: routes behind guards."""

from functools import cache

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from fewrs_ray.core.version import VERSION
from fewrs_server.http.guards import Guards
from fewrs_server.http.openapi import describe
from fewrs_server.http.refusals import answer_error
from fewrs_server.http.routes import datasets, health, jobs, pages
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
    )
    for refusal in (HTTPException, RequestValidationError):
        app.add_exception_handler(refusal, answer_error)
    app.state.service = service
    for routes in (datasets, jobs, health, pages):
        app.include_router(routes.router)
    token = service.settings.token
    app.add_middleware(Guards, token=token)
    app.openapi = cache(lambda: describe(app, needs_token=bool(token)))  # type: ignore[method-assign]
    return app
