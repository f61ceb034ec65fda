"""A cluster's nodes, and which of them answer.

Ray takes a minute to give up a host that has gone silent, and six to fail its tasks. So the driver
knocks at each node's port itself.
"""

import math
import socket
import threading
import time
from typing import Any

import ray

from fewrs_ray.engines.base import Node

_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_BETWEEN_KNOCKS = 2.0
_SECONDS_OF_SILENCE = 5.0


class _Door:
    def __init__(self) -> None:
        self.answers, self._next_knock = True, -math.inf

    def knock_when_due(self, host: str, port: int) -> None:
        if time.monotonic() >= self._next_knock:
            self._next_knock = math.inf
            threading.Thread(target=self._knock, args=(host, port), daemon=True).start()

    def _knock(self, host: str, port: int) -> None:
        try:
            socket.create_connection((host, port), _SECONDS_OF_SILENCE).close()
            self.answers = True
        except OSError:
            self.answers = False
        self._next_knock = time.monotonic() + _SECONDS_BETWEEN_KNOCKS


_doors: dict[str, _Door] = {}
"""Shared by all jobs, so that a new one already knows which nodes to avoid."""


class Nodes:
    def __init__(self) -> None:
        self._listed: dict[str, dict[str, Any]] = {}
        self._alive: list[Node] = []
        self._looked_at = -math.inf

    def alive(self) -> list[Node]:
        """Those with cores that Ray has not given up."""
        if time.monotonic() - self._looked_at >= _SECONDS_BETWEEN_LOOKS:
            self._listed = {node["NodeID"]: node for node in ray.nodes()}
            self._alive = [
                Node(name, int(offer["CPU"]), int(offer.get("memory", 0)))
                for name, node in self._listed.items()
                if node["Alive"] and (offer := node["Resources"]).get("CPU", 0) >= 1
            ]
            self._looked_at = time.monotonic()
            self._knock()
        return self._alive

    def answering(self) -> list[Node]:
        return [node for node in self.alive() if _doors.get(node.name, _Door()).answers]

    def look_again(self) -> None:
        self._looked_at = -math.inf

    def describe(self, name: str) -> str:
        """As an operator knows it."""
        node = self._listed.get(name)
        return f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})" if node else name

    def _knock(self) -> None:
        if ray.util.client.ray.is_connected():
            return  # The nodes' addresses mean nothing outside the cluster.
        for name in {node.name for node in self._alive} - {ray.get_runtime_context().get_node_id()}:
            node = self._listed[name]
            door = _doors.setdefault(name, _Door())
            door.knock_when_due(node["NodeManagerAddress"], node["NodeManagerPort"])
