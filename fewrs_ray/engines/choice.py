"""Which engine a job runs on."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from fewrs_ray.core.declarations import Option
from fewrs_ray.core.errors import InputError, require_choice, require_size, require_whole
from fewrs_ray.core.protocols import Tick
from fewrs_ray.engines import launcher
from fewrs_ray.engines.base import Engine
from fewrs_ray.engines.machine import usable_cpus
from fewrs_ray.engines.threads import ThreadEngine

ENGINES = ("threads", "ray")
_placing = partial(Option, heading="Where to run")


@dataclass(frozen=True, kw_only=True)
class Placement:
    """Where a job runs. None of this changes its result."""

    engine: Annotated[
        str | None, _placing("What runs the tasks.", choices=ENGINES, left_out="threads")
    ] = None
    address: Annotated[str | None, _placing("Run on this Ray cluster.", "RAY_ADDRESS")] = None
    workers: Annotated[
        int | None, _placing("The most tasks at once.", "N", left_out="all cores")
    ] = None
    memory: Annotated[
        int | str | None,
        _placing("What all tasks may hold at once, such as 8GB.", "SIZE", left_out="what is free"),
    ] = None
    task_memory: Annotated[
        int | str | None,
        _placing("What one task needs, such as 4GB, in place of the estimate.", "SIZE"),
    ] = None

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

    def open(self, tick: Tick, *, thread_safe: bool, name: str = "fewrs") -> Engine:
        """`name` opens that of each task on Ray's dashboard."""
        engine = self._engine(tick, thread_safe, name)
        engine.stated_memory = self.bytes_of("task_memory")
        return engine

    def _engine(self, tick: Tick, thread_safe: bool, name: str) -> Engine:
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

        return RayEngine(name, self.workers)
