"""What a study is given, and what it hands back."""

import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

import fewrs_ray as fr
from validation.marks import Check

T = TypeVar("T")
Draw = Callable[[np.random.Generator], Any]

ALPHA = 0.1
"""The level of most simulations: 22 resamples keep runs cheap and errors frequent."""
ERROR_RATE = 1 / 23


class Skipped(Exception):
    """A study cannot run here, for the reason given."""


@dataclass(frozen=True)
class Setting:
    study: str
    quick: bool
    seed: int

    def pick(self, *, quick: T, full: T) -> T:
        return quick if self.quick else full

    def rng(self, case: str) -> np.random.Generator:
        """A stream for each case, so that adding one changes no other."""
        return np.random.default_rng([self.seed, zlib.crc32(f"{self.study}/{case}".encode())])

    def simulate(self, case: str, runs: int, draw: Draw, **options: Any) -> Iterator[fr.Result]:
        """Independent tests, each on data of its own and with a seed of its own."""
        rng = self.rng(case)
        for _ in range(runs):
            yield fr.run(draw(rng), seed=int(rng.integers(2**63)), workers=1, **options)

    def test(self, case: str, data: Any, **options: Any) -> tuple[fr.Result, float]:
        """One test, and its CPU seconds."""
        started = time.process_time()
        (result,) = self.simulate(case, 1, lambda rng: data, **options)
        return result, time.process_time() - started


@dataclass
class Table:
    titles: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)

    def add(self, *cells: object) -> None:
        self.rows.append(cells)


@dataclass(frozen=True)
class Findings:
    checks: Sequence[Check]
    tables: Sequence[Table] = ()
    plot: Figure | None = None
    """In place of the plot of each check against its mark."""


def threshold_of(result: fr.Result) -> float:
    assert result.threshold is not None, "the run stopped early"
    return result.threshold


def drifted(result: fr.Result) -> bool:
    """No verdict must not pass for a quiet one."""
    assert result.mixing and result.mixing["drifting"] is not None, "drift was not measured"
    return bool(result.mixing["drifting"])
