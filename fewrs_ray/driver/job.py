"""One job from start to end."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from fewrs_ray.core.protocols import Tick, no_tick
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import resume
from fewrs_ray.driver.conclude import conclude
from fewrs_ray.driver.execute import Execution, Progress
from fewrs_ray.driver.prepare import header_of, prepare
from fewrs_ray.engines.choice import Placement
from fewrs_ray.spec import JobSpec
from fewrs_ray.store.ledger import Ledger


def run_job(
    data: Any,
    spec: JobSpec,
    placement: Placement,
    ledger: Ledger,
    *,
    report: Callable[[Progress], None] | None = None,
    tick: Tick = no_tick,
    command: str | None = None,
) -> dict[str, Any]:
    """Draw what the ledger lacks, and return the result as plain data."""
    report = report or (lambda progress: None)
    total = spec.options.plan.n_resamples
    report(Progress(min(total, len(ledger.records[Role.RESAMPLE])), total, "preparing"))
    seed_was_given = spec.options.seed is not None
    stored = None if ledger.is_blank else ledger.header
    if stored and stored.spec["null"] == spec.null.to_dict():
        left_open = [name for name in ("seed", "sweeps") if getattr(spec.options, name) is None]
        spec = spec.with_options(**{name: stored.spec[name] for name in left_open})
    work, spec = prepare(data, spec)
    if command and not seed_was_given:
        command += f" --seed {spec.options.seed}"
    header = header_of(work, spec, command)
    if stored:
        resume.require_same_test(stored, header)
        if spec.runs_users_code:
            resume.require_same_functions(work, ledger, spec.options.start, tick)
    ledger.keep_header(header)

    memory = placement.bytes_of("task_memory") or work.task_bytes
    with closing(placement.open(tick, thread_safe=not spec.runs_users_code)) as engine:
        Execution(work, spec.options, ledger, engine, memory).run(report, tick)
    return conclude(ledger, spec.options)
