"""A dry run: what a job would need, from a short trial of one task."""

import math
import time
from contextlib import closing

from fewrs_ray.core.protocols import ExactSampler, Tick, no_tick
from fewrs_ray.core.records import DryRun
from fewrs_ray.core.seeds import Role, stream
from fewrs_ray.driver import scoring, tasks
from fewrs_ray.driver.dispatch import Dispatcher
from fewrs_ray.driver.prepare import Prepared
from fewrs_ray.engines.choice import Placement
from fewrs_ray.spec import JobSpec

_TRIAL_SECONDS = 0.3
_FIRST_SHARE_OF_A_CHAIN = 1 / 4096


def estimate_needs(prepared: Prepared, placement: Placement, tick: Tick = no_tick) -> DryRun:
    work, spec = prepared
    options = spec.options
    with closing(
        placement.open(tick, thread_safe=not spec.runs_users_code, name="dry run")
    ) as engine:
        dispatcher = Dispatcher(engine, placement.bytes_of("task_memory") or work.task_bytes)
        engine.obstacle(dispatcher.memory)
        seconds, n_holdout = dispatcher.run_alone("trial", tick, _trial, engine.share(work), spec)
        per_node = [min(node.cpus, node.memory // dispatcher.memory) for node in engine.nodes()]
    at_once = min(max(1, sum(per_node)), placement.workers or sum(per_node) or 1)
    hubs = int(work.resampler.starts_at_hub(options.start))
    rounds = hubs + math.ceil((options.plan.n_resamples + n_holdout) / at_once)
    return {
        "engine": engine.name,
        "method": options.method,
        "n_resamples": options.plan.n_resamples,
        "holdout": n_holdout,
        "sweeps": options.sweeps,
        "bytes_per_chain": dispatcher.memory,
        "chains_per_node": per_node,
        "chains_at_once": at_once,
        "seconds_per_resample": seconds,
        "expected_seconds": rounds * seconds,
    }


def _trial(work: tasks.Workload, spec: JobSpec, tick: Tick) -> tuple[float, int]:
    """The seconds that one resample takes, and the size of the holdout."""
    n_holdout = 0
    if not spec.statistic.searched:
        n_holdout = scoring.holdout_size(spec.options, tasks.observe(work, tick))
    seconds = _time_one_resample(work, tick)
    # The first may have loaded or compiled kernels, which only a long one outweighs.
    return (seconds if seconds > 100 else _time_one_resample(work, tick)), n_holdout


def _time_one_resample(work: tasks.Workload, tick: Tick) -> float:
    resampler, rng = work.resampler, stream(work.resampler.seed, Role.RESAMPLE, 0)
    started, skipped = time.perf_counter(), 0.0
    if isinstance(resampler.sampler, ExactSampler):
        data = resampler.sampler.draw(rng)
    else:
        chain, left, share = resampler.start(None), 1.0, _FIRST_SHARE_OF_A_CHAIN
        if resampler.sampler.whole_steps:
            share = 1 / resampler.sweeps
        chain.advance(share * resampler.sweeps, rng, tick)
        while left > 0 and not skipped:
            growth = 1 if resampler.sampler.whole_steps else 4
            share, before = min(growth * share, left), time.perf_counter()
            chain.advance(share * resampler.sweeps, rng, tick)
            left -= share
            if (taken := time.perf_counter() - before) > _TRIAL_SECONDS:
                skipped = taken * left / share
        data = chain.data()
    work.evaluator.evaluate(data, tick)
    return time.perf_counter() - started + skipped
