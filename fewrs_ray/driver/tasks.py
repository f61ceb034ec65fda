"""The functions that engines run. Every engine calls these same ones."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Floats, compact
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import (
    Chain,
    ChainSampler,
    Evaluator,
    ExactSampler,
    Observed,
    State,
    Tick,
)
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role, stream
from fewrs_ray.inference.mixing import WATCHED_CHAINS


@dataclass(frozen=True)
class Resampler:
    """Turns (role, number) into a resample."""

    sampler: ExactSampler | ChainSampler
    seed: int
    sweeps: float
    chain: str = "auto"
    """Settled only where the null has a choice of chains."""

    def starts_at_hub(self, start: str) -> bool:
        return isinstance(self.sampler, ChainSampler) and start == "hub"

    def start(self, hub: State | None) -> Chain:
        assert isinstance(self.sampler, ChainSampler)
        return self.sampler.start(hub)

    def half(self, chain: Chain, rng: np.random.Generator, tick: Tick) -> int:
        """Every chain runs in two halves, watched or not, so that all have one law."""
        return chain.advance(self.sweeps / 2, rng, tick)

    def hub(self, tick: Tick) -> State:
        return self._whole_chain(None, stream(self.seed, Role.HUB, 0), tick).state()

    def draw(self, hub: State | None, number: int, tick: Tick) -> Any:
        rng = stream(self.seed, Role.RESAMPLE, number)
        if isinstance(self.sampler, ExactSampler):
            return self.sampler.draw(rng)
        return self._whole_chain(hub, rng, tick).data()

    def _whole_chain(self, start: State | None, rng: np.random.Generator, tick: Tick) -> Chain:
        chain = self.start(start)
        self.half(chain, rng, tick)
        self.half(chain, rng, tick)
        return chain


@dataclass(frozen=True)
class Workload:
    """What all of a job's tasks share."""

    data: Any
    resampler: Resampler
    evaluator: Evaluator

    @property
    def task_bytes(self) -> int:
        sampler = self.resampler.sampler
        return sampler.task_bytes + max(0, self.evaluator.task_bytes - sampler.scratch_bytes)


def observe(work: Workload, tick: Tick) -> Observed:
    observed = work.evaluator.observe(work.data, tick)
    _finite(observed.values)
    return observed


def findings(work: Workload, threshold: float, tick: Tick) -> Observed:
    picked = work.evaluator.findings(work.data, threshold, tick) or Observed(
        [], np.empty(0), np.empty(0)
    )
    return replace(picked, facts={"threshold": threshold})


def run_hub(work: Workload, tick: Tick) -> State:
    return work.resampler.hub(tick)


def resample(
    work: Workload, hub: State | None, role: Role, numbers: Sequence[int], tick: Tick
) -> list[Record]:
    return [_one_resample(work, hub, role, number, tick) for number in numbers]


def _one_resample(work: Workload, hub: State | None, role: Role, number: int, tick: Tick) -> Record:
    tick()
    started, resampler = time.time(), work.resampler
    rng = stream(resampler.seed, role, number)
    halfway = moves = None
    if isinstance(resampler.sampler, ExactSampler):
        data = resampler.sampler.draw(rng)
    else:
        chain = resampler.start(hub)
        moves = resampler.half(chain, rng, tick)
        if role == Role.RESAMPLE and number < WATCHED_CHAINS and moves:
            halfway = compact(_finite(work.evaluator.evaluate(chain.data(), tick)))
        moves += resampler.half(chain, rng, tick)
        data = chain.data()
    values = compact(_finite(work.evaluator.evaluate(data, tick)))
    return Record(role, number, values, halfway, moves, started, time.time())


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise InputError("The statistic gave NaN or infinity. It must be finite on every data set.")
    return np.array(values, np.float64)
