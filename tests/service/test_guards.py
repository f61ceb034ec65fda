import gzip
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pyarrow as pa
import pytest

import fewrs_ray as fr
from fewrs_ray.store.datasets import save_dataset
from tests.servers import COMMAND, free_port, wait_until
from tests.service.helpers import (
    EDGES,
    GRAPH,
    LABELS,
    TEST,
    TOKEN,
    held,
    http_for,
    refusal,
    upload,
    wait_for_state,
)


@pytest.fixture
def guarded(strict):
    with http_for(strict.url, TOKEN) as session:
        yield session


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_another_sites_page_cannot_drive_the_service(server, http, headers):
    refusal(http.post("/v1/jobs", json={}, headers=headers), 403)
    refusal(http.get("/v1/jobs", headers=headers), 403)
    assert http.get("/v1/jobs", headers={"Origin": server.url}).status_code == 200


def test_everything_listens_on_loopback(server):
    sockets = [s for process in server.descendants() for s in _sockets(process)]
    hosts = {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}
    assert "127.0.0.1" in hosts and hosts <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def _sockets(process):
    try:
        return process.net_connections()
    except psutil.NoSuchProcess:
        return []


def test_only_probes_need_no_token(strict, monkeypatch):
    for token in (None, "wrong"):
        with http_for(strict.url, token) as stranger:
            for path in ("/v1/jobs", "/metrics", "/openapi.json", "/"):
                refusal(stranger.get(path), 401)
            refusal(upload(stranger), 401)
            assert [stranger.get(path).status_code for path in ("/healthz", "/readyz")] == [200] * 2
    with pytest.raises(fr.InputError, match="FEWRS_TOKEN"):
        fr.Client(strict.url, "wrong").upload(GRAPH)
    monkeypatch.setenv("FEWRS_TOKEN", TOKEN)
    assert fr.Client(strict.url).upload(GRAPH)


def test_unknown_routes_and_bad_queries_are_problem_documents(http):
    refusal(http.get("/v2/jobs"), 404)
    refusal(http.put("/v1/jobs"), 405)
    assert refusal(http.get("/v1/jobs?limit=0"), 422).startswith("limit")


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"{", 400, "not JSON"),
        (b"\x80\x04K\x01.", 400, "not JSON"),
        (b"[" * 17 + b"]" * 17, 400, "nested"),
        (b"[" * 100_000, 400, "nested"),
        (b'{"alpha": ' + b"9" * 400 + b"}", 400, "digits"),
        (b"[]", 422, "JSON object"),
        (b"{}", 422, "lacks"),
        (b'{"\\ud800": 1}', 400, "not JSON"),
        (b" " * 4_000_001, 413, "4.0 MB"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_json_is_refused(http, body, status, words):
    assert words in refusal(http.post("/v1/jobs", content=body), status)


def test_each_limit_is_kept_and_named(strict, guarded):
    assert "1.0 MB" in refusal(upload(guarded, EDGES * 30_000), 413)
    headers = {"content-type": "multipart/form-data; boundary=x"}
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    of_untold_length = iter([opening, *[EDGES * 1000] * 30])
    refusal(guarded.post("/v1/datasets", content=of_untold_length, headers=headers), 413)
    assert "2.0 MB" in refusal(upload(guarded, gzip.compress(EDGES * 100_000)), 422)
    assert "10.0 kB" in refusal(upload(guarded, EDGES + b"a" * 20_000 + b" b\n"), 422)
    assert not list((strict.state / "uploads").iterdir())

    job = {"dataset": upload(guarded).json()["id"], **TEST}
    assert "allows 500" in refusal(guarded.post("/v1/jobs", json=job | {"alpha": 0.001}), 422)
    words = refusal(guarded.post("/v1/jobs", json=job | {"task_memory": "1GiB"}), 422)
    assert "needs 1.1 GB" in words and "offers 200.0 MB" in words
    assert "ask the service's operator" in words and "--memory" not in words


@pytest.mark.parametrize("codec", ["zstd", "lz4"])
def test_compressed_arrow_is_held_to_the_limit(guarded, tmp_path, codec):
    def send(n_edges):
        save_dataset(GRAPH.with_edges(np.zeros((n_edges, 2), np.int32)), tmp_path / "plain")
        table, packed = pa.ipc.open_file(tmp_path / "plain").read_all(), pa.BufferOutputStream()
        options = pa.ipc.IpcWriteOptions(compression=codec)
        with pa.ipc.new_file(packed, table.schema, options=options) as writer:
            writer.write_table(table)
        return guarded.post("/v1/datasets", files={"arrow": packed.getvalue().to_pybytes()})

    assert send(240_000).json()["summary"]["edges"] == 240_000
    assert "2.0 MB" in refusal(send(260_000), 422)


def test_only_files_in_the_data_folder_can_be_named(strict, guarded, http):
    def name(path, session=guarded):
        fields = {"kind": "graph", "path": path, "labels_path": "labels.txt"}
        return session.post("/v1/datasets", data=fields)

    outside = strict.data.parent / "outside.txt"
    for path in (strict.data / "edges.txt", outside):
        path.write_bytes(EDGES)
    (strict.data / "labels.txt").write_bytes(LABELS)
    (strict.data / "short.txt").write_bytes(EDGES + b"ann\n")
    (strict.data / "link.txt").symlink_to(outside)

    assert name("edges.txt").json()["id"] == upload(guarded).json()["id"]
    assert refusal(name("short.txt"), 422).startswith("short.txt, line 8")
    for path in ("../outside.txt", str(outside), "link.txt", "absent.txt", ".", "a\0b"):
        refusal(name(path), 403)
    assert "--data-folder" in refusal(name("edges.txt", http), 403)


def test_small_jobs_pass_large_ones_and_a_full_queue_is_waited_out(strict, guarded, gate):
    with fr.Client(strict.url, TOKEN) as client, ThreadPoolExecutor(1) as pool:
        dataset = client.upload(GRAPH)
        large = held(gate) | {"sweeps": 1e8}
        running, queued = client.submit(dataset, **large), client.submit(dataset, **large)
        wait_for_state(client, running, "running")
        assert client.run(dataset, **TEST).n_resamples == 59
        assert client.status(queued)["state"] == "queued"

        last = client.submit(dataset, **large)
        full = guarded.post("/v1/jobs", json={"dataset": dataset, **TEST})
        assert "queue is full" in refusal(full, 429) and int(full.headers["retry-after"]) > 0
        patient = pool.submit(client.run, dataset, **TEST)
        wait_until(lambda: [e["status"] for e in strict.events("request")].count(429) >= 2)
        for job in (last, queued, running):
            client.cancel(job)
        assert patient.result().n_resamples == 59
        assert client.status(last)["starts"] == 0


def test_a_start_that_cannot_work_ends_with_a_message(server, tmp_path):
    cases = {
        "needs a token": ["--host=0.0.0.0"],
        "Another fewrs-server uses": [f"--state={server.state}"],
        "Cannot listen": [f"--port={server.port}"],
        "must be a size": ["--max-upload=lots"],
        "Nothing answers": [f"--address=127.0.0.1:{free_port()}"],
    }
    env = {name: value for name, value in os.environ.items() if name != "FEWRS_TOKEN"}
    for words, arguments in cases.items():
        command = [COMMAND, "--port=0", f"--state={tmp_path}", *arguments]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=120, env=env)
        assert ended.returncode == 2
        assert words in ended.stderr and "Traceback" not in ended.stderr
