"""Attempted swaps a second against NetworKit and igraph, memory, and the time to mix.

python -m benchmarks.swaps [directed]
"""

import csv
import sys
import tracemalloc
from functools import partial

import numpy as np

import fewrs_ray as fr
from benchmarks.generated import generated_graph, simple_edges
from benchmarks.harness import Work, in_turns, print_header, print_row, public_data, use_one_core
from fewrs_ray.core.arrays import Int32s
from fewrs_ray.core.protocols import ChainSampler, NullModel, no_tick
from fewrs_ray.graphs.sampler import SwapSampler

NULLS = {"cm": fr.ConfigurationModel(), "polaris": fr.Polaris()}
PUBLIC_GRAPHS = "brexit", "phy_citations", "com-dblp"
ATTEMPTS = 1_000_000
MIXING_CHAINS = 16


def known_values(name: str, null: str) -> dict[str, str]:
    with (public_data() / "expected.csv").open() as file:
        return next(r for r in csv.DictReader(file) if (r["name"], r["null"]) == (name, null))


def public_graph(name: str) -> fr.Graph:
    row = known_values(name, "cm")
    return fr.read_graph(public_data() / row["file"], labels=public_data() / row["labels"])


def our_swaps(graph: fr.Graph, null: NullModel) -> tuple[Work, int]:
    """The next attempts of a chain whose hash has settled, and its peak memory."""
    sampler, rng = null.prepare(graph), np.random.default_rng(0)
    assert isinstance(sampler, SwapSampler)
    sweeps = ATTEMPTS / len(sampler.graph.edges)
    sampler.start(None).advance(sweeps, rng, no_tick)  # Compiles.
    tracemalloc.start()
    chain = sampler.start(None)
    chain.advance(2, rng, no_tick)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return partial(chain.advance, sweeps, rng, no_tick), peak


def networkit_swaps(edges: Int32s, n_nodes: int) -> Work:
    import networkit as nk

    nk.setNumberOfThreads(1)
    graph = nk.Graph(n_nodes)
    graph.addEdges(tuple(np.ascontiguousarray(edges.T, np.uint64)))
    run: Work = nk.randomization.EdgeSwitching(graph, ATTEMPTS / len(edges), False).run
    return run


def igraph_swaps(edges: Int32s, n_nodes: int, directed: bool = False) -> tuple[Work, Work, int]:
    """The conversion of the graph that every call makes; the same with attempts; their number."""
    import igraph

    graph, attempts = igraph.Graph(n_nodes, edges, directed), max(ATTEMPTS, len(edges) // 2)
    return partial(graph.rewire, 1), partial(graph.rewire, attempts), attempts


def rate(seconds: float) -> str:
    return f"{ATTEMPTS / seconds / 1e6:.2f}"


def against_peers(name: str, graph: fr.Graph) -> dict[str, float]:
    """The peers get the graph without its loops and repeats, which they cannot hold."""
    edges, n_nodes = simple_edges(graph.edges), len(graph.colours)
    ours = {null: our_swaps(graph, model) for null, model in NULLS.items()}
    *rewiring, attempts = igraph_swaps(edges, n_nodes)
    works = *(work for work, _ in ours.values()), networkit_swaps(edges, n_nodes), *rewiring
    *times, networkit, fixed, total = in_turns(*works, turns=9 if attempts == ATTEMPTS else 3)
    seconds = dict(zip(NULLS, times, strict=True))
    peers = networkit, (total - fixed) * ATTEMPTS / attempts
    for null, (_, peak) in ours.items():
        ratios = [f"{theirs / seconds[null]:.1f}" for theirs in peers]
        rates = map(rate, (seconds[null], *peers))
        print_row([name, null, *rates, *ratios, f"{peak / len(graph.edges):.1f}"])
    return seconds


def sweeps_to_mix(name: str, graph: fr.Graph, null: str, sampler: ChainSampler) -> int:
    """Until the mean of some chains from the observed graph is near the long-run mean."""
    known, rng = known_values(name, null), np.random.default_rng(0)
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
            sweeps = sweeps_to_mix(name, graph, null, sampler := model.prepare(graph))
            taken = sweeps * len(graph.edges) / ATTEMPTS * seconds[name][null]
            print_row([name, null, sampler.default_sweeps, sweeps, f"{taken * 1e3:.1f}"])


def compare_directed() -> None:
    nulls = {
        "`cm --simple`": fr.ConfigurationModel(simple=True),
        "`polaris --simple`": fr.Polaris(simple=True),
        "`cm --keep-mutual`": fr.ConfigurationModel(keep_mutual=True),
    }
    folder = public_data() / "reference"
    large = generated_graph(1_000_000, n_nodes=200_000)
    graphs = {
        "polblogs": fr.read_graph(
            folder / "polblogs.csv", folder / "polblogs-leaning.csv", directed=True
        ),
        "generated, a million arcs": fr.read_graph(
            large.edges, large.colours, directed=True, simplify=True
        ),
    }
    print_header("Graph", "Null", "Million attempts a second", "igraph", "Times igraph")
    for name, graph in graphs.items():
        *rewiring, _ = igraph_swaps(graph.edges, len(graph.colours), directed=True)
        ours = (our_swaps(graph, null)[0] for null in nulls.values())
        *times, fixed, total = in_turns(*ours, *rewiring)
        for null, seconds in zip(nulls, times, strict=True):
            peer = total - fixed
            print_row([name, null, rate(seconds), rate(peer), f"{peer / seconds:.1f}"])


if __name__ == "__main__":
    use_one_core()
    (compare_directed if sys.argv[1:] == ["directed"] else compare)()
