"""The process that serves HTTP and drives Ray, until it is told to stop or Ray is lost."""

import atexit
import json
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

import uvicorn

from fewrs_ray.core.errors import InputError, with_flags
from fewrs_server.core.logs import log, log_fault, start_logging
from fewrs_server.core.settings import Settings
from fewrs_server.http.app import create_app
from fewrs_server.process.supervisor import SECONDS_TO_STOP, STOP_SIGNALS
from fewrs_server.service import Service

_SECONDS_FOR_OPEN_REQUESTS = 5
_SECONDS_BETWEEN_TRIES = 2


def main() -> NoReturn:
    start_logging()
    orders = json.loads(sys.stdin.readline())
    parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # Ray's processes must not inherit that line.
    status = 1
    try:
        service = Service(Settings(**orders["settings"]))
        threading.Thread(target=_follow, args=(parent, service), daemon=True).start()
        _serve(service, socket.socket(fileno=orders["listener"]), parent, orders["is_restart"])
        status = 0
    except InputError as error:
        print(f"fewrs-server: {with_flags(error)}", file=sys.stderr, flush=True)
        status = 2
    except Exception as error:
        log_fault("service failed", error)
    _exit(status)


def _serve(service: Service, listener: socket.socket, parent: int, is_restart: bool) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: service.stopping.set())
    url = _url_of(listener)
    config = uvicorn.Config(
        create_app(service),
        log_config=None,
        access_log=False,
        server_header=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_SECONDS_FOR_OPEN_REQUESTS,
    )
    server = uvicorn.Server(config)
    # Ray needs the main thread. HTTP starts first, so that results can be read while Ray is away.
    http = threading.Thread(target=server.run, args=([listener],), daemon=True)
    http.start()
    log("listening", url=url)
    dashboard = _join_ray(service, patiently=is_restart or service.settings.wait_for_ray)
    if not service.stopping.is_set():
        service.runner.start()
        log("ready", url=url, pid=os.getpid())
        with suppress(OSError):
            os.write(parent, b"!")
            print(f"fewrs-server is ready at {url}", *dashboard, sep="\n", flush=True)
    while http.is_alive() and not service.stopping.is_set():
        if service.cluster.is_lost():
            log_fault("Ray was lost")
            break
        service.expire_when_due()
        time.sleep(0.2)
    service.stopping.set()
    server.should_exit = True
    service.runner.stop()
    http.join(_SECONDS_FOR_OPEN_REQUESTS + 1)
    service.cluster.leave()


def _join_ray(service: Service, *, patiently: bool) -> list[str]:
    """A wrong address ends the first start. Later on, the cluster is waited for."""
    while not service.stopping.is_set():
        try:
            return service.cluster.join()
        except InputError as error:
            if not patiently:
                raise
            log("waiting for Ray", reason=with_flags(error))
            time.sleep(_SECONDS_BETWEEN_TRIES)
    return []


def _follow(parent: int, service: Service) -> None:
    """Stop when the supervisor says so or is killed: either ends its side of the line."""
    with suppress(OSError):
        os.read(parent, 1)
    service.stopping.set()
    time.sleep(SECONDS_TO_STOP)
    os.killpg(os.getpid(), signal.SIGKILL)


def _exit(status: int) -> NoReturn:
    """Without waiting for threads, which may be stuck in calls to a Ray that is gone."""
    if ray := sys.modules.get("ray"):
        atexit.unregister(ray.shutdown)
    atexit._run_exitfuncs()
    if status == 0:
        # With Ray's last helpers, for there may be no supervisor.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(status)


def _url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


if __name__ == "__main__":
    main()
