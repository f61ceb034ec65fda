"""What is kept of one resample."""

from typing import NamedTuple

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.seeds import Role


class Record(NamedTuple):
    role: Role
    number: int
    values: Floats
    halfway: Floats | None
    """The values in the middle of the chain, where they were measured."""
    moves: int | None
    """The moves that changed the data; None for an exact sampler."""
    started: float
    ended: float
    node: str = ""
    declared_bytes: int = 0
    peak_bytes: int | None = None
    """What the task's process grew by, where the task had one to itself."""
