"""Draws the pairs of rows that trade."""

from fewrs_ray.core.arrays import Int32s, Ints
from fewrs_ray.native.intrinsics import (
    offset,
    raw,
)
from fewrs_ray.native.jit import inline, kernel
from fewrs_ray.native.random import below, next_word

_LONGEST_RUN = 64
_LEAST_RUNS = 64


@kernel
def draw_pairs(
    hosts: Int32s,
    members: Int32s,
    host_bounds: Ints,
    member_bounds: Ints,
    share: float,
    generator: Ints,
    pairs: Int32s,
) -> int:
    """Pair that share of each group's hosts, in turn, with random members of the group.

    A run of hosts meets a run of members. With rows in order of length, the trades of a run are
    alike and the processor predicts their loops. A coin decides whether the whole list is written
    backwards, which makes it reversible.
    """
    state, out, count = raw(generator), raw(pairs), 0
    for group in range(len(host_bounds) - 1):
        count += _rounded_up(share * (host_bounds[group + 1] - host_bounds[group]))
    place, stride = (0, 2) if next_word(state) < 0 else (2 * count - 2, -2)
    for group in range(len(host_bounds) - 1):
        n_hosts = host_bounds[group + 1] - host_bounds[group]
        n_members = member_bounds[group + 1] - member_bounds[group]
        turns = offset(raw(hosts), host_bounds[group])
        guests = offset(raw(members), member_bounds[group])
        turn, n_trades = below(state, n_hosts), _rounded_up(share * n_hosts)
        run = min(1 + n_members // _LEAST_RUNS, _LONGEST_RUN)
        for done in range(0, n_trades, run):
            guest = below(state, n_members)
            for _ in range(min(run, n_trades - done)):
                out[place], out[place + 1] = turns[turn], guests[guest]
                turn = turn + 1 if turn + 1 < n_hosts else 0
                guest = guest + 1 if guest + 1 < n_members else 0
                place += stride
    return count


@inline
def _rounded_up(number: float) -> int:
    return int(number) + (int(number) < number)
