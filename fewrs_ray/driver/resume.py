"""Makes sure that a stored run is the same test before adding to it."""

import json

import numpy as np

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.core.protocols import Tick
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import tasks
from fewrs_ray.driver.stored_spec import shaping
from fewrs_ray.spec import JobSpec
from fewrs_ray.store.ledger import Ledger, RunHeader

_REDRAWN = 3


def require_same_test(stored: RunHeader, asked: RunHeader, spec: JobSpec) -> None:
    # The hash of any other object is that of its pickle, which two equal objects need not share.
    if stored.kind != asked.kind or (asked.kind and stored.data_hash != asked.data_hash):
        raise _refusal("was made from other data")
    before, now = (shaping(run.spec, asked.searched, spec) for run in (stored, asked))
    for name in now | before:
        if before.get(name) != now.get(name):
            then, today = (_shown(one.get(name)) for one in (before, now))
            raise _refusal(f"has {name} {then}, and this one has {today}")
    if stored.sampler_version != asked.sampler_version:
        raise _refusal(
            f"was drawn by version {stored.sampler_version} of the sampler, and this is version "
            f"{asked.sampler_version}. It can still be decided again, but not added to"
        )


def require_same_functions(work: tasks.Workload, ledger: Ledger, start: str, tick: Tick) -> None:
    """A function's name says little about it, so a few stored resamples are drawn again."""
    if ledger.observed is not None:
        observed = tasks.observe(work, tick)
        if list(observed.names) != ledger.observed.names or not np.allclose(
            observed.values, ledger.observed.values, rtol=1e-9, atol=0
        ):
            raise _refusal("has other observed values, so the data or the statistic has changed")
    stored = [*ledger.records[Role.RESAMPLE].values(), *ledger.records[Role.HOLDOUT].values()]
    hub = tasks.run_hub(work, tick) if work.resampler.starts_at_hub(start) else None
    if ledger.hub is not None and not np.array_equal(ledger.hub, hub):  # type: ignore[arg-type]
        raise _refusal("has another hub, so the data or the chain has changed")
    for record in stored[:_REDRAWN]:
        (again,) = tasks.resample(work, hub, record.role, [record.number], tick)
        if not np.allclose(again.values, record.values, rtol=1e-9, atol=0):
            raise _refusal("has other resamples, so the data or one of the functions has changed")


def _shown(value: object) -> str:
    return quoted(value) if isinstance(value, str) else json.dumps(value).replace("null", "none")


def _refusal(difference: str) -> InputError:
    return InputError(f"The stored run {difference}. Choose a new folder for --out.")
