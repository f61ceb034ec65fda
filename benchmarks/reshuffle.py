"""The reshuffle chain on one core: a step, its mixing, and a whole test against swaps.

python -m benchmarks.reshuffle steps [SIZE ...]    a size is millions of edges, or `orkut`
python -m benchmarks.reshuffle mixing | piling | peer | whole
"""

import resource
import sys
import tempfile
from functools import partial

import numpy as np

import fewrs_ray as fr
from benchmarks.commands import FEWRS, on_one_core
from benchmarks.generated import edges_in, generated_graph, simple_edges, write_graph
from benchmarks.harness import in_turns, print_header, print_row, use_one_core
from benchmarks.swaps import NULLS, PUBLIC_GRAPHS, known_values, public_graph, sweeps_to_mix
from fewrs_ray.core.protocols import no_tick


def steps(*sizes: str) -> None:
    print_header("Edges", "Default steps", "A step, ns an edge", "A copy", "Ratio")
    for n_edges in map(edges_in, sizes or ("1", "10")):
        graph, rng = generated_graph(n_edges), np.random.default_rng(0)
        sampler = fr.Polaris().prepare_chain(graph, "reshuffle")
        step = partial(sampler.start(None).advance, 1, rng, no_tick)
        times = in_turns(step, partial(np.copyto, np.ones_like(graph.edges), graph.edges), turns=3)
        each = (f"{1e9 * seconds / n_edges:.2f}" for seconds in times)
        print_row([f"{n_edges:,}", sampler.default_sweeps, *each, f"{times[0] / times[1]:.0f}"])


def mixing() -> None:
    print_header("Graph", "Null", "Default steps", "Steps to the long-run mean of swaps")
    for name in ("citeseer", *PUBLIC_GRAPHS):
        graph = public_graph(name)
        for null, model in NULLS.items():
            sampler = model.prepare_chain(graph, "reshuffle")
            print_row(
                [name, null, sampler.default_sweeps, sweeps_to_mix(name, graph, null, sampler)]
            )


def piling() -> None:
    """Homophily along chains from generated graphs, whose best-linked nodes pile up repeats."""
    lengths, null = (8, 16, 32, 64, 128), fr.Polaris()
    print_header("Edges", "Chain", "Default", "Observed", *map(str, lengths))
    for n_edges, name, n_chains in (
        (10**6, "reshuffle", 8),
        (10**6, "swap", 8),
        (10**7, "reshuffle", 1),
        (10**7, "swap", 1),
    ):
        graph, rng = generated_graph(n_edges), np.random.default_rng(0)
        sampler = null.prepare(graph) if name == "swap" else null.prepare_chain(graph, name)
        homophily = partial(fr.Homophily().prepare(graph, null, "greater").evaluate, tick=no_tick)
        chains, means = [sampler.start(None) for _ in range(n_chains)], [homophily(graph)[0]]
        for further in np.diff([0, *lengths]):
            for chain in chains:
                chain.advance(int(further), rng, no_tick)
            means.append(np.mean([homophily(chain.data()) for chain in chains]))
        print_row([f"{n_edges:,}", name, sampler.default_sweeps, *(f"{m:.5f}" for m in means)])


def peer(name: str = "com-dblp") -> None:
    """Each side copies the graph and runs until homophily is at its long-run mean under `cm`."""
    import networkit as nk

    from benchmarks.peer_scripts.graph import edges_of, homophily

    graph, known, rng = public_graph(name), known_values(name, "cm"), np.random.default_rng(0)
    sampler = NULLS["cm"].prepare_chain(graph, "reshuffle")
    ours = sweeps_to_mix(name, graph, "cm", sampler)

    nk.setNumberOfThreads(1)
    network = nk.Graph(len(graph.colours))
    network.addEdges(tuple(np.ascontiguousarray(simple_edges(graph.edges).T, np.uint64)))
    switching, theirs, gap = nk.randomization.EdgeSwitching(network, 1, False), 0, np.inf
    while gap > float(known["tolerance"]):
        switching.run()
        theirs += 1
        gap = homophily(edges_of(switching.getGraph()), graph.colours) - float(known["null_mean"])
    seconds = in_turns(
        lambda: sampler.start(None).advance(ours, rng, no_tick),
        lambda: nk.randomization.EdgeSwitching(network, theirs, False).run(),
        turns=3,
    )
    print_header("Graph", "Steps", "Sweeps of NetworKit", "Ours, ms", "Theirs, ms", "Ratio")
    times = (f"{1e3 * each:.0f}" for each in seconds)
    print_row([name, ours, theirs, *times, f"{seconds[1] / seconds[0]:.0f}"])


def whole(size: str = "10") -> None:
    def cpu_seconds(*arguments: object) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        on_one_core(FEWRS, "graph", *arguments, "--null", "polaris", "--alpha", 0.2, "--workers", 1)
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

    with tempfile.TemporaryDirectory() as folder:
        for n_edges in (1000, edges_in(size)):  # The first fills the kernels' cache.
            edges, labels = write_graph(generated_graph(n_edges), f"{folder}/graph")
            chains = "reshuffle", "swap"
            ours, swaps = (cpu_seconds(edges, "--labels", labels, "--chain", c) for c in chains)
    print_header("Edges", "Reshuffle, CPU s", "Swap, CPU s", "Ratio")
    print_row([f"{n_edges:,}", f"{ours:.1f}", f"{swaps:.1f}", f"{swaps / ours:.1f}"])


if __name__ == "__main__":
    if sys.argv[1:2] not in (["steps"], ["mixing"], ["piling"], ["peer"], ["whole"]):
        raise SystemExit(__doc__)
    use_one_core()
    globals()[sys.argv[1]](*sys.argv[2:])
