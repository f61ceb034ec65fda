"""Compose's containers as hosts on this machine, for tests and benchmarks.

Each has its own network, processes, name and files. They meet on a bridge that has no route out.
"""

import ctypes
import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pyarrow as pa
import yaml

from tests.servers import OFFLINE, logged_events, still_running, wait_until, with_plugins

ROOT = Path(__file__).parents[1]
COMPOSE = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]
URL, TOKEN = "http://127.0.0.1:8000", "a-token-for-test-hosts"
"""Of the service, from inside its host."""

_NAMES = ("service", "worker1", "worker2")
_ADDRESSES = {name: f"10.77.0.{number}" for number, name in enumerate(_NAMES, 1)}
_UNSHARE = ["unshare", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]


def why_no_hosts():
    """None where they can be made."""
    if missing := [tool for tool in ("ip", "unshare") if not shutil.which(tool)]:
        return f"hosts in network namespaces need Linux's {' and '.join(missing)}"
    trial = [*_UNSHARE, "--net", "sh", "-ec", "ip link add type veth; ip link add type bridge"]
    tried = subprocess.run(trial, capture_output=True, text=True, check=False)
    return f"network namespaces cannot be made here: {tried.stderr}" if tried.returncode else None


def with_flags(command, **changes):
    """The command's text, with other values for flags that it has."""
    for name, value in changes.items():
        flag = f"--{name.replace('_', '-')}="
        command, count = re.subn(rf"{flag}\S+", f"{flag}{value}", command)
        assert count == 1, flag
    return command


def _ip(*words):
    subprocess.run(["ip", *words], check=True)


class Host:
    """Its `files` appear to it, and to it alone, as the network's `own` folder."""

    def __init__(self, network, name, script, env):
        self.network, self.name, self.address = network, name, _ADDRESSES[name]
        self.namespace, self.files = f"{network.bridge}-{name}", network.folder / name
        self.log, self._process = network.folder / f"{name}.log", None
        self._script, self._env = script, network.env | (env or {})
        self.files.mkdir()
        self.log.touch()
        network.hosts.append(self)
        network.add_namespace(self.namespace)
        pair = ["type", "veth", "peer", "name", "eth0", "netns", self.namespace]
        _ip("-n", network.bridge, "link", "add", name, "master", "switch", *pair)
        _ip("-n", self.namespace, "address", "add", f"{self.address}/24", "dev", "eth0")
        for device in ("lo", "eth0"):
            _ip("-n", self.namespace, "link", "set", device, "up")
        self.set_link("up")

    def set_link(self, state):
        """Down, it goes silent: nothing is refused, and nothing arrives."""
        _ip("-n", self.network.bridge, "link", "set", self.name, state)

    def boot(self):
        network, starts = self.network, self._count_starts()
        opening = (
            f"hostname {self.name}; mount --bind {network.folder}/hosts /etc/hosts;"
            f"mount --bind {self.files} {network.own}; export RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=1"
        )
        inside = ["ip", "netns", "exec", self.namespace, *_UNSHARE, *OFFLINE, "bash", "-c"]
        with self.log.open("a") as log:
            self._process = subprocess.Popen(
                [*inside, f"set -e; {opening}; set +e\n{self._script}"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._env,
                cwd="/",
            )
        network.cleanups.callback(self.power_off)
        # One at a time, since Ray gives up a node whose start takes 15 s.
        wait_until(lambda: self._count_starts() > starts, 300, f"{self.name}'s Ray")
        return self

    def _count_starts(self):
        return self.log.read_text().count("Ray runtime started")

    def processes(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self._process.pid).children(recursive=True)
        return []

    def power_off(self):
        """Its other processes end with its first."""
        if self._process.poll() is None:
            processes = self.processes()
            self._process.kill()
            self._process.wait()
            wait_until(lambda: not still_running(processes), what=f"{self.name} to stop")

    def events(self, name):
        return logged_events(self.log, name)

    def stored_rows(self, job):
        """Straight from the file, since the service's reader would hide a repeated row."""
        stored = self.files / "state/jobs" / job / "resamples.arrows"
        return pa.ipc.open_stream(stored.read_bytes()).read_all().to_pylist()

    @contextmanager
    def entered(self):
        """This thread, and the threads that it starts, use the host's network."""

        def join(namespace):
            if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), 0):
                raise OSError(ctypes.get_errno(), "cannot enter a network namespace")

        with (
            Path("/proc/thread-self/ns/net").open() as outside,
            Path("/run/netns", self.namespace).open() as inside,
        ):
            join(inside)
            try:
                yield
            finally:
                join(outside)


class Network:
    def __init__(self, cleanups):
        self.hosts = []
        self.cleanups, self.bridge = cleanups, f"fewrs-{secrets.token_hex(4)}"
        # Ray's sockets need a short path.
        self.folder = Path(cleanups.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        self.own = self.folder / "own"
        self.own.mkdir()
        known = {"localhost": "127.0.0.1"} | _ADDRESSES
        (self.folder / "hosts").write_text("".join(f"{known[name]} {name}\n" for name in known))
        self.env = {name: value for name, value in os.environ.items() if name[:4] != "RAY_"} | {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "RAY_TMPDIR": str(self.own),
            "TMPDIR": str(self.own),
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "FEWRS_TOKEN": TOKEN,
            **with_plugins(ROOT / "tests/engines/plugin"),
        }
        self.add_namespace(self.bridge)
        _ip("-n", self.bridge, "link", "add", "name", "switch", "up", "type", "bridge")

    def add_namespace(self, name):
        _ip("netns", "add", name)
        self.cleanups.callback(_ip, "netns", "delete", name)

    def start_service(self, head_flags="", env=None):
        """With its head, which has no dashboard here."""
        script = with_flags(
            COMPOSE["service"]["command"][-1],
            state=self.own / "state",
            object_store_memory=10**8,
            dashboard_host=f"127.0.0.1 --include-dashboard=false {head_flags}",
        )
        return Host(self, "service", script, env).boot()

    def start_worker(self, name, cpus=1, memory=3 * 10**9, env=None):
        """It starts again when it ends, as under Compose."""
        sizes = {"num_cpus": cpus, "memory": memory, "object_store_memory": 10**8}
        command = with_flags(shlex.join(COMPOSE["worker"]["command"]), **sizes)
        return Host(self, name, f"while true; do {command}; sleep 1; done", env).boot()

    def reboot(self):
        """As after a power cut, with each host's files kept."""
        for host in self.hosts:
            host.power_off()
        for host in self.hosts:
            host.boot()


@contextmanager
def network():
    with ExitStack() as cleanups:
        yield Network(cleanups)


def wait_for_service():
    """Call inside its host."""

    def is_ready():
        with suppress(httpx.TransportError):
            return httpx.get(f"{URL}/readyz", trust_env=False).is_success

    wait_until(is_ready, 240, "the service")
