"""What a run has produced so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.protocols import Observed, State
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role


@dataclass(frozen=True)
class RunHeader:
    """What is known before the first resample, as plain data."""

    spec: dict[str, Any]
    kind: str | None
    data: dict[str, int]
    data_hash: str | None
    notes: list[str]
    searched: bool
    descriptions: dict[str, str]
    sampler_version: int
    versions: dict[str, str]
    command: str | None
    most_listed: dict[str, int] = field(default_factory=dict)
    """How many analyses the result lists, for each statistic that limits them."""


class Ledger:
    """Holds a run in memory. `RunFolder` also keeps it on disk."""

    def __init__(self) -> None:
        self.header: RunHeader | None = None
        self.observed: Observed | None = None
        self.findings: Observed | None = None
        """What a search picked above the threshold that its facts hold."""
        self.hub: State | None = None
        self.records: dict[Role, dict[int, Record]] = {Role.RESAMPLE: {}, Role.HOLDOUT: {}}

    @property
    def is_blank(self) -> bool:
        """A run that failed before it produced anything binds no later one."""
        return self.observed is None and self.hub is None and not any(self.records.values())

    def keep_header(self, header: RunHeader) -> None:
        self.header = header

    def keep_observed(self, observed: Observed) -> None:
        self.observed = observed

    def keep_findings(self, findings: Observed) -> None:
        self.findings = findings

    def keep_hub(self, hub: State) -> None:
        self.hub = hub

    def keep_records(self, records: Sequence[Record]) -> None:
        for record in records:
            self.records[record.role][record.number] = record

    def n_leading(self, role: Role) -> int:
        """How many resamples there are before the first gap."""
        held = self.records[role]
        return next(number for number in range(len(held) + 1) if number not in held)

    def leading(self, role: Role, count: int) -> list[Record]:
        return [self.records[role][number] for number in range(count)]

    def values(self, role: Role, count: int) -> Floats:
        return np.array(self.rows(role, count), float)

    def rows(self, role: Role, count: int) -> list[Floats]:
        """One row for each resample, in order. They are not copied, and may be `compact`."""
        return [record.values for record in self.leading(role, count)]
