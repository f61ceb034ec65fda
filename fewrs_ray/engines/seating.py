"""Shares a cluster's cores and memory among the jobs of one process.

Each task is given its node here, and not by Ray. So a node that is slow or silent holds up only
the tasks that it has, and the others go on being fed.
"""

import threading
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fewrs_ray.engines.base import Node

_SECONDS_WORTH_A_CORE = 30
"""About what a new node takes to start."""


@dataclass(eq=False)
class Claim:
    """A job, and the work that it has waiting."""

    workers: float
    memory: int = 0
    n_waiting: int = 0
    seconds_each: float = 0.0


@dataclass
class Seat:
    claim: Claim
    node: str
    memory: int
    since: float = field(default_factory=time.monotonic)
    is_dropped: bool = False
    """It holds its core until it ends, but no longer counts as its job's."""


class Room(NamedTuple):
    """What is free on a node. Less than nothing is, where tasks borrow cores or await memory."""

    cpus: int
    memory: int
    node: str

    def takes(self, memory: int) -> bool:
        return self.cpus > 0 and self.memory >= memory


class Seating:
    """Hold `lock` to use it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.claims: set[Claim] = set()
        self.seats: dict[Future[Any], Seat] = {}

    def has_room(self, claim: Claim, memory: int, nodes: Sequence[Node]) -> bool:
        """A job gets more than its even share only while no other could use its own."""
        best, held = self.best_room(memory, nodes), self._held(nodes)
        if best is None or not held[claim]:
            return best is not None  # Every job keeps one task going.
        if held[claim] >= claim.workers or not best.takes(memory):
            return False
        share = -(-sum(node.cpus for node in nodes) // len(self.claims))
        return held[claim] < share or not any(
            other.n_waiting
            and held[other] < min(share, other.workers)
            and (room := self.best_room(other.memory, nodes))
            and room.takes(other.memory)
            for other in self.claims
        )

    def best_room(self, memory: int, nodes: Sequence[Node]) -> Room | None:
        """Of the nodes that are large enough, the one where a task would start soonest."""
        cpus, held = Counter[str](), Counter[str]()
        for seat in self._taken(nodes):
            cpus[seat.node] += 1
            held[seat.node] += seat.memory
        rooms = [
            Room(node.cpus - cpus[node.name], node.memory - held[node.name], node.name)
            for node in nodes
            if node.memory >= memory
        ]
        return max(rooms, key=lambda room: (min(room.memory, memory), room), default=None)

    def spare_room(self, rival: Seat, nodes: Sequence[Node]) -> Room | None:
        if self._held(nodes)[rival.claim] >= rival.claim.workers:
            return None
        best = self.best_room(rival.memory, [node for node in nodes if node.name != rival.node])
        return best if best and best.takes(rival.memory) else None

    def is_contested(self, nodes: Sequence[Node]) -> bool:
        held = self._held(nodes)
        return any(claim.n_waiting and held[claim] < claim.workers for claim in self.claims)

    def waits_for_memory(self, claim: Claim, nodes: Sequence[Node]) -> bool:
        """Whether earlier tasks leave room for none of this job's."""
        free, waits = {node.name: node.memory for node in nodes}, []
        for seat in self._taken(nodes):
            if fits := seat.memory <= free[seat.node]:
                free[seat.node] -= seat.memory
            if seat.claim is claim:
                waits.append(not fits)
        return bool(waits) and all(waits)

    def demand(self, nodes: Sequence[Node]) -> Counter[int]:
        """How many tasks of each size the jobs could keep running long enough to be worth it."""
        held, wanted = self._held(nodes), Counter[int]()
        for claim in self.claims:
            if left := held[claim] + claim.n_waiting:
                worth = max(1, int(left * claim.seconds_each / _SECONDS_WORTH_A_CORE))
                wanted[claim.memory] += int(min(left, worth, claim.workers))
        return wanted

    def leave(self, claim: Claim) -> None:
        self.seats = {key: seat for key, seat in self.seats.items() if seat.claim is not claim}
        self.claims.discard(claim)

    def _taken(self, nodes: Sequence[Node]) -> list[Seat]:
        names = {node.name for node in nodes}
        return [seat for task, seat in self.seats.items() if seat.node in names and not task.done()]

    def _held(self, nodes: Sequence[Node]) -> Counter[Claim]:
        return Counter(seat.claim for seat in self._taken(nodes) if not seat.is_dropped)
