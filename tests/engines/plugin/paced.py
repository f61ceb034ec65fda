"""A plug-in whose chains take a set time, and which a test can hold on any one host."""

import time
from dataclasses import dataclass
from pathlib import Path

from fewrs_ray.core.protocols import Chain, ChainSampler, NullModel


@dataclass(frozen=True, kw_only=True)
class Paced(NullModel):
    """Shuffles a graph's colours. A chain waits while `folder` has a file `hold-hub` or
    `hold-resample`, whichever it is, and says so with a file `held`."""

    name = "paced"
    kind = "graph"

    folder: str
    seconds: float = 0.0

    def prepare(self, data):
        return _Sampler(self, data)


class _Sampler(ChainSampler):
    default_sweeps = 1

    def __init__(self, options, graph):
        self.options, self.graph = options, graph

    def start(self, state):
        time.sleep(self.options.seconds)
        while Path(self.options.folder, "hold-hub" if state is None else "hold-resample").exists():
            Path(self.options.folder, "held").touch()
            time.sleep(0.05)
        return _Chain(self.graph, self.graph.colours if state is None else state)


class _Chain(Chain):
    def __init__(self, graph, colours):
        self.graph, self.colours = graph, colours

    def advance(self, sweeps, rng, tick):
        self.colours = rng.permutation(self.colours)
        return 1

    def state(self):
        return self.colours

    def data(self):
        return self.graph.with_colours(self.colours)
