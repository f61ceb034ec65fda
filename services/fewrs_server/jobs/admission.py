"""Turns the body of a request into a job that can run, or refuses it in the library's words."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from fewrs_ray.catalogue import ROLES
from fewrs_ray.core.errors import InputError, quoted, unknown
from fewrs_ray.core.protocols import Dataset, no_tick
from fewrs_ray.driver import redecide
from fewrs_ray.driver.pace import chains_at_once, count_rounds
from fewrs_ray.driver.prepare import Prepared, nanoseconds_each, prepare
from fewrs_ray.engines.choice import Placement
from fewrs_ray.inference.plans import METHODS
from fewrs_ray.options import Options
from fewrs_ray.report.formats import duration
from fewrs_ray.spec import JobSpec
from fewrs_server.jobs.stored import Job
from fewrs_server.uploads.datasets import StoredDataset

_PLACEMENT = ("workers", "task_memory")
_OF_THE_SPEC = (*ROLES, *Options.__dataclass_fields__)
_KEYS = ("dataset", "reuse", *_OF_THE_SPEC, "resamples", *_PLACEMENT)

# Stored bytes, times sweeps, times resamples: some seconds of one core.
_MOST_WORK_OF_A_SMALL_JOB = 2e9
_PLAINLY = 2
"""A machine may be so many times faster than a sampler declares."""


@dataclass(frozen=True)
class Admitted:
    dataset: StoredDataset
    prepared: Prepared
    placement: dict[str, Any]
    task_bytes: int
    n_stored: int
    """The resamples that it takes over from the job that it reuses."""

    @property
    def is_small(self) -> bool:
        options = self.prepared.spec.options
        work = self.dataset.bytes * (options.sweeps or 1) * options.plan.n_resamples
        return work <= _MOST_WORK_OF_A_SMALL_JOB

    def require_a_node(self) -> int:
        """Returns how many of its chains the cluster can run at once."""
        placement = Placement(engine="ray", **self.placement)
        with closing(placement.open(no_tick, thread_safe=True)) as engine:
            engine.obstacle(memory := engine.request(self.task_bytes))
            return chains_at_once(engine, memory, placement.workers)

    def expected_seconds(self, at_once: int) -> float:
        """On an idle cluster, from sizes alone."""
        return self._rounds(self._n_missing, at_once) * nanoseconds_each(self.prepared.work) / 1e9

    def require_time(self, at_once: int, most_hours: float) -> None:
        """Only the chains count, since a search's declared cost may be far too high."""
        resampler, options = self.prepared.work.resampler, self.prepared.spec.options
        each = (resampler.sampler.nanoseconds or 0) / 1e9 * (resampler.sweeps or 1)
        n_certain = min(1, self._n_missing) if options.may_stop else self._n_missing
        seconds = self._rounds(n_certain, at_once) * each
        if seconds > _PLAINLY * most_hours * 3600:
            less = "--sweeps or --resamples" if resampler.sweeps else "--resamples"
            raise InputError(
                f"The job would run for about {duration(seconds)}, and this service allows "
                f"{duration(most_hours * 3600)}. Lower {less}, or ask its operator to raise "
                "--max-job-hours."
            )

    @property
    def _n_missing(self) -> int:
        return max(0, self.prepared.spec.options.plan.n_resamples - self.n_stored)

    def _rounds(self, n_resamples: int, at_once: int) -> int:
        has_hub = self.prepared.work.resampler.starts_at_hub(self.prepared.spec.options.start)
        return count_rounds(n_resamples, at_once, with_hub=has_hub and not self.n_stored)


def checked_keys(body: Mapping[str, Any]) -> dict[str, Any]:
    for key in body.keys() - set(_KEYS):
        raise unknown("option", key, _KEYS)
    asked = dict(body)
    if "resamples" in asked:
        if "n_resamples" in asked:
            raise InputError("resamples and n_resamples are the same option. Give one of them.")
        asked["n_resamples"] = asked.pop("resamples")
    for key in ("dataset", "reuse"):
        if not isinstance(asked.get(key, ""), str):
            raise InputError(f"{key} must be an id, as text, not {quoted(asked[key])}.")
    if "reuse" not in asked:
        for key in ("dataset", "statistic"):
            if key not in asked:
                raise InputError(
                    f'The job lacks "{key}". Write {{"dataset": ID, "null": {{"name": "polaris"}}, '
                    '"statistic": {"name": "homophily"}}.'
                )
    return asked


def inherit(reused: Job, n_stored: int, changes: Mapping[str, Any]) -> dict[str, Any]:
    """What `reused` asked, changed as in `decide`."""
    stored = {"dataset": reused.dataset, **reused.spec, **reused.placement}
    return redecide.changed_spec(stored, changes, n_stored)


def require_same_resamples(reused: Job, admitted: Admitted) -> None:
    redecide.require_same_resamples(
        reused.spec | {"dataset": reused.dataset},
        admitted.prepared.spec.to_dict() | {"dataset": admitted.dataset.id},
        searched=admitted.prepared.spec.statistic.searched,
    )


def spec_of(asked: Mapping[str, Any], kind: str) -> JobSpec:
    return JobSpec.from_dict({key: asked[key] for key in asked.keys() & _OF_THE_SPEC}, kind)


def require_few_enough(spec: JobSpec, most_resamples: int) -> None:
    options = spec.options
    fewest = METHODS[options.method].fewest(options.alpha)
    count = max(fewest if options.is_auto else options.plan.n_resamples, options.holdout)
    if count > most_resamples:
        raise InputError(
            f"The job needs {count:,} resamples, and this service allows {most_resamples:,}. "
            "Ask for fewer with --resamples or a larger alpha, or ask its operator to raise "
            "--max-resamples."
        )


def admit(
    asked: Mapping[str, Any],
    dataset: StoredDataset,
    data: Dataset,
    spec: JobSpec,
    *,
    n_stored: int,
    most_resamples: int,
) -> Admitted:
    placement = {name: asked[name] for name in _PLACEMENT if asked.get(name) is not None}
    stated = Placement(**placement).bytes_of("task_memory") or 0
    prepared = prepare(data, spec)
    if prepared.spec.options.plan.n_resamples > most_resamples:  # Only `auto` gets this far.
        prepared = prepared._replace(spec=prepared.spec.with_options(n_resamples=most_resamples))
    needed = prepared.work.task_bytes
    # The nodes are shared, so a job may declare more than the estimate, but never less.
    if stated < needed:
        placement.pop("task_memory", None)
    return Admitted(dataset, prepared, placement, max(stated, needed), n_stored)
