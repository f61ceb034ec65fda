"""What can be checked of deploy/ with no container engine."""

import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import yaml

import fewrs_ray as fr
from fewrs_ray.core.errors import require_size
from tests.hosts import COMPOSE, ROOT
from tests.servers import OFFLINE, Server, free_port, still_running, wait_until
from tests.service.helpers import GRAPH, TEST, TOKEN, WITH_PLUGIN, held, http_for

DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()
CLUSTER, CLAIM, SERVICE = yaml.safe_load_all((ROOT / "deploy/kuberay.yaml").read_text())
HEAD, WORKERS = CLUSTER["spec"]["headGroupSpec"], CLUSTER["spec"]["workerGroupSpecs"]

HEAD_COMMAND, SERVICE_COMMAND = (
    re.search(rf"{start}.*", COMPOSE["service"]["command"][-1].replace("\\\n", ""))[0].split()
    for start in ("ray start", "fewrs-server")
)
CONTAINERS = [(HEAD_COMMAND, COMPOSE["service"]), (COMPOSE["worker"]["command"], COMPOSE["worker"])]


def flags(command):
    return dict(word[2:].split("=") for word in command if "=" in word)


def size(text):
    return int(re.fullmatch(r"(\d+)(g|Gi)", text)[1]) * 2**30


def nodes():
    for command, container in CONTAINERS:
        yield flags(command), container["mem_limit"]
    for group in (HEAD, *WORKERS):
        limits = group["template"]["spec"]["containers"][0]["resources"]["limits"]
        yield group["rayStartParams"], limits["memory"]


@pytest.mark.parametrize(("ray", "limit"), list(nodes()))
def test_a_full_node_stays_below_rays_memory_monitor(ray, limit):
    interpreters = 0.5e9 + 0.3e9 * int(ray["num-cpus"])
    assert int(ray["memory"]) + int(ray["object-store-memory"]) + interpreters < 0.95 * size(limit)


def test_the_image_is_not_root_and_copies_what_a_build_needs():
    assert re.findall(r"^USER (.+)", DOCKERFILE, re.M) == ["1000"]
    copied = [
        name for line in re.findall(r"^COPY (.+) ", DOCKERFILE, re.M) for name in line.split()
    ]
    allowed = (ROOT / "deploy/Dockerfile.dockerignore").read_text().split()
    assert all((ROOT / name).exists() and f"!{name}" in allowed for name in copied)
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = build["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert {Path(name).parts[0] for name in [*packages, build["project"]["readme"]]} <= set(copied)
    assert f'"ray=={CLUSTER["spec"]["rayVersion"]}"' in DOCKERFILE


def test_the_parts_agree():
    for command, container in CONTAINERS:
        assert int(flags(command)["object-store-memory"]) <= size(container["shm_size"])
    assert all(port.startswith("127.0.0.1:") for port in COMPOSE["service"]["ports"])

    pod = HEAD["template"]["spec"]
    service = pod["containers"][1]
    env = {variable["name"]: variable.get("value") for variable in service["env"]}
    assert int(env["FEWRS_AUTOSCALE_TO"]) == max(
        int(w["rayStartParams"]["memory"]) for w in WORKERS
    )
    assert pod["volumes"][1]["persistentVolumeClaim"]["claimName"] == CLAIM["metadata"]["name"]
    assert SERVICE["spec"]["selector"]["ray.io/cluster"] == CLUSTER["metadata"]["name"]
    as_in_compose = [word.replace("$(POD_IP)", "service") for word in service["command"]]
    assert as_in_compose == SERVICE_COMMAND
    assert set(json.loads(re.search(r"^CMD (.+)", DOCKERFILE, re.M)[1])) <= set(as_in_compose)


def test_two_of_the_largest_uploads_fit_the_services_container():
    """A reader's peak is up to twice its text: see the benchmarks of large graphs."""
    limit = HEAD["template"]["spec"]["containers"][1]["resources"]["limits"]["memory"]
    for name in ("max-upload", "max-unpacked"):
        assert 2 * 2 * require_size(name, flags(SERVICE_COMMAND)[name]) < 0.8 * size(limit)


def test_each_container_can_start_by_itself_after_a_reboot():
    for container in COMPOSE.values():
        assert not {"network_mode", "pid", "ipc", "volumes_from"} & container.keys()
        assert container["restart"] == "unless-stopped"


def test_the_cluster_has_what_kuberays_operator_and_autoscaler_expect():
    assert {group["template"]["spec"]["restartPolicy"] for group in WORKERS} == {"Never"}
    pod = HEAD["template"]["spec"]
    assert "restartPolicy" not in pod
    assert CLUSTER["spec"]["upgradeStrategy"] == {"type": "Recreate"}
    for container in pod["containers"]:
        assert {"name": "ray-logs", "mountPath": "/tmp/ray"} in container["volumeMounts"]
    assert pod["volumes"][0]["name"] == "ray-logs"


def changed(command, **changes):
    """The command's arguments, with these flags in place of its own."""
    changes = {name.replace("_", "-"): value for name, value in changes.items()}
    kept = [word for word in command[1:] if word[2:].partition("=")[0] not in changes]
    return kept + [f"--{name}={value}" for name, value in changes.items()]


@contextmanager
def head(port, env):
    """Compose's head, on loopback and free ports, and with cores, since no worker can join it."""
    arguments = changed(
        HEAD_COMMAND,
        port=port,
        dashboard_host="127.0.0.1",
        dashboard_port=free_port(),
        dashboard_agent_listen_port=free_port(),
        ray_client_server_port=free_port(),
        min_worker_port=0,
        max_worker_port=0,
        num_cpus=2,
        memory=10**9,
        object_store_memory=10**8,
    )
    command = [*OFFLINE, Path(sys.executable).with_name("ray"), *arguments]
    with subprocess.Popen(command, env=os.environ | env, start_new_session=True) as process:
        try:
            yield
        finally:
            processes = psutil.Process(process.pid).children(recursive=True)
            for victim in still_running(processes):
                with suppress(psutil.NoSuchProcess):
                    victim.kill()
            wait_until(lambda: not still_running(processes))


def test_the_heads_and_the_services_commands_run_a_job_across_a_lost_head(tmp_path):
    port, gate = free_port(), tmp_path / "gate"
    arguments = changed(
        SERVICE_COMMAND,
        host="127.0.0.1",
        port=0,
        state=tmp_path / "state",
        address=f"127.0.0.1:{port}",
    )
    with tempfile.TemporaryDirectory() as short:  # Ray's sockets need a short path.
        env = WITH_PLUGIN | {"RAY_TMPDIR": short, "RAY_AUTH_MODE": "token"}
        env |= {"RAY_AUTH_TOKEN": "rays-token", "FEWRS_TOKEN": TOKEN}
        server = Server(tmp_path, *arguments, env=env)
        try:
            url = wait_until(lambda: server.events("listening"))[0]["url"]
            with fr.Client(url, TOKEN) as client, http_for(url) as probe:
                assert [probe.get(path).status_code for path in ("/healthz", "/readyz")] == [
                    200,
                    503,
                ]
                job = client.submit(GRAPH, **held(gate, seconds=0.1), seed=5, alpha=0.1)
                with head(port, env):
                    wait_until(lambda: client.status(job)["progress"]["done"] >= 3)
                    gate.touch()
                wait_until(lambda: len(server.events("listening")) == 2)
                assert client.status(job)["state"] == "queued"
                gate.unlink()
                with head(port, env):
                    result = client.result(job)
                    assert server.stop() == 0
        finally:
            server.stop()
    undisturbed = fr.run(GRAPH, **TEST, seed=5, alpha=0.1, engine="threads")
    assert result.null_maxima.tolist() == undisturbed.null_maxima.tolist()
