"""What this machine offers, and what this process takes of it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cpus = min(cpus, -(-quota // period))
    return cpus


def free_memory() -> int:
    """What the machine, or the container if that is less, can still give."""
    import psutil

    free: int = psutil.virtual_memory().available
    with suppress(OSError, ValueError):
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
        usage = Path("/sys/fs/cgroup/memory.stat").read_text().split()
        free = min(free, limit - int(usage[usage.index("anon") + 1]))
    return free


class PeakMemory:
    bytes: int | None = None


@contextmanager
def measuring_peak() -> Iterator[PeakMemory]:
    """How far the process grows, leaving out shared pages. Only Linux can tell."""
    peak = PeakMemory()
    try:
        Path("/proc/self/clear_refs").write_text("5")  # Resets the high-water mark.
        before = memory_status()
    except OSError:
        yield peak
        return
    yield peak
    after = memory_status()
    peak.bytes = max(0, after["VmHWM"] - after["RssShmem"] - after["RssFile"] - before["RssAnon"])


def memory_status() -> dict[str, int]:
    lines = re.findall(r"(\w+):\s+(\d+) kB", Path("/proc/self/status").read_text())
    return {name: 1024 * int(size) for name, size in lines}
