"""The service's Ray: starting or joining it, and noticing that it is gone."""

import os
import secrets
import socket
import time
from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit

from fewrs_ray.engines import launcher
from fewrs_ray.engines.release import RELEASE
from fewrs_server.core.logs import log
from fewrs_server.core.settings import Settings

_REFUSALS_OF_A_LOST_RAY = 2


class Cluster:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._vital: list[tuple[str, int]] = []
        self._refusals = 0
        self._looked_at = 0.0

    @property
    def is_usable(self) -> bool:
        return bool(self._vital) and not self._refusals

    def join(self) -> list[str]:
        """Call from the main thread. Returns what to tell the operator about the dashboard."""
        settings = self._settings
        if settings.address:
            dashboard = launcher.connect(settings.address)
            token = "the cluster's token"
        else:
            token = f"the token in {_provide_token(Path(settings.state, 'ray-token'))}"
            dashboard = launcher.start_embedded(
                cpus=settings.cpus, memory=settings.memory, dashboard=settings.dashboard
            )
        _withdraw_old_request()
        log("joined Ray", release=RELEASE)
        self._vital = _vital_ports(settings.address)
        return [f"Ray's dashboard is at {dashboard} (log in with {token})"] if dashboard else []

    def is_lost(self) -> bool:
        """Ray takes a minute to tell. Only a refusal counts here: a slow Ray is not a lost one."""
        if time.monotonic() - self._looked_at >= 1:
            self._looked_at = time.monotonic()
            self._refusals = self._refusals + 1 if self.refuses() else 0
        return self._refusals >= _REFUSALS_OF_A_LOST_RAY

    def refuses(self) -> bool:
        return any(map(_refuses, self._vital))

    def leave(self) -> None:
        if self.is_usable:
            import ray

            ray.shutdown()


def _provide_token(path: Path) -> Path:
    """The token outlasts restarts, so that a browser stays logged in to the dashboard."""
    if given := os.environ.get("RAY_AUTH_TOKEN_PATH"):
        return Path(given)
    path.touch(mode=0o600)
    token = os.environ.get("RAY_AUTH_TOKEN") or path.read_text() or secrets.token_hex(32)
    if token != path.read_text():
        path.write_text(token)
    os.environ["RAY_AUTH_TOKEN"] = token
    return path


def _withdraw_old_request() -> None:
    """What a killed service asked of the autoscaler would hold nodes for ever."""
    from fewrs_ray.engines import ray_autoscaler

    if ray_autoscaler.largest_node():
        ray_autoscaler.ask_for(Counter())


def _vital_ports(address: str | None) -> list[tuple[str, int]]:
    """Those of the head and of this driver's own node."""
    import ray

    if address and address.startswith("ray://"):
        return [_host_and_port(address)]
    context = ray.get_runtime_context()
    node = next(node for node in ray.nodes() if node["NodeID"] == context.get_node_id())
    head = _host_and_port(f"//{context.gcs_address}")
    return [head, (node["NodeManagerAddress"], node["NodeManagerPort"])]


def _host_and_port(url: str) -> tuple[str, int]:
    place = urlsplit(url)
    return place.hostname or "", place.port or 0


def _refuses(place: tuple[str, int]) -> bool:
    try:
        socket.create_connection(place, timeout=1).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False
