"""Attempted swaps a second against NetworKit and igraph, memory, and the time to mix.

With --large: 100 million edges against a bare loop of as many prefetched memory accesses.
"""

import argparse
import csv
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import fewrs_ray as fr
from benchmarks.generated import generated_graph, simple_edges
from benchmarks.harness import best_seconds, print_header, print_row, public_data, use_one_core
from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.native.intrinsics import multiply_high, prefetch, raw, shift_right
from fewrs_ray.native.jit import inline, kernel

NULLS = {"cm": fr.ConfigurationModel(), "polaris": fr.Polaris()}
PUBLIC_GRAPHS = "brexit", "phy_citations", "com-dblp"
ATTEMPTS = 1_000_000
ROUNDS = 3
ACCESSES_A_SWAP = 6
"""Two edges, and the buckets of the two old and the two new edges."""
MIXING_CHAINS = 16

Work = Callable[[], object]


def known_values(name: str, null: str) -> dict[str, str]:
    with (public_data() / "expected.csv").open() as file:
        return next(r for r in csv.DictReader(file) if (r["name"], r["null"]) == (name, null))


def public_graph(name: str) -> fr.Graph:
    row = known_values(name, "cm")
    return fr.read_graph(public_data() / row["file"], labels=public_data() / row["labels"])


def our_swaps(graph: fr.Graph, null: str) -> tuple[Work, int]:
    """A running chain's next attempts, and its peak memory."""
    sampler, rng = NULLS[null].prepare(graph), np.random.default_rng(0)
    sweeps = ATTEMPTS / len(graph.edges)
    sampler.start(None).advance(sweeps, rng, no_tick)  # Compiles.
    tracemalloc.start()
    work = partial(sampler.start(None).advance, sweeps, rng, no_tick)
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return work, peak


def networkit_swaps(edges: Int32s, n_nodes: int) -> Work:
    import networkit as nk

    nk.setNumberOfThreads(1)
    graph = nk.Graph(n_nodes)
    graph.addEdges(tuple(np.ascontiguousarray(edges.T, np.uint64)))
    run: Work = nk.randomization.EdgeSwitching(graph, ATTEMPTS / len(edges), False).run
    return run


def igraph_seconds(edges: Int32s, n_nodes: int) -> float:
    """Without the conversion of the graph that every call makes."""
    import igraph

    graph = igraph.Graph(n_nodes, edges)
    repeats = ROUNDS if len(edges) <= ATTEMPTS else 1
    attempts = max(ATTEMPTS, len(edges) // 2)
    fixed, total = (best_seconds(partial(graph.rewire, n), repeats) for n in (1, attempts))
    return (total - fixed) * ATTEMPTS / attempts


def alternately(works: dict[str, Work]) -> dict[str, float]:
    """Each one's best time, taken in turns so that a busy spell slows them all."""
    rounds = [[best_seconds(work, 1) for work in works.values()] for _ in range(ROUNDS)]
    return dict(zip(works, np.min(rounds, axis=0).tolist(), strict=True))


def rate(seconds: float) -> str:
    return f"{ATTEMPTS / seconds / 1e6:.2f}"


def against_peers(name: str, graph: fr.Graph) -> dict[str, float]:
    """The peers get the graph without its loops and repeats, which they cannot hold."""
    edges, n_nodes = simple_edges(graph.edges), len(graph.colours)
    ours = {null: our_swaps(graph, null) for null in NULLS}
    works = {null: work for null, (work, _) in ours.items()}
    seconds = alternately({**works, "NetworKit": networkit_swaps(edges, n_nodes)})
    peers = seconds["NetworKit"], igraph_seconds(edges, n_nodes)
    for null, (_, peak) in ours.items():
        ratios = [f"{theirs / seconds[null]:.1f}" for theirs in peers]
        rates = map(rate, (seconds[null], *peers))
        print_row([name, null, *rates, *ratios, f"{peak / len(graph.edges):.1f}"])
    return seconds


def sweeps_to_mix(name: str, graph: fr.Graph, null: str) -> int:
    """Until the mean of some chains from the observed graph is near the long-run mean."""
    known, rng = known_values(name, null), np.random.default_rng(0)
    sampler = NULLS[null].prepare(graph)
    homophily = fr.Homophily().prepare(graph, NULLS[null], "greater")
    chains = [sampler.start(None) for _ in range(MIXING_CHAINS)]
    for sweeps in range(1, 10 * sampler.default_sweeps):
        for chain in chains:
            chain.advance(1, rng, no_tick)
        mean = np.mean([homophily.evaluate(chain.data(), no_tick) for chain in chains])
        if abs(mean - float(known["null_mean"])) <= float(known["tolerance"]):
            return sweeps
    raise SystemExit(f"{name} under {null} did not reach its long-run mean.")


def compare() -> None:
    graphs = {name: public_graph(name) for name in PUBLIC_GRAPHS}
    print_header(
        *("Graph", "Null", "Million attempts a second", "NetworKit", "igraph"),
        *("Times NetworKit", "Times igraph", "Bytes an edge"),
    )
    seconds = {name: against_peers(name, graph) for name, graph in graphs.items()}
    against_peers("generated, 10 million edges", generated_graph(10_000_000))

    print_header("Graph", "Null", "Default sweeps", "Sweeps to the long-run mean", "Milliseconds")
    for name, graph in graphs.items():
        for null, model in NULLS.items():
            sweeps = sweeps_to_mix(name, graph, null)
            taken = sweeps * len(graph.edges) / ATTEMPTS * seconds[name][null]
            default = model.prepare(graph).default_sweeps
            print_row([name, null, default, sweeps, f"{taken * 1e3:.1f}"])


@inline
def _scattered(number: int, size: int) -> int:
    mixed = number * 0x2545F4914F6CDD1D
    place: int = multiply_high((mixed ^ shift_right(mixed, 29)) * 0x2545F4914F6CDD1D, size)
    return place


@kernel
def _touch_at_random(memory: Ints, first: int, count: int, ahead: int) -> None:
    words = raw(memory)
    for number in range(first, first + count):
        prefetch(words, _scattered(number + ahead, len(memory)))
        words[_scattered(number, len(memory))] += 1


def bare_loops(size: int) -> dict[str, Work]:
    """One for each of several prefetch distances, over that many bytes."""
    memory, rng = np.ones(size // 8, np.int64), np.random.default_rng(0)

    def touch(ahead: int) -> None:
        _touch_at_random(memory, int(rng.integers(1 << 40)), ACCESSES_A_SWAP * ATTEMPTS, ahead)

    return {f"{ahead} ahead": partial(touch, ahead) for ahead in (16, 32, 64, 128)}


def compare_large() -> None:
    graph = generated_graph(100_000_000)
    print_header(
        *("Null, 100 million edges", "Million attempts a second", "Bare loop"),
        *("Times the bare loop's time", "Bytes an edge", "Seconds to start a chain"),
    )
    for null, model in NULLS.items():
        work, peak = our_swaps(graph, null)
        seconds = alternately({null: work, **bare_loops(peak)})
        ours, bare = seconds.pop(null), min(seconds.values())
        del work
        to_start = best_seconds(partial(model.prepare(graph).start, None), 1)
        figures = (f"{figure:.1f}" for figure in (peak / len(graph.edges), to_start))
        print_row([null, rate(ours), rate(bare), f"{ours / bare:.2f}", *figures])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="needs about 9 GB")
    use_one_core()
    if parser.parse_args().large:
        compare_large()
    else:
        compare()
