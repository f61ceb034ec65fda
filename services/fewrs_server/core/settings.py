"""What an operator decides."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from fewrs_ray.core.declarations import Option

_serving = partial(Option, heading="Where to serve")
_placing = partial(Option, heading="Where jobs run")
_limit = partial(Option, heading="Limits")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Plain values, so that the supervisor can hand them to its child as JSON."""

    host: Annotated[str, _serving("Any but loopback needs a token.", "ADDRESS")] = "127.0.0.1"
    port: Annotated[int, _serving("0 picks a free one.", "N")] = 8000
    state: Annotated[str, _serving("Holds data sets, jobs and results.", "FOLDER")] = "fewrs-state"
    token: Annotated[
        str | None, _serving("The bearer token. Better given in FEWRS_TOKEN.", "SECRET")
    ] = None
    data_folder: Annotated[str | None, _serving("Clients may name its files.", "FOLDER")] = None
    address: Annotated[
        str | None, _placing("A Ray cluster to join, in place of an embedded Ray.", "RAY_ADDRESS")
    ] = None
    wait_for_ray: Annotated[bool, _placing("Keep trying if that cluster is not up yet.")] = False
    cpus: Annotated[int | None, _placing("The embedded Ray's cores.", "N", left_out="all")] = None
    memory: Annotated[
        int | None, _placing("What the embedded Ray's tasks may hold, such as 16GB.", "SIZE")
    ] = None
    no_dashboard: Annotated[bool, _placing("Start the embedded Ray without its dashboard.")] = False
    jobs: Annotated[int, _limit("Jobs that run at once, besides small ones.", "N")] = 4
    queue: Annotated[int, _limit("Jobs that may wait.", "N")] = 256
    keep_days: Annotated[
        float, _limit("How long finished jobs and unused data sets stay.", "DAYS")
    ] = 30
    max_upload: Annotated[int, _limit("The largest upload.", "SIZE", left_out="8GB")] = 8 * 10**9
    max_unpacked: Annotated[
        int, _limit("The most that a packed file holds.", "SIZE", left_out="16GB")
    ] = 16 * 10**9
    max_line: Annotated[
        int, _limit("The longest line of a text file.", "SIZE", left_out="16MB")
    ] = 16 * 10**6
    max_resamples: Annotated[int, _limit("The most resamples of one job.", "N")] = 100_000
    max_job_hours: Annotated[float, _limit("The longest that one job may run.", "H")] = 72

    @property
    def dashboard(self) -> bool:
        return not self.no_dashboard

    @property
    def keep_seconds(self) -> float:
        return self.keep_days * 86_400

    def folder(self, name: str) -> Path:
        path = Path(self.state, name)
        path.mkdir(exist_ok=True)
        return path
