"""The OpenAPI document. The bodies' schemas come from the catalogue, plug-ins included."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Response
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from fewrs_ray import catalogue
from fewrs_ray.catalogue import ROLES, takes_labels
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.records import ProblemDocument
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_server.core.problems import MEDIA_TYPE
from fewrs_server.forms.fields import reader_options, schema_of, summary_of

Schema = dict[str, Any]


def body_of(schema: str, media_type: str = "application/json") -> Schema:
    return {"requestBody": {"required": True, "content": {media_type: {"schema": _ref(schema)}}}}


def answer_of(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}}}


def describe(app: FastAPI, *, needs_token: bool) -> Schema:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            for status, about in (("4XX", "The request's fault"), ("5XX", "The service's fault")):
                content = {MEDIA_TYPE: {"schema": _ref("ProblemDocument")}}
                operation["responses"][status] = {"description": about, "content": content}
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    schemas |= {
        "ProblemDocument": TypeAdapter(ProblemDocument).json_schema(),
        "Job": _job(),
        "Upload": _upload(),
    }
    for role in ROLES:
        schemas |= _one_of(role.title(), _components(role))
    if needs_token:
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}]
    return document


def _job() -> Schema:
    leading = {
        "dataset": _text("The id of an upload."),
        "null": _ref("Null"),
        "statistic": {
            "anyOf": [
                _ref("Statistic"),
                {"type": "array", "items": _ref("Statistic"), "minItems": 1},
            ],
            "description": "One, or several that share the resamples and one threshold.",
        },
        "reuse": _text("A finished job to extend or decide again. What is left out is as there."),
    }
    job = _object("A test, with the options of `fewrs_ray.run`.", leading, options_of(Options))
    job["properties"] |= {
        "resamples": job["properties"]["n_resamples"] | {"description": "The same as n_resamples."},
        **{name: schema_of(options_of(Placement)[name]) for name in ("workers", "task_memory")},
    }
    return job | {"anyOf": [{"required": ["dataset", "statistic"]}, {"required": ["reuse"]}]}


def _components(role: str) -> dict[str, Schema]:
    return {
        name: _object(
            f"{summary_of(component)} For {component.kind or 'any'} data.",
            {"name": {"const": name}},
            options_of(component),
            "name",
        )
        for name, component in catalogue.components(role).items()
    }


def _upload() -> Schema:
    """One flat object, since tools that fill in forms cannot follow a choice among schemas."""
    labelled = " or ".join(filter(takes_labels, catalogue.KINDS))
    fields: Schema = {
        "kind": _text("What the file holds.") | {"enum": list(catalogue.KINDS)},
        "file": _file("The data."),
        "labels": _file(f"Each node's label. For {labelled} data."),
        "path": _text("In place of file: one under the service's --data-folder."),
        "labels_path": _text("In place of labels: a file under --data-folder."),
        "arrow": _file("In place of all else: a data set as `fewrs_ray.Client` sends it."),
    }
    for kind in catalogue.KINDS:
        for name, option in reader_options(kind).items():
            takers = " or ".join(k for k in catalogue.KINDS if name in reader_options(k))
            use = f"{'Required for' if option.required else 'For'} {takers} data."
            schema = schema_of(option)
            if "examples" in fields.get(name, ()):
                schema["examples"] = list(
                    dict.fromkeys(fields[name]["examples"] + schema["examples"])
                )
            fields[name] = schema | {"description": f"{schema['description']} {use}".strip()}
    return _object("A file, and how to read it.", fields, {})


def _object(about: str, leading: Schema, options: Mapping[str, Option], *required: str) -> Schema:
    return {
        "type": "object",
        "description": about,
        "properties": leading | {name: schema_of(option) for name, option in options.items()},
        "required": [*required, *(name for name, option in options.items() if option.required)],
        "additionalProperties": False,
    }


def _one_of(title: str, choices: Mapping[str, Schema]) -> dict[str, Schema]:
    named = {f"{title}.{name}": schema for name, schema in choices.items()}
    return {title: {"oneOf": [_ref(name) for name in named]}} | named


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _text(about: str) -> Schema:
    return {"type": "string", "description": about}


def _file(about: str) -> Schema:
    return _text(about) | {"contentMediaType": "application/octet-stream"}
