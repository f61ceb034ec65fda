"""The service behind a real nginx, with the settings in deploy/ and with worse ones."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import fewrs_ray as fr
from benchmarks.generated import generated_graph, write_graph
from tests.servers import free_port, wait_until
from tests.service.helpers import GRAPH, TEST, http_for, upload

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
SITE = (Path(__file__).parents[2] / "deploy/nginx.conf").read_text()
IMPATIENT = {"proxy_read_timeout 1h": "proxy_read_timeout 150ms"}
"""Shorter than a reader's process takes to start."""

pytestmark = pytest.mark.skipif(not NGINX, reason="nginx is not installed")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_graph(generated_graph(200_000), str(tmp_path_factory.mktemp("large") / "large"))


@contextmanager
def proxy(server, folder, changes):
    """Yields its URL. It logs each request's status and length in `folder`."""
    port, site = free_port(), SITE
    for old, new in (changes | {":8080": f":{port}", ":8000": f":{server.port}"}).items():
        assert old in site
        site = site.replace(old, new)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; events {} http {"
        "log_format short '$status $request_length'; access_log requests short;"
        + "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        + f"\n{site}}}"
    )

    def listens():
        assert nginx.poll() is None
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            wait_until(listens)
            yield f"http://127.0.0.1:{port}"
        finally:
            nginx.terminate()


def statuses_of_uploads(folder):
    requests = [line.split() for line in (folder / "requests").read_text().splitlines()]
    return [int(status) for status, length in requests if int(length) > 10**6]


def test_the_settings_carry_an_upload_a_job_and_the_pages_forms(server, tmp_path, files):
    with proxy(server, tmp_path, {}) as url, fr.Client(url) as client, http_for(url) as browser:
        client.upload(files[0], kind="graph", labels=files[1])
        assert len(client.run(GRAPH, **TEST).null_maxima) == 59
        browser.headers["Origin"] = url
        assert upload(browser).status_code == 201
    assert statuses_of_uploads(tmp_path) == [201]


def test_when_the_proxy_gives_up_the_client_waits_and_sends_nothing_again(server, tmp_path, files):
    before = len(server.events("dataset stored"))
    with proxy(server, tmp_path, IMPATIENT) as url, fr.Client(url) as client:
        dataset = client.upload(files[0], kind="graph", labels=files[1])
        with pytest.raises(fr.InputError, match="no such column"):
            client.upload(files[0], kind="graph", labels=files[1], label_column="no such column")
    assert statuses_of_uploads(tmp_path) == [504, 504]
    assert [event["dataset"] for event in server.events("dataset stored")[before:]] == [dataset]


def test_a_file_that_is_sent_again_is_read_once(server, tmp_path, files):
    before, contents = len(server.events("dataset stored")), [Path(f).read_bytes() for f in files]
    with proxy(server, tmp_path, IMPATIENT) as url, http_for(url) as impatient:
        assert upload(impatient, *contents).status_code == 504
    with http_for(server.url) as patient:
        assert upload(patient, *contents).status_code == 201
    assert len(server.events("dataset stored")) == before + 1


def test_the_proxys_own_limit_is_named(server, tmp_path, files):
    with (
        proxy(server, tmp_path, {"client_max_body_size 0;": ""}) as url,
        fr.Client(url) as client,
        pytest.raises(fr.InputError, match="client_max_body_size"),
    ):
        client.upload(files[0], kind="graph")
