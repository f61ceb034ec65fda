"""The parent process. It holds the port and the state folder, and keeps one child serving.

Ray ends its driver when the head is lost, so the driver cannot be the process that must last.
"""

import dataclasses
import fcntl
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from fewrs_ray.core.errors import InputError, quoted
from fewrs_server.core.logs import log, log_fault, start_logging
from fewrs_server.core.settings import Settings

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
SECONDS_TO_STOP = 20
_LONGEST_PAUSE = 10


def supervise(settings: Settings) -> int:
    """Returns the command's exit status."""
    start_logging()
    child_lock = _claim(Path(settings.state))
    listener = _listen(settings.host, settings.port)
    stopping = threading.Event()
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # As by nohup.
            signal.signal(number, lambda *_: stopping.set())

    has_served, pause = False, 0
    while True:
        status, was_ready = _run_child(settings, listener, child_lock, has_served, stopping)
        if stopping.is_set():
            log("stopped")
            return 0
        if not (has_served := has_served or was_ready):
            return 2 if status == 2 else 1
        log_fault("restarting", exit_status=status)
        pause = 0 if was_ready else min(2 * pause + 1, _LONGEST_PAUSE)
        time.sleep(pause)


def _run_child(
    settings: Settings,
    listener: socket.socket,
    lock: int,
    is_restart: bool,
    stopping: threading.Event,
) -> tuple[int, bool]:
    """The child's exit status, and whether it became ready."""
    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", "fewrs_server.process.child"],
                stdin=theirs.fileno(),
                pass_fds=(listener.fileno(), lock),
                start_new_session=True,
            )
        orders = {
            "settings": dataclasses.asdict(settings),
            "listener": listener.fileno(),
            "is_restart": is_restart,
        }
        ours.sendall(json.dumps(orders).encode() + b"\n")
        while child.poll() is None and not stopping.is_set():
            time.sleep(0.1)
        if stopping.is_set():
            listener.close()
        with suppress(OSError, subprocess.TimeoutExpired):
            ours.shutdown(socket.SHUT_WR)  # The child stops at the end of its input.
            child.wait(SECONDS_TO_STOP)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)  # Whatever is left of its Ray.
        try:
            return child.wait(), bool(ours.recv(1, socket.MSG_DONTWAIT))
        except OSError:
            return child.wait(), False


def _claim(state: Path) -> int:
    """Lock the state folder for good. Returns the second lock, which each child inherits."""
    try:
        state.mkdir(mode=0o700, parents=True, exist_ok=True)
        ours, childs = (
            os.open(state / name, os.O_CREAT | os.O_RDWR, 0o600)
            for name in ("supervisor.lock", "child.lock")
        )
        fcntl.flock(ours, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"Another fewrs-server uses {state}. Stop it, or choose another --state."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot keep state in {state}: {error.strerror}. Choose another --state."
        ) from error
    fcntl.flock(childs, fcntl.LOCK_EX)  # The child of a killed supervisor may still be stopping.
    return childs


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise InputError(
            f"Cannot listen on {quoted(host)}, port {port}: {cause}. "
            "Choose another --host or --port."
        ) from error
