"""Several statistics as one family: the same resamples, and one threshold."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Evaluator, NullModel, Observed, Statistic, Tick
from fewrs_ray.custom.calling import private_copy


class Several(Statistic):
    """As plain data, its name is its members' with commas between, and `of` describes each."""

    def __init__(self, members: Sequence[Statistic]) -> None:
        self.members = members
        for member in members:
            if member.searched:
                raise InputError(
                    f"The statistic {member.name} is a search, which keeps only each resample's "
                    "best, so it cannot share a threshold with others. Test it by itself."
                )
            if members.count(member) > 1:
                raise InputError(f"The statistic {member.name} is given twice. Give it once.")

    @property
    def name(self) -> str:  # type: ignore[override]
        return ",".join(member.name for member in self.members)

    @property
    def joined_statistics(self) -> Sequence[Statistic]:
        return self.members

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "of": [member.to_dict() for member in self.members]}

    def describe(self) -> str:
        return "; ".join(member.describe() for member in self.members)

    def plainly(self, analysis: Mapping[str, Any]) -> str | None:
        return next(m for m in self.members if m.name == analysis["statistic"]).plainly(analysis)

    def prepare(self, data: Any, null: NullModel, alternative: str) -> Evaluator:
        parts = [member.prepare(data, null, alternative) for member in self.members]
        return _Joined([member.to_dict() for member in self.members], parts)


def members_of(description: Mapping[str, Any]) -> Sequence[Mapping[str, Any]]:
    """The description of each statistic in that of one or of several."""
    return description["of"] if "," in description["name"] else [description]


class _Joined(Evaluator):
    def __init__(self, descriptions: list[dict[str, Any]], parts: list[Evaluator]) -> None:
        self.descriptions, self.parts = descriptions, parts
        self.task_bytes = max(part.task_bytes for part in parts)
        self.nanoseconds = sum(part.nanoseconds or 0 for part in parts) or None

    def count_values(self) -> int:
        return sum(part.count_values() for part in self.parts)

    def evaluate(self, data: Any, tick: Tick) -> Floats:
        # A user's function may change the data that it is given.
        copies = (private_copy(data) for _ in self.parts)
        return np.concatenate([part.evaluate(next(copies), tick) for part in self.parts])

    def observe(self, data: Any, tick: Tick) -> Observed:
        seen = [part.observe(data, tick) for part in self.parts]
        keys = dict.fromkeys(key for one in seen for key in one.details)
        details = {
            key: [cell for one in seen for cell in one.details.get(key, [None] * len(one.names))]
            for key in keys
        }
        owners = zip(self.descriptions, seen, strict=True)
        details["statistic"] = [owner["name"] for owner, one in owners for _ in one.names]
        return Observed(
            self._distinct_names(seen),
            np.concatenate([one.values for one in seen]),
            details=details,
            notes=tuple(dict.fromkeys(note for one in seen for note in one.notes)),
            epsilon=max(one.epsilon for one in seen),
            steps=np.concatenate(
                [np.zeros(len(one.names)) if one.steps is None else one.steps for one in seen]
            ),
        )

    def _distinct_names(self, seen: list[Observed]) -> list[str]:
        """A statistic that shares a name with another has its own put before all of its names."""
        uses = Counter(name for one in seen for name in one.names)
        labels = [str(one.get("function", one["name"])) for one in self.descriptions]
        names: list[str] = []
        for place, (label, one) in enumerate(zip(labels, seen, strict=True), 1):
            label += f" {place}" if labels.count(label) > 1 else ""
            clashes = any(uses[name] > 1 for name in one.names)
            names += (f"{label}: {name}" if clashes else name for name in one.names)
        return names
