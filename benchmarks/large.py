"""Generated graphs of growing size, in through REST and resampled by `polaris` on Ray.

python -m benchmarks.large [SIZE ...]    a size is millions of edges, or `orkut`; by default 1 10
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
from benchmarks.generated import ORKUT_EDGES, generated_graph, write_graph
from benchmarks.harness import print_header, print_row
from fewrs_ray.core.errors import in_bytes
from tests.servers import Server, serving

TEST: dict[str, Any] = {"null": fr.Polaris(), "statistic": fr.Homophily(), "seed": 0}
FEW: dict[str, Any] = {"alpha": 0.5, "n_resamples": 2}


def write_files(n_edges: int, stem: str) -> tuple[str, str]:
    return write_graph(generated_graph(n_edges), stem)


def measure(server: Server, n_edges: int, folder: str) -> list[str]:
    with ProcessPoolExecutor(1) as pool:  # So that its memory is free again for the chains.
        edges, labels = pool.submit(write_files, n_edges, f"{folder}/graph").result()
    client, started = fr.Client(server.url), time.perf_counter()
    dataset = client.upload(edges, kind="graph", labels=labels)
    ingested = time.perf_counter()
    job = client.submit(dataset, **TEST, **FEW)
    submitted = time.perf_counter()
    result = client.result(job)
    finished = time.perf_counter()

    records = client.resamples(job).to_pydict()
    each = float(np.mean(np.subtract(records["ended"], records["started"])))
    declared, peak = max(records["declared_bytes"]), max(records["peak_bytes"])
    # The projection assumes no more chains at once than were seen to run side by side.
    overlapped = max(records["started"]) < min(records["ended"])
    at_once = FEW["n_resamples"] if overlapped else 1
    rounds = 1 + math.ceil(fr.plan().n_resamples / at_once)
    return [
        f"{result.data['edges']:,}",
        in_bytes(Path(edges).stat().st_size),
        f"{ingested - started:.1f} s",
        in_bytes(server.events("dataset stored")[-1]["peak_bytes"] or 0),
        f"{submitted - ingested:.1f} s",
        in_bytes(declared),
        f"{in_bytes(peak)} ({peak / n_edges:.1f} an edge)",
        f"{each:.1f} s ({(result.mixing or {})['sweeps']} sweeps)",
        f"{finished - submitted:.1f} s",
        f"{rounds * each / 60:.1f} min, {at_once} at once",
    ]


def main(sizes: list[str]) -> None:
    try:
        counts = [ORKUT_EDGES if size == "orkut" else round(float(size) * 1e6) for size in sizes]
    except ValueError:
        raise SystemExit(__doc__) from None
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
        fr.Client(server.url).run(generated_graph(1000), **TEST)  # Workers load the kernels.
        print_header(
            *("Edges", "File", "Upload and ingest", "Peak of ingest", "Admission"),
            *("Declared a chain", "Measured a chain", "A resample", "Hub and 2 resamples"),
            "Projection: hub and 59 resamples",
        )
        for n_edges in counts:
            print_row(measure(server, n_edges, folder))


if __name__ == "__main__":
    main(sys.argv[1:] or ["1", "10"])
