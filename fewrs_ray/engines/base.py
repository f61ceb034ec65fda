"""What the driver needs from an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from fewrs_ray.core.errors import FewrsError, InputError, in_bytes

_LEAST_REQUEST = 1 << 20


class Node(NamedTuple):
    name: str
    cpus: int
    memory: int


class Finished(NamedTuple):
    value: Any
    node: str
    peak_bytes: int | None = None


class TaskLost(Exception):
    """A task ended for a reason outside itself, so running it again may succeed."""

    def __init__(self, cause: str, *, out_of_memory: bool = False) -> None:
        super().__init__(cause)
        self.out_of_memory = out_of_memory


class ClusterError(FewrsError):
    """A node is unfit for tasks until its operator mends it."""


class ClusterFull(ClusterError):
    """A node's disk or object store has no room."""


class Engine(ABC):
    """Runs the tasks of one job."""

    name: str
    runs_in_background = True
    stated_memory: int | None = None
    """What the user said that a task needs."""

    @abstractmethod
    def nodes(self) -> list[Node]:
        """The machines that can run a task now."""

    @abstractmethod
    def share(self, value: Any) -> Any:
        """A handle that, as a task's argument, stands for `value`."""

    @abstractmethod
    def has_room(self, memory: int) -> bool:
        """Whether to submit one more now. Always true if none is under way and a node fits."""

    @abstractmethod
    def submit(
        self, name: str, memory: int, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any]:
        """Start `function(*arguments, tick)`."""

    @abstractmethod
    def collect(self, future: Future[Any]) -> Finished:
        """The outcome of a task that has ended. Raises what the task raised, or TaskLost."""

    @abstractmethod
    def close(self) -> None:
        """Stop whatever still runs."""

    def largest_task(self) -> int:
        return max((node.memory for node in self.nodes()), default=0)

    def request(self, task_bytes: int) -> int:
        """What a task declares. Rounding never makes it too large for the largest node."""
        if task_bytes == self.stated_memory:
            return task_bytes
        rounded, largest = rounded_request(task_bytes), self.largest_task()
        return min(rounded, largest) if task_bytes <= largest else rounded

    def obstacle(self, memory: int) -> str | None:
        """Why a task of this size must wait. Raises if waiting is of no use."""
        if memory > self.largest_task():
            raise self.too_large(memory)
        return None

    def too_large(self, memory: int) -> InputError:
        needed, offered = in_bytes(memory), in_bytes(largest := self.largest_task())
        if needed == offered:
            needed, offered = f"{memory:,} bytes", f"{largest:,}"
        cause = f"One resample needs {needed}, and the largest node offers {offered}"
        if memory == self.stated_memory:
            cause = (
                f"A task needs {needed}, as set by --task-memory, and the largest node offers "
                f"{offered}. Lower that, if less will do"
            )
        return InputError(
            f"{cause}. Use a node with more memory, a larger --memory if you set one, "
            "or smaller data."
        )

    # The rest concerns only an engine of several nodes.

    def is_stranded(self, future: Future[Any]) -> bool:
        """Whether the task's node has stopped answering. It may yet come back."""
        return False

    def submit_elsewhere(
        self, rival: Future[Any], name: str, function: Callable[..., Any], *arguments: Any
    ) -> Future[Any] | None:
        """Start a task on another node than its rival's, if one has a core free."""
        return None

    def drop(self, future: Future[Any]) -> None:
        """Stop a task whose answer is no longer needed, without waiting for it."""
        future.cancel()

    def expect(self, n_waiting: int, seconds_each: float, memory: int) -> None:  # noqa: B027
        """Hear how much of the job could start now, if there were room."""

    def is_contested(self) -> bool:
        """Whether some job has work that waits for room."""
        return True


def rounded_request(memory: float) -> int:
    """Up to five significant bits, since Ray schedules slowly among many distinct requests."""
    request = max(int(memory), _LEAST_REQUEST)
    step = 1 << (request.bit_length() - 5)
    return -(-request // step) * step
