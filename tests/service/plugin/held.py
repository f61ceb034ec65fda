"""An operator's plug-in, with which a test holds a job where it wants it."""

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from fewrs_ray.core.protocols import Evaluator, Option, Statistic
from fewrs_ray.graphs.statistics import Homophily


@dataclass(frozen=True, kw_only=True)
class Held(Statistic):
    """Homophily, computed slowly, and not at all while a file exists."""

    name: ClassVar[str] = "held"
    kind: ClassVar[str] = "graph"

    gate: Annotated[str, Option("The file.")]
    seconds: float = 0.0
    breaks: bool = False

    def prepare(self, data, null, alternative):
        return _Evaluator(self, Homophily().prepare(data, null, alternative))


class _Evaluator(Evaluator):
    def __init__(self, options, homophily):
        self.options, self.homophily = options, homophily

    def observe(self, data, tick):
        self._hold()
        return self.homophily.observe(data, tick)

    def evaluate(self, data, tick):
        self._hold()
        return self.homophily.evaluate(data, tick)

    def _hold(self):
        if self.options.breaks:
            raise ZeroDivisionError("a fault in the plug-in")
        time.sleep(self.options.seconds)
        while Path(self.options.gate).exists():
            Path(f"{self.options.gate}.{os.getpid()}").touch()
            time.sleep(0.05)
