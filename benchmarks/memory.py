"""The memory that tasks declare to Ray, against the peak that their workers record.

python -m benchmarks.memory
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from scipy import sparse

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from benchmarks.harness import print_header, print_row
from fewrs_ray.core.errors import in_bytes
from fewrs_ray.core.seeds import Role
from fewrs_ray.engines import launcher
from fewrs_ray.store.folder import read_run


def generated_baskets(n_rows: int, n_items: int, length: int) -> fr.Transactions:
    rng = np.random.default_rng(0)
    rows = np.repeat(np.arange(n_rows), rng.integers(1, 2 * length, n_rows))
    items = (rng.random(len(rows)) ** 3 * n_items).astype(np.int32)
    return fr.read_transactions(sparse.csr_array((np.ones(len(rows)), (rows, items))) > 0)


def generated_table(n_rows: int, n_columns: int) -> fr.Table:
    rng = np.random.default_rng(0)
    columns = {f"x{number}": rng.random(n_rows).round(3) for number in range(n_columns)}
    return fr.read_table(pa.table(columns | {"y": rng.random(n_rows) < 0.4}), target="y")


def measure(title: str, data: object, null: str, statistic: object, sweeps: float | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The first task of a worker also loads the kernels, so the later ones are read.
        options = {"alpha": 0.5, "n_resamples": 3, "workers": 1, "start": "observed"}
        fr.run(data, null=null, statistic=statistic, sweeps=sweeps, out=folder, **options)
        records = read_run(Path(folder)).leading(Role.RESAMPLE, 3)[1:]
    declared, peak = records[0].declared_bytes, max(record.peak_bytes or 1 for record in records)
    print_row([title, f"`{null}`", in_bytes(declared), in_bytes(peak), f"{declared / peak:.2f}"])


def main() -> None:
    # The workers give freed arrays back at once, so that each task's growth is all its own.
    os.environ["MALLOC_MMAP_THRESHOLD_"] = str(1 << 17)
    launcher.start_embedded(cpus=1)
    print_header("Data", "Null", "Declared", "Peak", "Ratio")
    graph = generated_graph(10_000_000)
    for null in ("cm", "polaris"):
        measure("10 million edges", graph, null, fr.Homophily(), 0.2)
    for title, baskets, support in (
        ("2 million sparse baskets", generated_baskets(2_000_000, 20_000, 10), 0.002),
        ("2 million dense baskets", generated_baskets(2_000_000, 60, 20), 0.2),
    ):
        for null, sweeps in (("gmmt", 0.5), ("alice", 0.5), ("independent", None)):
            measure(title, baskets, null, fr.FrequentItemsets(min_support=support), sweeps)
    table = generated_table(5_000_000, 10)
    measure("5 million rows", table, "permutation", fr.Subgroups(), None)


if __name__ == "__main__":
    main()
