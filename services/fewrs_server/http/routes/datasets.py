"""Uploading, listing and deleting data sets."""

from fastapi import APIRouter, Request, Response

from fewrs_server.http.openapi import body_of
from fewrs_server.http.routes import Cursor, Limit, TheService
from fewrs_server.http.uploading import store_upload
from fewrs_server.http.views import DatasetPage, DatasetView

router = APIRouter(prefix="/v1/datasets", tags=["Data sets"])


@router.post("", status_code=201, openapi_extra=body_of("Upload", "multipart/form-data"))
async def upload_dataset(request: Request, response: Response, service: TheService) -> DatasetView:
    """Read a file and keep its content. The same upload again gives the same id."""
    stored = await store_upload(request, service)
    response.headers["Location"] = f"/v1/datasets/{stored.id}"
    return DatasetView.of(stored)


@router.get("")
def list_datasets(service: TheService, limit: Limit = 100, cursor: Cursor = None) -> DatasetPage:
    """The data sets, newest first."""
    found, following = service.datasets.page(limit, cursor)
    return DatasetPage(datasets=[DatasetView.of(stored) for stored in found], next=following)


@router.get("/{id}")
async def get_dataset(id: str, service: TheService) -> DatasetView:
    """What was read."""
    return DatasetView.of(service.datasets.get(id))


@router.delete("/{id}", status_code=204)
def delete_dataset(id: str, service: TheService) -> None:
    """Remove a data set that no unfinished job needs. Its jobs' results stay."""
    service.delete_dataset(id)
