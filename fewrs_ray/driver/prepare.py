"""Settles what a job left open, and builds what its tasks share."""

import platform
import sys
from typing import Any, NamedTuple

from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import ChainSampler, Dataset, NullModel
from fewrs_ray.core.seeds import fresh_seed
from fewrs_ray.core.version import VERSION
from fewrs_ray.driver.tasks import Resampler, Workload
from fewrs_ray.options import Options
from fewrs_ray.spec import JobSpec, kind_of, require_fit
from fewrs_ray.store.datasets import content_hash
from fewrs_ray.store.ledger import RunHeader


class Prepared(NamedTuple):
    work: Workload
    spec: JobSpec
    """With all that it left open filled in."""


def prepare_resampler(data: Any, null: NullModel, options: Options) -> Resampler:
    require_fit(null, data)
    sampler = null.prepare(data)
    seed = fresh_seed() if options.seed is None else options.seed
    if isinstance(sampler, ChainSampler):
        return Resampler(sampler, seed, options.sweeps or sampler.default_sweeps)
    if options.sweeps is not None:
        raise InputError(
            "This null draws each resample exactly, with no chain. Leave out --sweeps."
        )
    return Resampler(sampler, seed, 0)


def prepare(data: Any, spec: JobSpec) -> Prepared:
    require_fit(spec.statistic, data)
    resampler = prepare_resampler(data, spec.null, spec.options)
    evaluator = spec.statistic.prepare(data, spec.null, spec.options.alternative)
    settled = spec.with_options(seed=resampler.seed, sweeps=resampler.sweeps or None)
    return Prepared(Workload(data, resampler, evaluator), settled)


def header_of(work: Workload, spec: JobSpec, command: str | None) -> RunHeader:
    known = isinstance(work.data, Dataset)
    libraries = [name for name in ("numpy", "numba", "pyarrow") if name in sys.modules]
    return RunHeader(
        spec=spec.to_dict(),
        kind=kind_of(work.data),
        data=work.data.summary() if known else {},
        data_hash=content_hash(work.data),
        notes=[*(work.data.notes if known else ()), *work.resampler.sampler.notes],
        searched=spec.statistic.searched,
        descriptions={"null": spec.null.describe(), "statistic": spec.statistic.describe()}
        | (work.data.descriptions() if known else {}),
        sampler_version=work.resampler.sampler.version,
        versions={"fewrs-ray": VERSION, "python": platform.python_version()}
        | {name: sys.modules[name].__version__ for name in libraries},
        command=command,
    )
