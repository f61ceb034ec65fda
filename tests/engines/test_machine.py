"""Limits as Linux and Slurm state them. The control groups are files laid out as Linux does."""

import psutil
import pytest

from fewrs_ray.engines import machine

MB = 1 << 20
VERSION_2_USE = f"anon {10 * MB}\nfile {50 * MB}\nshmem {5 * MB}\n"
VERSION_1_USE = f"rss {MB}\ncache {50 * MB}\ntotal_rss {10 * MB}\ntotal_shmem {5 * MB}\n"
LAYOUTS = {
    "a container": (
        "0::/",
        {"memory.max": 100 * MB, "memory.stat": VERSION_2_USE, "cpu.max": "50000 100000"},
    ),
    "a slice of systemd": (
        "0::/lab.slice/run.scope",
        {
            "lab.slice/run.scope/memory.max": "max",
            "lab.slice/run.scope/cpu.max": "max 100000",
            "lab.slice/memory.max": 900 * MB,
            "lab.slice/memory.high": 100 * MB,
            "lab.slice/memory.stat": VERSION_2_USE,
            "lab.slice/cpu.max": "100000 100000",
        },
    ),
    "a job of Slurm, version 1": (
        "4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/slurm/job_7\n1:name=systemd:/\n0::/",
        {
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": 9223372036854771712,
            "memory/slurm/job_7/memory.limit_in_bytes": 100 * MB,
            "memory/slurm/job_7/memory.stat": VERSION_1_USE,
            "cpu/slurm/job_7/cpu.cfs_quota_us": 80000,
            "cpu/slurm/job_7/cpu.cfs_period_us": 100000,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
        },
    ),
    "a container, version 1, that is told its host's path": (
        "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc",
        {
            "memory/memory.limit_in_bytes": 100 * MB,
            "memory/memory.stat": VERSION_1_USE,
            "cpu/cpu.cfs_quota_us": 100000,
            "cpu/cpu.cfs_period_us": 100000,
        },
    ),
}


@pytest.fixture
def groups(monkeypatch, tmp_path):
    monkeypatch.setattr(machine, "_MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    return tmp_path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_control_group_counts(groups, layout):
    memberships, files = LAYOUTS[layout]
    for name, content in (files | {"cgroup": memberships}).items():
        (groups / name).parent.mkdir(parents=True, exist_ok=True)
        (groups / name).write_text(f"{content}".rstrip() + "\n")
    assert (machine.free_memory(), machine.usable_cpus()) == (85 * MB, 1)


@pytest.mark.parametrize("per_cpu", [False, True])
def test_slurms_grant_counts_without_a_control_group(groups, monkeypatch, per_cpu):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    megabytes = sum(process.memory_info().rss for process in processes) // MB + 100
    told = {"MEM_PER_CPU": megabytes // 2, "CPUS_ON_NODE": 2}
    for name, value in (told if per_cpu else {"MEM_PER_NODE": megabytes}).items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert 50 * MB < machine.free_memory() < 150 * MB
