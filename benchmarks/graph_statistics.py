"""What one resample pays for a statistic of graphs, and a whole motif test, against igraph.

python -m benchmarks.graph_statistics [triads] [transitivity] [distance] [verdict]
"""

import compileall
import dataclasses
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import igraph
import numpy as np

import fewrs_ray as fr
from benchmarks.commands import FEWRS, SCRIPTS, on_one_core
from benchmarks.generated import generated_graph
from benchmarks.harness import (
    Work,
    in_turns,
    print_header,
    print_row,
    public_data,
    seconds_of,
    use_one_core,
)
from benchmarks.swaps import public_graph
from fewrs_ray.core.protocols import no_tick
from fewrs_ray.graphs.data import edge_keys
from fewrs_ray.graphs.statistics.base import GraphStatistic

POLBLOGS = public_data() / "reference" / "polblogs.csv"


def simplified(graph: fr.Graph, *, directed: bool) -> fr.Graph:
    """With its edges in no order, as a resample has them."""
    edges = graph.edges[graph.edges[:, 0] != graph.edges[:, 1]]
    _, first = np.unique(edge_keys(edges, directed=directed), return_index=True)
    edges = np.random.default_rng(0).permutation(edges[first])
    return dataclasses.replace(graph, edges=edges, directed=directed)


def against(ours: Work, theirs: Work) -> list[str]:
    """Seconds and their ratio. A peer that takes many seconds runs only once."""
    once = seconds_of(theirs)
    seconds, peer = (*in_turns(ours), once) if once > 3 else in_turns(ours, theirs, turns=9)
    return [f"{seconds:.3g}", f"{peer:.3g}", f"{peer / seconds:.1f}"]


def compare(
    statistic: GraphStatistic,
    peer: Callable[[igraph.Graph], object],
    graphs: dict[str, fr.Graph],
    *,
    directed: bool = False,
) -> None:
    """We start from the list of edges. igraph is handed its graph ready made."""
    print_header(f"`{statistic.name}`", "Ours, s", "igraph, s", "Ratio")
    for name, source in ({"polblogs": fr.read_graph(POLBLOGS, directed=True)} | graphs).items():
        graph, answers = simplified(source, directed=directed), []
        ours = partial(statistic.measure(graph).evaluate, graph, no_tick)
        theirs = igraph.Graph(len(graph.colours), graph.edges, directed=directed)
        values = ours()
        print_row([name, *against(ours, partial(_keep, answers, peer, theirs))])
        np.testing.assert_allclose(values, answers[0], rtol=1e-12)


def _keep(answers: list[object], peer: Callable[[igraph.Graph], object], graph: object) -> None:
    answers.append(peer(graph))


def triads() -> None:
    graphs = {"com-dblp": public_graph("com-dblp")}
    compare(fr.Triads(), lambda peer: list(peer.triad_census())[3:], graphs, directed=True)


def transitivity() -> None:
    generated = generated_graph(10**6, n_nodes=10**5)
    graphs = {"com-dblp": public_graph("com-dblp"), "generated, a million edges": generated}
    compare(fr.Transitivity(), igraph.Graph.transitivity_undirected, graphs)


def distance() -> None:
    graphs = {"generated, 20,000 nodes": generated_graph(10**5, n_nodes=20_000)}
    compare(fr.Distance(), igraph.Graph.average_path_length, graphs)


def verdict() -> None:
    """Both attempt as many swaps for a resample. igraph cannot keep mutual arcs."""
    compileall.compile_dir(Path(fr.__file__).parent, quiet=1)  # As installing a wheel does.
    graph = fr.read_graph(POLBLOGS, directed=True)
    test = [FEWRS, "graph", POLBLOGS, "--directed", "--statistic", "triads"]
    print_header("Motifs of polblogs, 59 resamples", "Ours, s", "igraph's script, s", "Ratio")
    for title, flags, keep_mutual in (
        ("degrees kept", ["--null", "cm", "--simple"], False),
        ("mutual arcs kept too", [], True),
    ):
        null = fr.ConfigurationModel(simple=True, keep_mutual=keep_mutual)
        script = [SCRIPTS / "motifs.py", POLBLOGS, null.prepare(graph).default_sweeps]
        ours = partial(on_one_core, *test, *flags, "--resamples", 59)
        ours()  # Fills the kernels' cache.
        print_row([title, *against(ours, partial(on_one_core, sys.executable, *script))])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (triads, transitivity, distance, verdict)}
    if not set(sys.argv[1:]) <= parts.keys():
        raise SystemExit(__doc__)
    use_one_core()
    for name in sys.argv[1:] or parts:
        parts[name]()
