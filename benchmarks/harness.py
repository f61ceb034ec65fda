"""What the benchmarks share: their data, a clock and a table."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path


def public_data() -> Path:
    folder = os.environ.get("FEWRS_DATA")
    if not folder:
        raise SystemExit("Set FEWRS_DATA to the folder of public data sets (docs/benchmarks.md).")
    return Path(folder).resolve()


def use_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def print_header(*titles: str) -> None:
    """Start a Markdown table."""
    print()
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
