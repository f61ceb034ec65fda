"""What /metrics tells Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)

REQUESTS = Counter(
    "fewrs_requests", "HTTP requests answered.", ["route", "status"], registry=REGISTRY
)
REQUEST_SECONDS = Histogram(
    "fewrs_request_seconds", "Time until an answer begins.", ["route"], registry=REGISTRY
)
RESAMPLES = Counter("fewrs_resamples", "Resamples drawn and stored.", registry=REGISTRY)
JOBS = Gauge("fewrs_jobs", "Stored jobs.", ["state"], registry=REGISTRY)
DATASET_BYTES = Gauge("fewrs_dataset_bytes", "Size of the stored data sets.", registry=REGISTRY)
RAY_UP = Gauge("fewrs_ray_up", "1 while Ray is usable.", registry=REGISTRY)
