"""One job from start to end."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from fewrs_ray.core.protocols import Tick, no_tick
from fewrs_ray.core.records import Outcome
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import resume, tasks
from fewrs_ray.driver.backlog import Backlog
from fewrs_ray.driver.conclude import conclude
from fewrs_ray.driver.dispatch import Dispatcher
from fewrs_ray.driver.execute import Execution, Progress
from fewrs_ray.driver.prepare import Prepared, header_of, prepare
from fewrs_ray.engines.base import Engine
from fewrs_ray.engines.choice import Placement
from fewrs_ray.spec import JobSpec, completed
from fewrs_ray.store.ledger import Ledger, RunHeader


def run_job(
    data: Any,
    asked: JobSpec | Prepared,
    placement: Placement,
    ledger: Ledger,
    *,
    report: Callable[[Progress], None] | None = None,
    tick: Tick = no_tick,
    command: str | None = None,
    name: str = "fewrs",
) -> Outcome:
    """Draw what the ledger lacks, and return the result as plain data."""
    report = report or (lambda progress: None)
    stored = None if ledger.is_blank else ledger.header
    if isinstance(asked, JobSpec):
        total = asked.options.plan.n_resamples
        report(Progress(min(total, len(ledger.records[Role.RESAMPLE])), total, "preparing"))
        work, spec = prepare(data, _continuing(asked, stored))
        command = command and with_drawn_seed(command, asked, spec.options.seed)
    else:
        work, spec = asked
    header, memory = (
        header_of(work, spec, command),
        placement.bytes_of("task_memory") or work.task_bytes,
    )

    def engine() -> closing[Engine]:
        return closing(placement.open(tick, thread_safe=not spec.runs_users_code, name=name))

    def run_alone(task: Callable[..., Any], *arguments: Any) -> Any:
        with engine() as opened:
            shared = opened.share(work)
            return Dispatcher(opened, memory).run_alone(
                task.__name__, tick, task, shared, *arguments
            )

    if stored:
        resume.require_same_test(stored, header, spec)
        if spec.runs_users_code:
            resume.require_same_functions(work, ledger, spec.options.start, tick)
        before, now = (completed(run.spec, spec)["statistic"] for run in (stored, header))
        if ledger.observed is not None and before != now:  # The same resamples, listed otherwise.
            ledger.keep_observed(run_alone(tasks.observe))
    ledger.keep_header(header)

    if (backlog := Backlog(spec.options, ledger)).has_work():
        with engine() as opened:
            Execution(work, backlog, opened, memory).run(report, tick)
    return conclude(ledger, spec.options)


def with_drawn_seed(command: str, asked: JobSpec, seed: int | None) -> str:
    """A command repeats a run only if it names the seed."""
    return command if asked.options.seed is not None else f"{command} --seed {seed}"


def _continuing(spec: JobSpec, stored: RunHeader | None) -> JobSpec:
    """What a job leaves open is settled as the stored run settled it."""
    if stored is None or stored.spec["null"]["name"] != spec.null.name:
        return spec
    left_open = [name for name in ("seed", "sweeps") if getattr(spec.options, name) is None]
    return spec.with_options(**{name: stored.spec[name] for name in left_open})
