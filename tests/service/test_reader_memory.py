"""The process that reads an upload is stopped before it takes all that there is."""

import gzip

import psutil
import pytest

from fewrs_server.core.problems import Problem
from fewrs_server.uploads.ingest import Order, ingest


def test_a_reader_that_outgrows_the_limit_ends_only_its_upload(monkeypatch, tmp_path):
    path = tmp_path / "packed"
    path.write_bytes(gzip.compress(b"1 2\n3 4\n" * 25_000_000, 1))
    order = Order("graph", [str(path)], ["many.gz"], {}, 10**9, 10**6, str(tmp_path / "out"))
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    megabytes = sum(process.memory_info().rss for process in processes) >> 20
    monkeypatch.setenv("SLURM_MEM_PER_NODE", str(megabytes + 300))  # A limit that needs no rights.
    with pytest.raises(Problem, match=r"many\.gz: the service ran out of memory") as refusal:
        ingest(order)
    assert refusal.value.status == 413
    path.write_bytes(gzip.compress(b"1 2\n3 4\n"))
    assert ingest(order).summary["edges"] == 2
