"""What the driver needs from an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from fewrs_ray.core.errors import InputError, in_bytes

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


class Engine(ABC):
    """Runs the tasks of one job."""

    name: str
    runs_in_background = True

    @abstractmethod
    def nodes(self) -> list[Node]:
        """The machines that can run a task now."""

    @abstractmethod
    def share(self, value: Any) -> Any:
        """A handle that, as a task's argument, stands for `value`."""

    @abstractmethod
    def has_room(self, memory: int) -> bool:
        """Whether to submit one more task now. Always true when none is under way."""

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

    def obstacle(self, memory: int) -> str | None:
        """Why a task of this size must wait. Raises if waiting is of no use."""
        if memory > self.largest_task():
            raise too_large(memory, self.largest_task())
        return None


def too_large(memory: int, largest: int) -> InputError:
    return InputError(
        f"One resample needs {in_bytes(memory)}, and the largest node offers {in_bytes(largest)}. "
        "Use a node with more memory, a larger --memory if you set one, or smaller data."
    )


def rounded_request(memory: float) -> int:
    """Up to five significant bits, since Ray schedules slowly among many distinct requests."""
    request = max(int(memory), _LEAST_REQUEST)
    step = 1 << (request.bit_length() - 5)
    return -(-request // step) * step
