"""What this machine offers, and what this process takes of it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_MEMBERSHIPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")
_HELD = ("anon", "shmem", "total_rss", "total_shmem")
"""What Linux cannot take back, as versions 2 and 1 of control groups name it."""


def usable_cpus() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                cpus = min(cpus, -(-quota // period))
    return cpus


def free_memory() -> int:
    """What can still be had, within the limits of a container, of systemd and of Slurm."""
    import psutil

    free: int = psutil.virtual_memory().available
    for group in _control_groups("memory"):
        if limits := _numbers(group, *_MEMORY_LIMITS):
            usage = dict(line.split() for line in _text(group / "memory.stat").splitlines())
            free = min(free, min(limits) - sum(int(usage.get(name, 0)) for name in _HELD))
    if granted := _granted_by_slurm():
        for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
            with suppress(psutil.Error):
                granted -= process.memory_info().rss
        free = min(free, granted)
    return max(0, free)


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's, and all above them. In a container only the top one may exist."""
    for line in _text(_MEMBERSHIPS).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, own = _GROUPS / (controllers and controller), Path(name.lstrip("/"))
            yield from (top / group for group in (own, *own.parents))


def _granted_by_slurm() -> int:
    """Not every Slurm makes a control group: some watch a job, and kill it."""

    def told(name: str) -> int:
        text = os.environ.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    return (told("MEM_PER_NODE") or told("MEM_PER_CPU") * told("CPUS_ON_NODE")) << 20


def _numbers(group: Path, *files: str) -> list[int]:
    """Leaves out `max` and -1, which mean no limit."""
    words = " ".join(_text(group / name) for name in files).split()
    return [int(word) for word in words if word.isdecimal()]


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text()
    return ""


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
