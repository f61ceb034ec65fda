"""Turns the body of a request into a job that can run, or refuses it in the library's words."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from fewrs_ray.catalogue import ROLES
from fewrs_ray.core.errors import InputError, quoted, unknown
from fewrs_ray.core.protocols import Dataset, no_tick
from fewrs_ray.driver import redecide
from fewrs_ray.driver.prepare import Prepared, prepare
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_ray.spec import JobSpec
from fewrs_server.jobs.stored import Job
from fewrs_server.uploads.datasets import StoredDataset

_PLACEMENT = ("workers", "task_memory")
_OF_THE_SPEC = (*ROLES, *Options.__dataclass_fields__)
_KEYS = ("dataset", "reuse", *_OF_THE_SPEC, "resamples", *_PLACEMENT)

# Stored bytes, times sweeps, times resamples: some seconds of one core.
_MOST_WORK_OF_A_SMALL_JOB = 2e9


@dataclass(frozen=True)
class Admitted:
    dataset: StoredDataset
    prepared: Prepared
    placement: dict[str, Any]
    task_bytes: int

    @property
    def is_small(self) -> bool:
        options = self.prepared.spec.options
        work = self.dataset.bytes * (options.sweeps or 1) * options.plan.n_resamples
        return work <= _MOST_WORK_OF_A_SMALL_JOB

    def require_a_node(self) -> None:
        placement = Placement(engine="ray", **self.placement)
        with closing(placement.open(no_tick, thread_safe=True)) as engine:
            engine.obstacle(engine.request(self.task_bytes))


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
    count = max(spec.options.plan.n_resamples, spec.options.holdout)
    if count > most_resamples and not spec.options.is_auto:
        raise InputError(
            f"The job needs {count:,} resamples, and this service allows {most_resamples:,}. "
            "Ask for fewer with --resamples or a larger alpha, or ask its operator to raise "
            "--max-resamples."
        )


def admit(
    asked: Mapping[str, Any], dataset: StoredDataset, data: Dataset, spec: JobSpec
) -> Admitted:
    placement = {name: asked[name] for name in _PLACEMENT if asked.get(name) is not None}
    stated = Placement(**placement).bytes_of("task_memory") or 0
    prepared = prepare(data, spec)
    needed = prepared.work.task_bytes
    # The nodes are shared, so a job may declare more than the estimate, but never less.
    if stated < needed:
        placement.pop("task_memory", None)
    return Admitted(dataset, prepared, placement, max(stated, needed))
