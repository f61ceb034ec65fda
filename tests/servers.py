"""Runs the real `fewrs-server` command, for tests and benchmarks."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

COMMAND = str(Path(sys.executable).with_name("fewrs-server"))

_IN_AN_OFFLINE_START = """
import subprocess, sys
from fewrs_ray.engines.launcher import offline_start
with offline_start():
    subprocess.run(sys.argv[1:])
"""
OFFLINE = [sys.executable, "-c", _IN_AN_OFFLINE_START]
"""Runs the command that follows, in the environment in which a Ray contacts nothing else."""


def wait_until(condition, seconds=120, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {seconds} s in vain for {what}."
        time.sleep(0.05)
    return value


def with_plugins(folder):
    """The environment in which the plug-ins in this folder are installed."""
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.getenv("PYTHONPATH")]))}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def still_running(processes):
    running = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                running.append(process)
    return running


def logged_events(log, name):
    """The lines of a service's log that tell of this event."""
    lines = re.findall(r'^\{"time".*\}$', log.read_text(), re.MULTILINE)
    return [event for event in map(json.loads, lines) if event["event"] == name]


class Server:
    """It keeps its state and its output in `folder`. Another on that folder takes up its jobs."""

    def __init__(self, folder, *arguments, port=0, dashboard=False, env=None):
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        self.state, self._out, self._log = folder / "state", folder / "out", folder / "log"
        command = [COMMAND, "--port", port, "--state", self.state, *arguments]
        inherited = {name: value for name, value in os.environ.items() if name != "FEWRS_TOKEN"}
        with self._out.open("w") as out, self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*map(str, command), *([] if dashboard else ["--no-dashboard"])],
                stdout=out,
                stderr=log,
                env=inherited | (env or {}),
            )

    def wait_until_ready(self, times=1):
        def urls():
            assert self.process.poll() is None, self._log.read_text()
            return re.findall(r"ready at (\S+)\n", self.output)[times - 1 :]

        self.url = wait_until(urls, what="the service")[0]
        self.port = int(self.url.rpartition(":")[2])
        return self

    @property
    def output(self):
        return self._out.read_text()

    def events(self, name):
        return logged_events(self._log, name)

    @property
    def child(self):
        return psutil.Process(self.events("ready")[-1]["pid"])

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self, how=signal.SIGTERM):
        """Returns once none of its processes is left."""
        if self.process.poll() is None:
            processes = self.descendants()
            self.process.send_signal(how)
            self.process.wait(60)
            wait_until(lambda: not still_running(processes), 60, "its processes to end")
        return self.process.returncode


@contextmanager
def serving(folder, *arguments, **settings):
    """Yields a ready Server, whose `url` is on a free port of loopback."""
    server = Server(folder, *arguments, **settings)
    try:
        yield server.wait_until_ready()
    finally:
        server.stop()
