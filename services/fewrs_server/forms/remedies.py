"""Names the options in a message as a request's fields, or as the page's."""

import re
from functools import cache

from starlette.requests import Request

from fewrs_ray.client.connection import USER_AGENT
from fewrs_ray.core.spelling import TABLES, Mention, Spelling, respell
from fewrs_ray.spec import declared_options
from fewrs_server.forms.fields import label_of

_OUT_OF_A_USERS_REACH = {
    re.compile(r"(?<=\. )[^.']* --out\b[^.']*\.$"): "Run it as a new test.",
    re.compile(r"(?<=\. )[^.']* --memory\b[^.']*\.$"): (
        "Use smaller data, or ask the service's operator for a node with more memory."
    ),
}


def spelling_for(request: Request) -> Spelling:
    """Our client is given flags, since only it knows whether a command or a program called."""
    return _within_reach if request.headers.get("user-agent") == USER_AGENT else for_request


def for_request(message: str) -> str:
    return respell(_within_reach(message), _as_request_field)


def for_page(message: str) -> str:
    return respell(_within_reach(message), _as_form_field, _keywords()).replace("” FILE", "”")


def _within_reach(message: str) -> str:
    """The service chooses a job's folder and its nodes, so it needs other remedies for those."""
    for remedy, instead in _OUT_OF_A_USERS_REACH.items():
        message = remedy.sub(instead, message)
    return message


def _as_request_field(mention: Mention) -> str:
    name, value = mention
    value = str(value).lower() if isinstance(value, bool) else value
    return f"`{name}`" if value is None else f"`{name}={value}`"


def _as_form_field(mention: Mention) -> str:
    if mention == TABLES:
        return "“A table”"
    name, value = mention
    value = ("yes" if value else "no") if isinstance(value, bool) else value
    return f"“{label_of(name)}”" if value is None else f"“{label_of(name)}: {value}”"


@cache
def _keywords() -> frozenset[str]:
    """Those that the page labels otherwise, and that cannot be taken for plain words."""
    return frozenset(name for name in declared_options() if "_" in name)
