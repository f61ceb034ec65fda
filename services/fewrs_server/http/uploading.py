"""From the form of an upload to a stored data set."""

import shutil
import tempfile
import time
from functools import partial
from pathlib import Path

from anyio import CapacityLimiter, to_thread
from starlette.requests import Request

from fewrs_ray import catalogue
from fewrs_ray.core.errors import InputError, listed, quoted, require_choice
from fewrs_server.core.logs import log
from fewrs_server.core.problems import Problem
from fewrs_server.core.settings import Settings
from fewrs_server.forms.bodies import Form, Upload, read_fields, read_form, shown_name
from fewrs_server.forms.fields import parse_fields, reader_options
from fewrs_server.service import Service
from fewrs_server.uploads.datasets import StoredDataset
from fewrs_server.uploads.drafts import Draft
from fewrs_server.uploads.ingest import Order, answer_to, ingest
from fewrs_server.uploads.readings import HasLeft, Readings

_PATH_FIELDS = {"file": "path", "labels": "labels_path"}

# Lanes of their own, so that waiting uploads take no thread from other requests.
_LARGE_LANE, _SMALL_LANE, _DIGEST_LANE = map(CapacityLimiter, (2, 4, 4))
_BY_KEY, _BY_CONTENT = Readings(), Readings()


async def store_upload(request: Request, service: Service) -> StoredDataset:
    """With an Idempotency-Key and no body, it asks for the answer to an earlier upload."""
    key, has_left = request.headers.get("idempotency-key"), request.is_disconnected
    if key and "content-type" not in request.headers:
        stored = await _BY_KEY.ask(key, has_left)
    else:
        folder = Path(tempfile.mkdtemp(dir=service.settings.folder("uploads")))
        try:
            form = await read_form(request, folder, service.settings.max_upload)
            read = partial(_read, form, folder, service, has_left)
            stored = await (_BY_KEY.start(key, read, has_left) if key else read())
        finally:
            await to_thread.run_sync(shutil.rmtree, folder, True)
    return service.datasets.get(stored.id)  # An answer that was kept may have outlived it.


async def keep_draft(request: Request, service: Service) -> Draft:
    """The page's first step: the files arrive, and their columns are listed."""
    folder = service.drafts.new_folder()
    try:
        form = await read_form(request, folder, service.settings.max_upload)
        kind, again = form.take("kind") or "", form.take("again")
        require_choice("kind of data", kind, catalogue.KINDS)
        sources = _sources(form, kind, service.settings)
        draft = Draft(folder, kind, [str(s.path) for s in sources], [s.name for s in sources])
        if again and (earlier := service.datasets.get(again)).source and earlier.kind == kind:
            draft.options = dict(earlier.source["options"])
        await survey_draft(draft, service)
    except BaseException:
        shutil.rmtree(folder, True)
        raise
    service.drafts.keep(draft)
    return draft


async def survey_draft(draft: Draft, service: Service) -> None:
    limits = service.settings.max_unpacked, service.settings.max_line
    target = str(draft.folder / "survey")
    order = Order(draft.kind, draft.paths, draft.names, draft.options, *limits, target, True)
    lane = _LARGE_LANE if await to_thread.run_sync(lambda: order.may_be_large) else _SMALL_LANE
    draft.survey = await to_thread.run_sync(answer_to, order, limiter=lane)


async def read_draft(draft: Draft, request: Request, service: Service) -> StoredDataset:
    form = await read_fields(request)
    draft.options = parse_fields(form.fields, reader_options(draft.kind))
    form.fields["kind"] = [draft.kind]
    for part, path, name in zip(_PATH_FIELDS, draft.paths, draft.names, strict=False):
        form.files[part] = Upload(Path(path), name)
    folder = Path(tempfile.mkdtemp(dir=draft.folder))
    stored = await _read(form, folder, service, request.is_disconnected)
    draft.datasets.add(stored.id)
    return stored


async def _read(form: Form, folder: Path, service: Service, has_left: HasLeft) -> StoredDataset:
    order = await to_thread.run_sync(_order, form, service.settings, folder / "dataset.arrow")
    store = partial(to_thread.run_sync, _store, order, service)
    if not await to_thread.run_sync(lambda: order.may_be_large):
        return await store(limiter=_SMALL_LANE)
    content = await to_thread.run_sync(order.digest, limiter=_DIGEST_LANE)
    return await _BY_CONTENT.share(content, partial(store, limiter=_LARGE_LANE), has_left)


def _store(order: Order, service: Service) -> StoredDataset:
    started = time.monotonic()
    ingested = ingest(order)
    stored = service.datasets.add(ingested, order.names[0], Path(order.target))
    seconds = round(time.monotonic() - started, 3)
    log("dataset stored", dataset=stored.id, seconds=seconds, peak_bytes=ingested.peak_bytes)
    return stored


def _order(form: Form, settings: Settings, target: Path) -> Order:
    kind = form.take("kind")
    if "arrow" in form.files:
        kind, sources, options = None, [form.files.pop("arrow")], {}
        if extra := [*form.fields, *form.files]:
            raise InputError(f"This data set has been read already. Leave out {listed(extra)}.")
    else:
        if kind is None and "layout" in form.fields:
            kind = catalogue.kinds_taking({"layout": form.fields["layout"][0]})[0]
        if kind is None:
            raise InputError(f"Say what the file holds: kind is one of {listed(catalogue.KINDS)}.")
        require_choice("kind of data", kind, catalogue.KINDS)
        sources = _sources(form, kind, settings)
        known = reader_options(kind)
        options = parse_fields(form.fields, known, others=("kind", "file", "path"))
        if needed := [name for name in known if known[name].required and name not in options]:
            raise InputError(f"Data of kind {kind} needs the option {listed(needed)}.")
    return Order(
        kind=kind,
        paths=[str(source.path) for source in sources],
        names=[source.name for source in sources],
        options=options,
        unpacked_bytes=settings.max_unpacked,
        line_bytes=settings.max_line,
        target=str(target),
    )


def _sources(form: Form, kind: str, settings: Settings) -> list[Upload]:
    file = _source(form, "file", settings)
    if file is None:
        raise InputError("The form has no file. Choose one, or send it as -F file=@edges.tsv.")
    labels = _source(form, "labels", settings) if catalogue.takes_labels(kind) else None
    if form.files:
        raise InputError(f"Data of kind {kind} takes no file as {listed(form.files)}.")
    return [file, labels] if labels else [file]


def _source(form: Form, part: str, settings: Settings) -> Upload | None:
    if part in form.fields:
        raise InputError(f"{part} must be a file with a name, as from curl -F {part}=@FILE.")
    named = form.take(_PATH_FIELDS[part])
    if named and part in form.files:
        raise InputError(f"Give either {part} or {_PATH_FIELDS[part]}.")
    return _on_the_server(named, settings) if named else form.files.pop(part, None)


def _on_the_server(name: str, settings: Settings) -> Upload:
    if not settings.data_folder:
        detail = "This service reads no files of its own. Upload it, or start with --data-folder."
        raise Problem(403, "path-not-allowed", detail)
    try:
        path = Path(settings.data_folder, name).resolve()
        if path.is_relative_to(settings.data_folder) and path.is_file():
            return Upload(path, shown_name(name))
    except (OSError, ValueError, RuntimeError):
        pass
    # One answer for all, so that it tells nothing of what lies outside.
    detail = f"{quoted(name)} is not a file in the service's data folder. Check the name."
    raise Problem(403, "path-not-allowed", detail)
