"""Fills the templates of the service's pages."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse

from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.errors import counted
from fewrs_ray.report.formats import duration
from fewrs_ray.report.wording import what_was_read
from fewrs_server.core.logs import timestamp
from fewrs_server.forms.fields import as_typed, label_of
from fewrs_server.forms.questions import titles
from fewrs_server.forms.remedies import for_page

_templates = Environment(
    loader=PackageLoader("fewrs_server.pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {
    "timestamp": timestamp,
    "label": label_of,
    "as_typed": as_typed,
    "for_page": for_page,
    "in_words": what_was_read,
    "duration": duration,
    "counted": counted,
    "options": options_of,
}
_templates.globals["titles"] = titles


def render(template: str, *, status: int = 200, **content: Any) -> HTMLResponse:
    page = _templates.get_template(template).render(content)
    return HTMLResponse(page.encode(errors="replace"), status)
