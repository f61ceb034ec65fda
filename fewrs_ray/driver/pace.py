"""How long a job will take: from declared sizes at first, and then from its own pace."""

import math
import time
from collections import deque
from collections.abc import Callable

from fewrs_ray.engines.base import Engine

_SECONDS_REMEMBERED = 20
_ROUNDS_REMEMBERED = 3
_MOST_MISGUESSED, _SECONDS_TO_WARM_UP = 10, 20


def chains_per_node(engine: Engine, memory: int) -> list[int]:
    return [min(node.cpus, node.memory // memory) for node in engine.nodes()]


def chains_at_once(engine: Engine, memory: int, workers: int | None) -> int:
    room = max(1, sum(chains_per_node(engine, memory)))
    return min(room, workers or room)


def count_rounds(n_resamples: int, at_once: int, *, with_hub: bool) -> int:
    """How many chains must run one after another."""
    return with_hub + math.ceil(n_resamples / at_once)


class Pace:
    """What arrives in a second is what counts, so it allows for other jobs and for slow nodes."""

    def __init__(self, guess: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._seconds_each, self._clock = guess, clock
        self._n_arrived = 0
        self._arrivals = deque([(clock(), 0)])
        """Moments, each with the number of resamples that had arrived by then."""

    def restart(self) -> None:
        """Time that was spent waiting says nothing of the pace."""
        self._arrivals = deque([(self._clock(), self._n_arrived)])

    def note_hub(self) -> None:
        """A resample runs a chain as long as the hub's."""
        self._seconds_each = self._raised_by(self._clock() - self._arrivals[-1][0])
        self.restart()

    def note_resamples(self, count: int, seconds_each: float) -> None:
        self._seconds_each, self._n_arrived = seconds_each, self._n_arrived + count
        self._arrivals.append((now := self._clock(), self._n_arrived))
        remembered = max(_SECONDS_REMEMBERED, _ROUNDS_REMEMBERED * seconds_each)
        while now - self._arrivals[1][0] > remembered:
            self._arrivals.popleft()

    def seconds_left(self, n_left: int, at_once: int, *, with_hub: bool) -> float:
        (first, n_before), (latest, _) = self._arrivals[0], self._arrivals[-1]
        waited, n_recent = self._clock() - latest, self._n_arrived - n_before
        rounds = count_rounds(n_left, at_once, with_hub=with_hub)
        each = self._seconds_each
        is_long_enough = latest - first >= _ROUNDS_REMEMBERED * each
        if n_recent >= (at_once if is_long_enough else _ROUNDS_REMEMBERED * at_once):
            each = (latest - first) / n_recent * at_once
        elif not self._n_arrived:
            each = self._raised_by(waited)
        return max(0.0, rounds * each - min(waited, each))

    def _raised_by(self, waited: float) -> float:
        """A first task that far outlasts a short guess is more likely compiling than slow."""
        believed = min(waited, _MOST_MISGUESSED * self._seconds_each)
        return max(self._seconds_each, believed, waited - _SECONDS_TO_WARM_UP)
