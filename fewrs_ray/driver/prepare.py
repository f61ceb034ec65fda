"""Settles what a job left open, and builds what its tasks share."""

import math
import platform
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import ChainSampler, Dataset, NullModel, Statistic
from fewrs_ray.core.seeds import fresh_seed
from fewrs_ray.core.version import VERSION
from fewrs_ray.custom import CUSTOM
from fewrs_ray.custom.nulls import bytes_of
from fewrs_ray.driver.tasks import Resampler, Workload
from fewrs_ray.inference import sequential
from fewrs_ray.inference.plans import affordable
from fewrs_ray.options import Options
from fewrs_ray.spec import JobSpec, kind_of, require_fit
from fewrs_ray.store.datasets import content_hash
from fewrs_ray.store.ledger import RunHeader

_NANOSECONDS_A_CALL, _NANOSECONDS_A_VALUE = 50_000, 60
_NANOSECONDS_A_BYTE = 5
"""For a component that does not declare its cost."""


class Prepared(NamedTuple):
    work: Workload
    spec: JobSpec
    """With all that it left open filled in."""


def prepare_resampler(data: Any, null: NullModel, options: Options) -> Resampler:
    require_fit(null, data)
    chain, choice = options.chain, null.chain_for(data)
    if chain == "auto":
        chain = choice if choice and options.sweeps is None else "swap"
    sampler = null.prepare(data) if chain == "swap" else null.prepare_chain(data, chain)
    seed = fresh_seed() if options.seed is None else options.seed
    if isinstance(sampler, ChainSampler):
        sweeps = options.sweeps or sampler.default_sweeps
        sweeps = math.ceil(sweeps) if sampler.whole_steps else sweeps
        return Resampler(sampler, seed, sweeps, chain if choice else "auto")
    if options.sweeps is not None:
        raise InputError(
            "This null draws each resample exactly, with no chain. Leave out --sweeps."
        )
    return Resampler(sampler, seed, 0)


def prepare(data: Any, spec: JobSpec) -> Prepared:
    options, statistic = spec.options, spec.statistic
    for member in statistic.joined_statistics:
        require_fit(member, data)
    resampler = prepare_resampler(data, spec.null, options)
    if options.plan.stops_itself and _most_listed(statistic) and statistic.searched:
        # Where it stops must not depend on how many are listed.
        top = max(_most_listed(statistic)[statistic.name], sequential.WATCHED)
        statistic = replace(statistic, top=top)  # type: ignore[type-var]
    work = Workload(data, resampler, statistic.prepare(data, spec.null, options.alternative))
    count = options.n_resamples
    if options.is_auto:
        count = affordable(
            options.alpha, options.method, nanoseconds_each(work), 1 + options.is_pooled
        )
    settled = spec.with_options(
        seed=resampler.seed,
        sweeps=resampler.sweeps or None,
        chain=resampler.chain,
        n_resamples=count,
    )
    return Prepared(work, settled)


def nanoseconds_each(work: Workload) -> float:
    """Roughly what a resample takes, from sizes alone, so that every machine agrees."""
    guess = _NANOSECONDS_A_CALL + _NANOSECONDS_A_BYTE * bytes_of(work.data)
    drawing = (work.resampler.sampler.nanoseconds or guess) * (work.resampler.sweeps or 1)
    deciding = _NANOSECONDS_A_VALUE * work.evaluator.count_values()
    return _NANOSECONDS_A_CALL + drawing + (work.evaluator.nanoseconds or guess) + deciding


def _most_listed(statistic: Statistic) -> dict[str, int]:
    members: Sequence[Any] = statistic.joined_statistics
    return {
        member.name: member.top
        for member in members
        if not options_of(member.__class__).get("top", Option()).shapes_resamples
    }


def header_of(work: Workload, spec: JobSpec, command: str | None) -> RunHeader:
    known = isinstance(work.data, Dataset)
    libraries = [name for name in ("numpy", "numba", "pyarrow") if name in sys.modules]
    notes = [*(work.data.notes if known else ()), *work.resampler.sampler.notes]
    if known and "strata" in work.data.summary() and spec.null.name == CUSTOM:
        notes.append("The data has strata. They count only if your null function keeps them.")
    return RunHeader(
        spec=spec.to_dict(),
        kind=kind_of(work.data),
        data=work.data.summary() if known else {},
        data_hash=content_hash(work.data),
        notes=notes,
        searched=spec.statistic.searched,
        descriptions={"null": spec.null.describe(), "statistic": spec.statistic.describe()}
        | (work.data.descriptions() if known else {}),
        sampler_version=work.resampler.sampler.version,
        versions={"fewrs-ray": VERSION, "python": platform.python_version()}
        | {name: sys.modules[name].__version__ for name in libraries},
        command=command,
        most_listed=_most_listed(spec.statistic),
    )
