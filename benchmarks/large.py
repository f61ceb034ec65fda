"""Whole `polaris` tests of generated graphs, through REST and Ray, and where their chains run.

python -m benchmarks.large SIZE [STEM]    SIZE is millions of edges, or `orkut`
python -m benchmarks.large placement

The files STEM.tsv and STEM_labels.tsv are generated unless they are there already, and the service
keeps its runs in STEM-state. Without a STEM, all goes into a temporary folder.
"""

import math
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import fewrs_ray as fr
from benchmarks.generated import edges_in, generated_graph, write_graph
from benchmarks.harness import print_header, print_row
from fewrs_ray.core.errors import in_bytes
from tests.servers import Server, serving

TEST: dict[str, Any] = {"null": fr.Polaris(), "statistic": fr.Homophily(), "seed": 0}
ONE_SWAP_CHAIN: dict[str, Any] = {"chain": "swap", "alpha": 0.5, "start": "observed"}


def write_files(n_edges: int, stem: str) -> None:
    write_graph(generated_graph(n_edges), stem)


def times_of(client: fr.Client, job: str) -> tuple[np.ndarray, np.ndarray]:
    """When each resample started and ended, as the run stored it."""
    records = client.resamples(job)
    return records["started"].to_numpy(), records["ended"].to_numpy()


def most_at_once(started: np.ndarray, ended: np.ndarray) -> int:
    return max(int(np.sum((started <= moment) & (moment < ended))) for moment in started)


def show(title: str, figure: object) -> None:
    print_row([title, f"{figure:,.1f} s" if isinstance(figure, float) else figure])


def whole_test(server: Server, stem: str) -> None:
    client = fr.Client(server.url)
    for chain in ("reshuffle", "swap"):  # Workers load the kernels.
        client.run(generated_graph(1000), chain=chain, **TEST)
    print_header("Of the whole test", "Measured")
    began = time.time()
    dataset = client.upload(f"{stem}.tsv", kind="graph", labels=f"{stem}_labels.tsv")
    ingested = time.time()
    show("File", in_bytes(Path(f"{stem}.tsv").stat().st_size))
    show("Upload and ingest", ingested - began)
    show("Peak of ingest", in_bytes(server.events("dataset stored")[-1]["peak_bytes"] or 0))
    job = client.submit(dataset, **TEST)
    submitted = time.time()
    show("Admission", submitted - ingested)
    result = client.result(job)
    whole, mixing = time.time() - began, result.to_dict()["mixing"]

    (started, ended), records = times_of(client, job), client.resamples(job).to_pydict()
    each, at_once = float(np.mean(ended - started)), most_at_once(started, ended)
    declared, peak = max(records["declared_bytes"]), max(records["peak_bytes"])
    n_edges = result.data["edges"]
    show("Preparing, sharing and the hub's chain", float(started.min() - submitted))
    show(f"{len(started)} resamples, {at_once} at once", float(ended.max() - started.min()))
    show("**From upload to verdict**", f"{whole:,.1f} s, or {whole / 60:.1f} min")
    show("Edges", f"{n_edges:,}")
    show("Chain", f"{mixing['chain']}, {mixing['sweeps']} steps, drifting: {mixing['drifting']}")
    show(
        "A resample",
        f"{each:.1f} s, {each / mixing['sweeps'] / n_edges * 1e9:.0f} ns an edge a step",
    )
    show("A chain's memory, declared", in_bytes(declared))
    show("Measured", f"{in_bytes(peak)}; declared is {declared / peak:.2f} times that")

    job = client.submit(dataset, **TEST, **ONE_SWAP_CHAIN)
    swapped = client.result(job).to_dict()
    started, ended = times_of(client, job)
    swap, sweeps = float(ended[0] - started[0]), swapped["mixing"]["sweeps"]
    show(
        "One resample by swaps, alone",
        f"{swap:,.1f} s, {swap / sweeps / n_edges * 1e9:.0f} ns a swap",
    )
    show("Its memory", in_bytes(client.resamples(job)["peak_bytes"][0].as_py()))
    show("Homophily", f"{result.analyses[0]['observed']:.6f}")
    means = (run["analyses"][0]["null_mean"] for run in (result.to_dict(), swapped))
    show("Its null mean; that resample's", "; ".join(f"{mean:.6f}" for mean in means))
    show("A resample, times faster than by swaps", f"{swap / each:.1f}")
    by_swaps = submitted - began + swap * (1 + math.ceil(result.n_resamples / at_once))
    show("The whole, times faster than as many rounds of swaps", f"{by_swaps / whole:.1f}")


def placement(folder: str) -> None:
    graph, test = generated_graph(2_000_000), TEST | {"alpha": 0.25}
    a_chain = fr.dry_run(graph, **test)["bytes_per_chain"]
    print_header("Room for chains", "The node's memory", "Most at once", "Share of the time")
    for room in (1, 2):
        memory = int((room + 0.5) * a_chain)
        with serving(f"{folder}/{room}", "--cpus", 2, "--memory", memory) as server:
            client = fr.Client(server.url)
            client.result(job := client.submit(graph, **test))
            started, ended = times_of(client, job)
        moments = np.linspace(started.min(), ended.max(), 1000)[:, None]
        running, most = (
            np.sum((started <= moments) & (moments < ended), 1),
            most_at_once(started, ended),
        )
        print_row([room, in_bytes(memory), most, f"{np.mean(running == most):.0%}"])


def main(folder: str, size: str, stem: str | None = None) -> None:
    if size == "placement":
        return placement(folder)
    n_edges, stem = edges_in(size), stem or f"{folder}/graph"
    if not Path(f"{stem}_labels.tsv").exists():
        with ProcessPoolExecutor(1) as pool:  # So that its memory is free again for the chains.
            pool.submit(write_files, n_edges, stem).result()
    if Path(f"{stem}-state").exists():
        raise SystemExit(
            f"{stem}-state holds an earlier run, whose upload would be reused. Move it."
        )
    with serving(f"{stem}-state") as server:
        return whole_test(server, stem)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary, *sys.argv[1:])
