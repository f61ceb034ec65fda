"""Starts or joins Ray. A Ray started here listens on loopback only and contacts nothing else."""

import atexit
import logging
import os
import secrets
import shutil
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from fewrs_ray.core.errors import InputError, quoted
from fewrs_ray.engines.machine import free_memory, usable_cpus

_NO_REPORTS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_GRAFANA_HOST": "DISABLED",
    # Under `uv run`, Ray would otherwise upload the current folder to every worker.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_ALREADY_READ_AS = {
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "RAY_ENABLE_UV_RUN_RUNTIME_ENV",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "ENABLE_RAY_CLUSTER",
}

# Room for the workers of jobs that run beside a large one, so that Ray keeps them warm.
_SPARE_WORKERS = 6
# Ray's own default, but of what Slurm or systemd allows too. The rest is for the object store.
_SHARE_FOR_TASKS = 0.7

_joined: set[str] = set()


def ray_is_running() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def start_embedded(
    *, cpus: int | None = None, memory: int | None = None, dashboard: bool = False
) -> str | None:
    """Start a private Ray, which ends with this process. Returns the dashboard's address."""
    with offline_start():
        import ray

        cpus = cpus or usable_cpus()
        context = _init(
            ray,
            address="local",
            num_cpus=cpus,
            _memory=memory or int(_SHARE_FOR_TASKS * free_memory()),
            include_dashboard=dashboard,
            _system_config={"num_workers_soft_limit": cpus + _SPARE_WORKERS},
        )
    return f"http://{context.dashboard_url}" if context.dashboard_url else None


def start_without_address(memory: int | None) -> None:
    """A Ray job finds its cluster in RAY_ADDRESS. Anything else gets a Ray of its own."""
    if address := os.environ.get("RAY_ADDRESS"):
        connect(address)
    else:
        start_embedded(memory=memory)


def connect(address: str) -> str | None:
    """Join a running cluster. Returns the dashboard's address."""
    if ray_is_running():
        _require_joined(address)
        return None
    if address == "local":
        return start_embedded()
    try:
        place = urlsplit(address if "://" in address else f"//{address}")
        host, port = place.hostname, place.port
    except ValueError:
        host = port = None
    if address != "auto":
        _require_listener(address, host, port)
    _set_before_import(_NO_REPORTS | (_LOOPBACK_ONLY if host in ("localhost", "127.0.0.1") else {}))
    import ray

    try:
        context = _init(ray, address=address)
    except (ConnectionError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
        raise InputError(
            f"Cannot join Ray at {quoted(address)}: {quoted(error, 300)}. Check that the cluster "
            "runs the same Ray and Python, and that RAY_AUTH_TOKEN holds its token."
        ) from error
    _joined.add(address)
    return f"http://{context.dashboard_url}" if context.dashboard_url else None


@contextmanager
def offline_start() -> Iterator[None]:
    """Whatever Ray starts inside this block stays on loopback.

    A head asks three cloud providers' metadata addresses who it is, unless its home holds a
    bootstrap file. So Ray's processes get a home of their own, and the user's is left alone.
    """
    _set_before_import(_NO_REPORTS | _LOOPBACK_ONLY)
    os.environ.setdefault("RAY_AUTH_MODE", "token")
    if "RAY_AUTH_TOKEN_PATH" not in os.environ:
        os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))
    home = tempfile.mkdtemp(prefix="fewrs-ray-home-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    Path(home, "ray_bootstrap_config.yaml").write_text("{}")
    for_rays_processes = {
        "HOME": home,
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"),  # noqa: PTH111
    }
    with _environment(for_rays_processes):
        yield


def _init(ray: Any, **settings: Any) -> Any:
    """`ray.init`, without its taking over SIGTERM from the program that hosts it."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        return ray.init(logging_level=logging.ERROR, log_to_driver=False, **settings)
    finally:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)


def _require_joined(address: str) -> None:
    ray = sys.modules["ray"]
    if address in ("auto", *_joined) or address.startswith("ray://"):
        return
    if address != (joined := ray.get_runtime_context().gcs_address):
        raise InputError(
            f"This process already uses Ray at {joined}, so it cannot join {quoted(address)}. "
            "Leave out the address, or call ray.shutdown() first."
        )


def _require_listener(address: str, host: str | None, port: int | None) -> None:
    """Ray itself would retry for minutes."""
    import socket

    if not host or not port:
        raise InputError(
            f"{quoted(address)} is not a Ray address. Write HOST:PORT, ray://HOST:PORT or auto."
        )
    try:
        socket.create_connection((host, port), timeout=10).close()
    except OSError as error:
        raise InputError(
            f"Nothing answers at {quoted(address)} ({error.strerror or error}). "
            "Start the cluster, or leave out --address to run on this machine."
        ) from error


def _set_before_import(settings: Mapping[str, str]) -> None:
    os.environ.update(settings)
    if constants := sys.modules.get("ray._private.ray_constants"):
        for variable in settings.keys() & _ALREADY_READ_AS.keys():
            setattr(constants, _ALREADY_READ_AS[variable], False)


@contextmanager
def _environment(settings: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
