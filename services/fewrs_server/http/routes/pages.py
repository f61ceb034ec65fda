"""The pages for a browser: upload, choose a test, watch it, and open the report."""

from functools import cache
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from fewrs_ray import catalogue
from fewrs_ray.catalogue import ROLES, takes_labels
from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.protocols import Statistic
from fewrs_ray.options import Options
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.wording import findings, verdict
from fewrs_server.core.problems import Problem
from fewrs_server.forms.bodies import Form, read_fields
from fewrs_server.forms.fields import parse_fields, reader_options, summary_of
from fewrs_server.http.guards import login_cookie, matches
from fewrs_server.http.routes import Cursor, TheService
from fewrs_server.http.uploading import store_upload
from fewrs_server.jobs import outputs
from fewrs_server.pages.rendering import render

router = APIRouter(include_in_schema=False)

_LISTED_JOBS, _LISTED_DATASETS = 20, 10


@router.get("/")
def show_home(service: TheService, cursor: Cursor = None, again: str | None = None) -> Response:
    """With `again`, the form is filled in as it was for that data set."""
    jobs, older = service.jobs.page(_LISTED_JOBS, cursor)
    return render(
        "home.html",
        kinds={kind: (takes_labels(kind), reader_options(kind)) for kind in catalogue.KINDS},
        again=again and service.datasets.get(again),
        datasets=service.datasets.page(_LISTED_DATASETS, None)[0],
        jobs=jobs,
        older=older,
    )


@router.post("/datasets")
async def upload_from_page(request: Request, service: TheService) -> Response:
    return _go_to(f"/datasets/{(await store_upload(request, service)).id}")


@router.get("/datasets/{id}")
def show_dataset(id: str, service: TheService) -> Response:
    dataset = service.datasets.get(id)
    choices = {
        role: {
            name: (one, _about(role, one), options_of(one))
            for name, one in catalogue.of_kind(role, dataset.kind).items()
        }
        for role in ROLES
    }
    advice = {name: _advice(statistic) for name, (statistic, _, _) in choices["statistic"].items()}
    return render(
        "dataset.html", dataset=dataset, choices=choices, advice=advice, options=options_of(Options)
    )


@router.post("/jobs")
async def submit_from_page(request: Request, service: TheService) -> Response:
    form = await read_fields(request)
    job = await run_in_threadpool(lambda: service.submit(_job_body(form)))
    return _go_to(f"/jobs/{job.id}")


@router.get("/jobs/{id}")
def show_job(id: str, service: TheService) -> Response:
    job = service.jobs.get(id)
    result = outputs.read_result(service.jobs.folder(id)) if job.state == "succeeded" else None
    reading = result and Reading(result)
    said: dict[str, Any] = (
        {"verdict": verdict(reading), "findings": list(findings(reading))} if reading else {}
    )
    return render("job.html", job=job, result=result, **said)


@router.post("/jobs/{id}/cancel")
def cancel_from_page(id: str, service: TheService) -> Response:
    return _go_to(f"/jobs/{service.cancel(id).id}")


@router.get("/login")
def show_login(service: TheService) -> Response:
    return render("login.html") if service.settings.token else _go_to("/")


@router.post("/login")
async def log_in(request: Request, service: TheService) -> Response:
    given, response = (await read_fields(request)).take("token") or "", _go_to("/")
    if token := service.settings.token:
        if not matches(given.strip(), token):
            raise Problem(403, "wrong-token", "That is not this service's token.")
        is_secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(*login_cookie(token), httponly=True, samesite="lax", secure=is_secure)
    return response


@router.get("/docs")
def show_docs(request: Request) -> Response:
    return render("docs.html", api=request.app.openapi())


@router.get("/page.css")
def get_style() -> Response:
    style = _asset("fewrs_ray.report", "style.css") + _asset("fewrs_server.pages", "page.css")
    return Response(style, media_type="text/css")


@router.get("/page.js")
def get_script() -> Response:
    return Response(_asset("fewrs_server.pages", "page.js"), media_type="text/javascript")


def _about(role: str, component: Any) -> str:
    """A null model is best told by what it keeps."""
    kept = role == "null" and catalogue.what_it_keeps(component)
    return f"It keeps {kept}." if kept else summary_of(component)


def _advice(statistic: type[Statistic]) -> dict[str, str]:
    """The best values of the form's fields. A statistic that recommends no null gets none."""
    null = dict(statistic.recommended_null)
    if not (name := null.pop("name", None)):
        return {}
    best = {"n_resamples": "auto"} | ({} if statistic.searched else {"normalisation": "pooled"})
    fields = {
        "null": name,
        **{f"null.{name}.{k}": v for k, v in null.items()},
        **best,
        **statistic.defaults,
    }
    return {field: "yes" if value is True else str(value) for field, value in fields.items()}


def _job_body(form: Form) -> dict[str, Any]:
    """The form holds the options of every choice, as `ROLE.NAME.OPTION`."""
    body: dict[str, Any] = {"dataset": form.take("dataset")}
    for role in ROLES:
        name = form.take(role) or ""
        prefix, component = f"{role}.{name}.", catalogue.find(role, name)
        own = {k.removeprefix(prefix): v for k, v in form.fields.items() if k.startswith(prefix)}
        body[role] = parse_fields(own, options_of(component) if component else {}) | {"name": name}
    common = {name: texts for name, texts in form.fields.items() if "." not in name}
    return body | parse_fields(common, options_of(Options))


def _go_to(path: str) -> Response:
    return RedirectResponse(path, 303)


@cache
def _asset(package: str, name: str) -> bytes:
    return (files(package) / "templates" / name).read_bytes()
