"""The records that are stored and passed around. To callers, the typed ones are plain dicts."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, NotRequired, TypeVar

from typing_extensions import TypedDict  # Pydantic takes no other before Python 3.12.

from fewrs_ray.core.arrays import AnyArray
from fewrs_ray.core.declarations import options_of
from fewrs_ray.core.seeds import Role

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Timing = Literal["measured", "lower bound", "guessed"]
_Built = TypeVar("_Built")


def from_stored(record: Callable[..., _Built], content: Mapping[str, Any]) -> _Built:
    """A dataclass from any release's keys: newer ones are left out, and absent ones default."""
    return record(**{name: content[name] for name in options_of(record) if name in content})


class Record(NamedTuple):
    """What is kept of one resample."""

    role: Role
    number: int
    values: AnyArray
    """They may be `compact`."""
    halfway: AnyArray | None
    """The values in the middle of the chain, where they were measured."""
    moves: int | None
    """The moves that changed the data; None for an exact sampler."""
    started: float
    ended: float
    node: str = ""
    declared_bytes: int = 0
    peak_bytes: int | None = None
    """What the task's process grew by, where the task had one to itself."""


class Analysis(TypedDict):
    """One tested value. A statistic may add keys of its own."""

    name: str
    observed: float
    score: float
    null_mean: float | None
    null_std: float | None
    p_adjusted: float
    significant: bool
    z: NotRequired[float | None]
    direction: NotRequired[str | None]


class Mixing(TypedDict):
    """How the chains ran."""

    sweeps: float
    start: str
    drifting: bool | None
    moves_per_chain: float
    chain: NotRequired[str | None]


class Outcome(TypedDict):
    """The result of a test."""

    format: str
    format_version: int
    method: str
    alpha: float
    seed: int
    n_resamples: int
    rank: int
    alternative: str
    normalisation: str
    holdout: int
    stopped_early: bool
    threshold: float | None
    null_maxima: list[float]
    analyses: list[Analysis]
    significant: list[str]
    baselines: dict[str, float]
    mixing: Mixing | None
    data: dict[str, int]
    warnings: list[str]
    provenance: dict[str, Any]
    findings: NotRequired[list[Analysis]]
    guarantee: NotRequired[str]


class DryRun(TypedDict):
    """What a test would need. `timing` tells whether a trial gave the times, was cut short and
    gave a lower bound on them, or could not run, so that they were guessed from sizes."""

    engine: str
    method: NotRequired[str]
    n_resamples: int
    holdout: int
    sweeps: float | None
    bytes_per_chain: int
    chains_per_node: list[int]
    chains_at_once: int
    seconds_per_resample: float
    expected_seconds: float
    timing: NotRequired[Timing]


class ProblemDocument(TypedDict):
    """`detail` gives the cause and the remedy, and `code` tells problems of one `status` apart."""

    type: str
    title: str
    status: int
    code: str
    detail: str


class JobProgress(TypedDict):
    """`done` of the `total` resamples are stored. `phase` is what the job does, or why it waits.
    `seconds_left` is an estimate. `ahead` counts the queued jobs that came before a queued one."""

    done: int
    total: int
    phase: str
    seconds_left: NotRequired[float | None]
    ahead: NotRequired[int]


class JobStatus(TypedDict):
    """A job of the service. `spec` has its seed and sweeps filled in, `reuse` is the job whose
    resamples it began with, and `starts` is above 1 if it was taken up after a restart."""

    id: str
    state: State
    progress: JobProgress
    dataset: str
    spec: dict[str, Any]
    reuse: str | None
    starts: int
    created: str
    started: str | None
    finished: str | None
    error: ProblemDocument | None
