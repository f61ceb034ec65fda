import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fewrs_ray as fr
from tests.servers import free_port
from tests.service.helpers import GRAPH, TEST


@pytest.mark.parametrize(
    ("data", "change", "words"),
    [
        (GRAPH, {"statistic": lambda graph: 1.0}, "No code crosses HTTP"),
        (GRAPH, {"null": fr.MarkovChain(lambda data, rng: data, steps=1)}, "No code crosses HTTP"),
        (GRAPH, {"null": fr.Polaris}, "Call it"),
        (GRAPH, {"address": "auto"}, "Leave out address="),
        (GRAPH, {"alpha": 2}, "alpha must be"),
        (np.zeros(3), {}, "read_graph"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_sent(data, change, words):
    with pytest.raises(fr.InputError, match=words):
        fr.Client(f"http://127.0.0.1:{free_port()}").run(data, **TEST | change)


def test_a_wrong_url_gets_a_message():
    with pytest.raises(fr.InputError, match="not a service's URL"):
        fr.Client("ftp://localhost")
    with pytest.raises(fr.FewrsError, match="Nothing answers at"):
        fr.Client(f"127.0.0.1:{free_port()}").run(GRAPH, **TEST)


def test_a_port_that_only_hangs_up_is_tried_twice():
    with ThreadPoolExecutor(1) as pool, socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        asking = pool.submit(fr.Client(f"127.0.0.1:{listener.getsockname()[1]}").status, "job")
        for _ in range(2):
            listener.accept()[0].close()
        with pytest.raises(fr.FewrsError, match="Nothing answers at"):
            asking.result(60)


def test_loopback_is_reached_past_any_proxy_and_progress_is_told(server, monkeypatch):
    for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    told = []
    with fr.Client(server.url) as client:
        client.run(GRAPH, **TEST, progress=told.append)
    assert (told[-1].done, told[-1].total) == (59, 59)
