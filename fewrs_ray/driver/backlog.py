"""What a ledger still lacks for a job."""

from collections import deque

from fewrs_ray.core.arrays import compact
from fewrs_ray.core.errors import InputError, in_bytes
from fewrs_ray.core.protocols import Observed
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver import scoring
from fewrs_ray.engines.machine import free_memory
from fewrs_ray.options import Options
from fewrs_ray.store.ledger import Ledger

_BYTES_FOR_STEP_DOWN = 40
_NEVER_TOO_MANY_BYTES = 1 << 26


class Backlog:
    def __init__(self, options: Options, ledger: Ledger) -> None:
        self.options, self.ledger = options, ledger
        self.total, self.n_holdout = options.plan.n_resamples, 0
        self.unassigned = {
            Role.HOLDOUT: deque[int](),
            Role.RESAMPLE: self._missing(Role.RESAMPLE, self.total),
        }
        self.done = self.total - len(self.unassigned[Role.RESAMPLE])
        if ledger.observed is not None:
            self.plan_holdout(ledger.observed)

    def plan_holdout(self, observed: Observed) -> None:
        """Only the observed analyses tell whether a job needs one."""
        scoring.known_moments(self.options, observed.names)  # Refuses a mismatch before the work.
        if observed.scores is None:
            # Step-down holds copies of them all at full width.
            each = (
                _BYTES_FOR_STEP_DOWN
                if self.options.step_down
                else compact(observed.values).itemsize
            )
            _require_room_for_values(self.total, len(observed.names), each)
        self.n_holdout = scoring.holdout_size(self.options, observed)
        self.unassigned[Role.HOLDOUT] = self._missing(Role.HOLDOUT, self.n_holdout)

    def has_work(self) -> bool:
        if self.ledger.observed is None:
            return True
        return any(self.unassigned.values()) and not self.can_stop_early()

    def holdout_is_complete(self) -> bool:
        return self.ledger.n_leading(Role.HOLDOUT) >= self.n_holdout

    def can_stop_early(self) -> bool:
        observed = self.ledger.observed
        if not self.options.may_stop or observed is None or not self.holdout_is_complete():
            return False
        return scoring.stopping_point(self.options, observed, self.ledger) is not None

    def _missing(self, role: Role, wanted: int) -> deque[int]:
        return deque(number for number in range(wanted) if number not in self.ledger.records[role])


def _require_room_for_values(n_resamples: int, n_analyses: int, bytes_each: int) -> None:
    needed = bytes_each * n_resamples * n_analyses
    if needed > _NEVER_TOO_MANY_BYTES and needed > (free := free_memory()):
        raise InputError(
            f"Deciding {n_analyses:,} analyses on {n_resamples:,} resamples needs "
            f"{in_bytes(needed)}, and {in_bytes(free)} is free. Ask for fewer of either."
        )
