"""Fills the templates of the service's pages."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from fewrs_server.logs import timestamp

_templates = Environment(
    loader=PackageLoader("fewrs_server"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters["timestamp"] = timestamp


def render(template: str, *, status: int = 200, **content: Any) -> HTMLResponse:
    page = _templates.get_template(template).render(content)
    return HTMLResponse(page.encode(errors="replace"), status)
