"""Ray's own memory monitor kills a task that takes more than the node has left."""

import sys
import time

import numpy as np
import psutil
import pytest

import fewrs_ray as fr
from fewrs_ray.engines import launcher
from tests.engines.records import records_in

HEADROOM = 4 << 30


def test_a_task_killed_for_memory_asks_for_more(monkeypatch, tmp_path):
    machine = psutil.virtual_memory()
    if machine.available < 2.5 * HEADROOM:
        pytest.skip("too little free memory to overrun a threshold safely")
    threshold = (machine.total - machine.available + HEADROOM) / machine.total
    monkeypatch.setenv("RAY_memory_usage_threshold", str(threshold))

    def greedy_once(data, rng):
        if not (tmp_path / "tried").exists():
            (tmp_path / "tried").touch()
            hoard = []
            while len(hoard) < 16:
                hoard.append(np.ones(HEADROOM // 8, np.uint8))
                time.sleep(0.1)
            time.sleep(60)
        return rng.random()

    options = {"statistic": float, "alpha": 0.1, "seed": 0, "workers": 1, "task_memory": "64MiB"}
    launcher.start_embedded(cpus=1)
    try:
        result = fr.run(1, null=greedy_once, out=tmp_path / "run", **options)
    finally:
        sys.modules["ray"].shutdown()
    assert min(record.declared_bytes for record in records_in(tmp_path / "run")) >= 96 << 20
    assert list(result.null_maxima) == list(fr.run(1, null=greedy_once, **options).null_maxima)
