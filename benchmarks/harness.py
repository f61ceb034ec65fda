"""What the benchmarks share: their data, a clock and a table."""

import os
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path

Work = Callable[[], object]


def public_data() -> Path:
    folder = os.environ.get("FEWRS_DATA")
    if not folder:
        raise SystemExit("Set FEWRS_DATA to the folder of public data sets (docs/benchmarks.md).")
    return Path(folder).resolve()


def use_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def seconds_of(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(*works: Work, turns: int = 5) -> list[float]:
    """Each one's median time. They take turns, so that a slow spell falls on all of them.

    The best time would favour the shorter work, which more often fits into a fast spell.
    """
    times = [[seconds_of(work) for work in works] for _ in range(turns)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def print_header(*titles: str) -> None:
    """Start a Markdown table."""
    print()
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
