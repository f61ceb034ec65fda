"""What an operator decides."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Plain values, so that the supervisor can hand them to its child as JSON."""

    host: str
    port: int
    state: str
    address: str | None
    wait_for_ray: bool
    token: str | None
    data_folder: str | None
    cpus: int | None
    memory: int | None
    dashboard: bool
    jobs: int
    queue: int
    keep_days: float
    max_upload: int
    max_unpacked: int
    max_line: int
    max_resamples: int

    def folder(self, name: str) -> Path:
        path = Path(self.state, name)
        path.mkdir(exist_ok=True)
        return path
