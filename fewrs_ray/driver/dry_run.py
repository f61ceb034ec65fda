"""A dry run: what a job would need, from a trial of one task that lasts a few seconds at most."""

import math
import time
from contextlib import closing, suppress
from typing import Any, NamedTuple

import numpy as np

from fewrs_ray.core.errors import Cancelled
from fewrs_ray.core.protocols import ExactSampler, FixedFamily, Observed, Tick, no_tick
from fewrs_ray.core.records import DryRun, Timing
from fewrs_ray.core.seeds import Role, stream
from fewrs_ray.driver import pace, scoring, tasks
from fewrs_ray.driver.dispatch import Dispatcher
from fewrs_ray.driver.prepare import Prepared, nanoseconds_each
from fewrs_ray.engines.choice import Placement
from fewrs_ray.spec import JobSpec

_SECONDS_FOR_A_CHAIN, _SECONDS_FOR_A_STATISTIC, _SECONDS_FOR_A_CLUSTER = 0.2, 1.5, 5
_LONGEST_PAUSE_OF_A_KERNEL = 0.5
_FIRST_SHARE = 1 / 256
"""Of a sweep, or of a chain that is shorter."""


class _Trial(NamedTuple):
    seconds: float
    timing: Timing
    n_holdout: int


class _OutOfTime(Cancelled):
    pass


class _Timer:
    """Its tick ends work that has used up its time. A long pause is compiling, and is let off."""

    def __init__(self, tick: Tick, seconds: float) -> None:
        self._tick, self._allowed = tick, seconds
        self.used, self._last = 0.0, time.perf_counter()

    def tick(self) -> None:
        self._tick()
        before, self._last = self._last, time.perf_counter()
        self.used += min(self._last - before, _LONGEST_PAUSE_OF_A_KERNEL)
        if self.used > self._allowed:
            raise _OutOfTime("The trial is out of time.")


def estimate_needs(prepared: Prepared, placement: Placement, tick: Tick = no_tick) -> DryRun:
    work, spec = prepared
    options = spec.options
    with closing(
        placement.open(tick, thread_safe=not spec.runs_users_code, name="dry run")
    ) as engine:
        dispatcher = Dispatcher(engine, placement.bytes_of("task_memory") or work.task_bytes)
        engine.obstacle(dispatcher.memory)
        # Only on a cluster can a trial wait behind other work, and only there can it be abandoned.
        patience = _Timer(tick, _SECONDS_FOR_A_CLUSTER if engine.name == "ray" else math.inf)
        try:
            trial = dispatcher.run_alone("trial", patience.tick, _trial, engine.share(work), spec)
        except _OutOfTime:
            trial = _Trial(nanoseconds_each(work) / 1e9, "guessed", _declared_holdout(work, spec))
        per_node = pace.chains_per_node(engine, dispatcher.memory)
        at_once = pace.chains_at_once(engine, dispatcher.memory, placement.workers)
    rounds = pace.count_rounds(
        options.plan.n_resamples + trial.n_holdout,
        at_once,
        with_hub=work.resampler.starts_at_hub(options.start),
    )
    return {
        "engine": engine.name,
        "method": options.method,
        "n_resamples": options.plan.n_resamples,
        "holdout": trial.n_holdout,
        "sweeps": options.sweeps,
        "bytes_per_chain": dispatcher.memory,
        "chains_per_node": per_node,
        "chains_at_once": at_once,
        "seconds_per_resample": trial.seconds,
        "expected_seconds": rounds * trial.seconds,
        "timing": trial.timing,
    }


def _trial(work: tasks.Workload, spec: JobSpec, tick: Tick) -> _Trial:
    n_holdout = _declared_holdout(work, spec)
    if not spec.statistic.searched and not isinstance(work.evaluator, FixedFamily):
        with suppress(_OutOfTime):
            observed = tasks.observe(work, _Timer(tick, _SECONDS_FOR_A_STATISTIC).tick)
            n_holdout = scoring.holdout_size(spec.options, observed)
    started = time.perf_counter()
    seconds, timing = _time_one_resample(work, tick)
    # The first may have loaded or compiled kernels, which only a long one outweighs.
    if timing == "measured" and time.perf_counter() - started < 100:
        seconds, timing = _time_one_resample(work, tick)
    return _Trial(seconds, timing, n_holdout)


def _declared_holdout(work: tasks.Workload, spec: JobSpec) -> int:
    """As far as it can be told without evaluating anything."""
    if spec.statistic.searched:
        return 0
    names = [""] * work.evaluator.count_values()
    return scoring.holdout_size(spec.options, Observed(names, np.empty(0)))


def _time_one_resample(work: tasks.Workload, tick: Tick) -> tuple[float, Timing]:
    started = time.perf_counter()
    data, skipped = _abridged_resample(work.resampler, tick)
    timer = _Timer(tick, _SECONDS_FOR_A_STATISTIC)
    try:
        work.evaluator.evaluate(data, timer.tick)
    except _OutOfTime:
        return timer.used, "lower bound"
    return time.perf_counter() - started + skipped, "measured"


def _abridged_resample(resampler: tasks.Resampler, tick: Tick) -> tuple[Any, float]:
    """The data after the first part of a chain, and the seconds that the rest would take."""
    rng, skipped = stream(resampler.seed, Role.RESAMPLE, 0), 0.0
    if isinstance(resampler.sampler, ExactSampler):
        return resampler.sampler.draw(rng), skipped
    chain, left = resampler.start(None), resampler.sweeps
    sweeps = 1 if resampler.sampler.whole_steps else _FIRST_SHARE * min(left, 1)
    chain.advance(sweeps, rng, tick)
    while left > 0 and not skipped:
        sweeps, before = min(sweeps, left), time.perf_counter()
        chain.advance(sweeps, rng, tick)
        left -= sweeps
        if (taken := time.perf_counter() - before) > _SECONDS_FOR_A_CHAIN:
            skipped = taken * left / sweeps
        sweeps *= 2
    return chain.data(), skipped
