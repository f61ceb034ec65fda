"""One job from start to end."""

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from fewrs_ray.core.protocols import Evaluator, Tick, no_tick
from fewrs_ray.core.records import Outcome
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import resume, tasks
from fewrs_ray.driver.backlog import Backlog
from fewrs_ray.driver.conclude import conclude
from fewrs_ray.driver.dispatch import Dispatcher
from fewrs_ray.driver.execute import Execution, Progress
from fewrs_ray.driver.prepare import Prepared, header_of, prepare
from fewrs_ray.driver.stored_spec import completed
from fewrs_ray.engines.base import Engine
from fewrs_ray.engines.choice import Placement
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.spec import JobSpec
from fewrs_ray.store.ledger import Ledger, RunHeader

LEFT_OPEN = {"chain": "auto", "sweeps": None, "seed": None}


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
        total = 0 if asked.options.is_auto else asked.options.plan.n_resamples  # 0 is unknown.
        report(Progress(min(total, len(ledger.records[Role.RESAMPLE])), total, "preparing"))
        work, spec = prepare(data, _continuing(asked, stored))
        command = command and repeatable(command, asked, spec.to_dict())
    else:
        work, spec = asked
    header = header_of(work, spec, command)
    memory = placement.bytes_of("task_memory") or work.task_bytes

    def engine() -> closing[Engine]:
        return closing(placement.open(tick, thread_safe=not spec.runs_users_code, name=name))

    def run_alone(task: Callable[..., Any], *arguments: Any, more_bytes: int = 0) -> Any:
        with engine() as opened:
            dispatcher = Dispatcher(opened, memory + more_bytes)
            return dispatcher.run_alone(task.__name__, tick, task, opened.share(work), *arguments)

    if stored:
        resume.require_same_test(stored, header, spec)
        if spec.runs_users_code:
            resume.require_same_functions(work, ledger, spec.options.start, tick)
        if ledger.observed is not None and _listing(stored, spec) != _listing(header, spec):
            ledger.keep_observed(run_alone(tasks.observe))
    ledger.keep_header(header)

    if (backlog := Backlog(spec.options, ledger)).has_work():
        with engine() as opened:
            Execution(work, backlog, opened, memory).run(report, tick, placement.workers)
    result = conclude(ledger, spec.options)
    picks_findings = type(work.evaluator).findings is not Evaluator.findings
    facts = ledger.findings.facts if ledger.findings else {}
    if picks_findings and result["significant"] and facts.get("threshold") != result["threshold"]:
        more = work.evaluator.findings_bytes
        ledger.keep_findings(run_alone(tasks.findings, result["threshold"], more_bytes=more))
        return conclude(ledger, spec.options)
    return result


def repeatable(command: str, asked: JobSpec, settled: Mapping[str, Any]) -> str:
    """A command repeats a run only if it names the seed, and the chain where there is a choice."""
    for name, left_open in LEFT_OPEN.items():
        value = settled.get(name, left_open)
        if name != "sweeps" and getattr(asked.options, name) == left_open != value:
            command += f" --{name} {value}"
    return command


def _continuing(spec: JobSpec, stored: RunHeader | None) -> JobSpec:
    """What a job leaves open is settled as the stored run settled it."""
    if stored is None or stored.spec["null"]["name"] != spec.null.name:
        return spec
    left_open = [name for name, value in LEFT_OPEN.items() if getattr(spec.options, name) == value]
    return spec.with_options(**{name: completed(stored.spec, spec)[name] for name in left_open})


def _listing(run: RunHeader, like: JobSpec) -> object:
    """What the observed analyses depend on, among runs that have the same resamples."""
    lists_more = run.searched and METHODS[run.spec["method"]].settled_prefix is not None
    return completed(run.spec, like)["statistic"], lists_more
