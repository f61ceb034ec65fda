"""What probes and Prometheus ask."""

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from fewrs_ray.core.version import VERSION
from fewrs_server.core import metrics
from fewrs_server.core.problems import unavailable
from fewrs_server.http.openapi import answer_of
from fewrs_server.http.routes import TheService
from fewrs_server.jobs.stored import STATES

router = APIRouter(tags=["Operation"])


@router.get("/healthz", openapi_extra={"security": []})
async def check_health() -> dict[str, str]:
    """200 while the service answers. It needs no token."""
    return {"status": "ok", "version": VERSION}


@router.get("/readyz", openapi_extra={"security": []})
async def check_readiness(service: TheService) -> dict[str, str]:
    """200 while Ray is usable, and otherwise 503. It needs no token."""
    if not service.is_ready:
        raise unavailable()
    return {"status": "ready"}


@router.get("/metrics", **answer_of("text/plain"))
def get_metrics(service: TheService) -> Response:
    """Prometheus metrics."""
    for state in STATES:
        metrics.JOBS.labels(state).set(service.jobs.count(state))
    metrics.DATASET_BYTES.set(service.datasets.total_bytes())
    metrics.RAY_UP.set(service.is_ready)
    return Response(generate_latest(metrics.REGISTRY), media_type=CONTENT_TYPE_LATEST)
