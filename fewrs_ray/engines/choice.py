"""Which engine a job runs on."""

from dataclasses import dataclass

from fewrs_ray.core.errors import InputError, require_choice, require_size, require_whole
from fewrs_ray.core.protocols import Tick
from fewrs_ray.engines import launcher
from fewrs_ray.engines.base import Engine
from fewrs_ray.engines.machine import usable_cpus
from fewrs_ray.engines.threads import ThreadEngine

ENGINES = ("threads", "ray")


@dataclass(frozen=True, kw_only=True)
class Placement:
    """Where a job runs. None of this changes its result."""

    engine: str | None = None
    address: str | None = None
    workers: int | None = None
    memory: int | str | None = None
    """What all tasks on this machine may hold at once."""
    task_memory: int | str | None = None
    """What one task needs, in place of the estimate."""
    name: str = "fewrs"
    """Opens the name of each task on Ray's dashboard."""

    def __post_init__(self) -> None:
        if self.engine is not None:
            require_choice("engine", self.engine, ENGINES)
        if self.engine == "threads" and self.address:
            raise InputError("An address names a Ray cluster. Leave it out, or use --engine ray.")
        if self.workers is not None:
            require_whole("workers", self.workers, 1, 100_000)
        self.bytes_of("memory")
        self.bytes_of("task_memory")

    def bytes_of(self, option: str) -> int | None:
        size = getattr(self, option)
        return None if size is None else require_size(option, size)

    def open(self, tick: Tick, *, thread_safe: bool) -> Engine:
        running = launcher.ray_is_running()
        if (self.engine or ("ray" if self.address or running else "threads")) == "threads":
            workers = self.workers or (usable_cpus() if thread_safe else 1)
            return ThreadEngine(workers, self.bytes_of("memory"), tick)
        if self.memory is not None and (self.address or running):
            raise InputError("A running Ray sets its own nodes' memory. Leave out --memory.")
        if self.address:
            launcher.connect(self.address)
        elif not running:
            launcher.start_without_address(self.bytes_of("memory"))
        from fewrs_ray.engines.ray_engine import RayEngine

        return RayEngine(self.name, self.workers)
