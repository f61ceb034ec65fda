"""The pages for a browser: upload, say how to read it, choose a question, and see the answer."""

from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from fewrs_ray import catalogue
from fewrs_ray.catalogue import ROLES, takes_labels
from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.errors import InputError
from fewrs_ray.options import Options
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.text import TIMINGS
from fewrs_ray.report.wording import findings, verdict
from fewrs_server.core.problems import Problem, problem_of
from fewrs_server.forms.bodies import Form, read_fields
from fewrs_server.forms.fields import parse_fields, reader_options
from fewrs_server.forms.questions import choices_for
from fewrs_server.http.guards import login_cookie, matches
from fewrs_server.http.routes import Cursor, TheService
from fewrs_server.http.routes.jobs import try_out
from fewrs_server.http.uploading import keep_draft, read_draft, store_upload, survey_draft
from fewrs_server.jobs import outputs
from fewrs_server.jobs.search import search
from fewrs_server.pages.rendering import render
from fewrs_server.service import Service

router = APIRouter(include_in_schema=False)

_LISTED_JOBS, _LISTED_DATASETS = 20, 10
_FACTS = {
    "target": "Positive",
    "outcome": "Outcome",
    "directed": "Direction",
    "items": "Items",
    "strata": "Strata",
}


@router.get("/")
def show_home(
    service: TheService, cursor: Cursor = None, again: str | None = None, q: str = ""
) -> Response:
    """With `again`, an upload is to be read as that data set was. `q` searches the jobs."""
    entries, older = search(service.jobs, q, _LISTED_JOBS, cursor)
    return render(
        "home.html",
        kinds={kind: takes_labels(kind) for kind in catalogue.KINDS},
        again=again and service.datasets.get(again),
        datasets=service.datasets.page(_LISTED_DATASETS, None)[0],
        entries=entries,
        older=older,
        words=q,
    )


@router.post("/files")
async def upload_from_page(request: Request, service: TheService) -> Response:
    return _go_to(f"/files/{(await keep_draft(request, service)).id}")


@router.get("/files/{id}")
def show_draft(id: str, service: TheService) -> Response:
    draft = service.drafts.get(id)
    return render("draft.html", draft=draft, options=reader_options(draft.kind))


@router.post("/files/{id}/columns")
async def list_columns_again(id: str, request: Request, service: TheService) -> Response:
    draft, form = service.drafts.get(id), await read_fields(request)
    draft.options = parse_fields(form.fields, reader_options(draft.kind))
    await survey_draft(draft, service)
    return _go_to(f"/files/{draft.id}")


@router.post("/files/{id}")
async def read_from_page(id: str, request: Request, service: TheService) -> Response:
    return _go_to(f"/datasets/{(await read_draft(service.drafts.get(id), request, service)).id}")


@router.post("/datasets")
async def upload_and_read(request: Request, service: TheService) -> Response:
    return _go_to(f"/datasets/{(await store_upload(request, service)).id}")


@router.get("/datasets/{id}")
def show_dataset(id: str, service: TheService) -> Response:
    dataset = service.datasets.get(id)
    return render(
        "dataset.html",
        dataset=dataset,
        reading=_where_to_read_again(id, service),
        **_offered(service, id),
        options=options_of(Options),
    )


@router.post("/datasets/{id}/delete")
def delete_dataset_from_page(id: str, service: TheService) -> Response:
    service.delete_dataset(id)
    return _go_to("/")


@router.post("/estimate")
async def estimate_from_page(request: Request, service: TheService) -> Response:
    """That a test would be refused is an answer too."""
    form = await read_fields(request)
    try:
        needs = await try_out(_job_body(form), request, service)
    except InputError as error:
        return render("estimate.html", needs=None, refusal=problem_of(error).detail)
    return render(
        "estimate.html",
        needs=needs,
        timing=TIMINGS[needs["timing"]],
        limit=service.settings.max_job_hours * 3600,
        n_others=service.jobs.count("running") + service.jobs.count("queued"),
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
    return render(
        "job.html",
        job=job,
        progress=service.runner.progress_of(job),
        expires=job.finished and job.finished + service.settings.keep_seconds,
        reading=_where_to_read_again(job.dataset, service),
        result=result,
        **said,
    )


@router.post("/jobs/{id}/continue")
def continue_from_page(id: str, service: TheService) -> Response:
    return _go_to(f"/jobs/{service.submit({'reuse': id}).id}")


@router.post("/jobs/{id}/delete")
def delete_from_page(id: str, service: TheService) -> Response:
    service.jobs.delete(id)
    return _go_to("/#jobs")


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


@lru_cache(maxsize=64)
def _offered(service: Service, dataset_id: str) -> dict[str, Any]:
    with service.opened(service.datasets.get(dataset_id)) as data:
        facts = [(_FACTS[key], text) for key, text in data.descriptions().items() if key in _FACTS]
        return {"choices": choices_for(data), "facts": facts}


def _where_to_read_again(dataset_id: str, service: Service) -> str:
    drafts = service.drafts.behind(dataset_id)
    return f"/files/{drafts[-1].id}" if drafts else f"/?again={dataset_id}"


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
