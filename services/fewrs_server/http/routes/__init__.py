"""The routes, and what they share."""

from typing import Annotated

from fastapi import Depends, Query, Request

from fewrs_ray.core.spelling import Spelling
from fewrs_server.core.database import LAST_NUMBER
from fewrs_server.forms.remedies import spelling_for
from fewrs_server.service import Service


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _spelling(request: Request) -> Spelling:
    return spelling_for(request)


TheService = Annotated[Service, Depends(_service)]
TheirSpelling = Annotated[Spelling, Depends(_spelling)]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most entries on a page.")]
Cursor = Annotated[
    int | None, Query(ge=0, le=LAST_NUMBER, description="The `next` of the page before.")
]
