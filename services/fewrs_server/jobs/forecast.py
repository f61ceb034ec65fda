"""When each waiting job will end, given that running jobs share the cores evenly."""

import heapq
from collections import deque
from collections.abc import Mapping, Sequence


def ending_times(
    running: Sequence[float], queued: Mapping[str, float], most_at_once: int
) -> dict[str, float]:
    """`running` has the seconds left at the present share, `queued` those on an idle cluster."""
    # Each is listed by the work that every running job will have had when it ends.
    active = sorted((left / len(running), "") for left in running)
    waiting, ends, now, served = deque(queued.items()), {}, 0.0, 0.0
    while waiting or active:
        while waiting and len(active) < most_at_once:
            job_id, seconds = waiting.popleft()
            heapq.heappush(active, (served + seconds, job_id))
        now += (active[0][0] - served) * len(active)
        served, job_id = heapq.heappop(active)
        ends[job_id] = now
    return {job_id: ends[job_id] for job_id in queued}
