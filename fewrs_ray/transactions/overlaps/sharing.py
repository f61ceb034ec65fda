"""Counts the rows that every two of some items share, in the miner's layout."""

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.protocols import Tick
from fewrs_ray.transactions.data import SMALL_BYTES, Transactions
from fewrs_ray.transactions.mining.layout import (
    Frequent,
    lay_out,
    layout_size,
    pairing_nanoseconds,
)
from fewrs_ray.transactions.overlaps import kernels


def count_shared(data: Transactions, chosen: Frequent, shared: Floats, tick: Tick) -> int:
    """Fill `shared`, unless it is empty, and return the sum of the squares of the counts."""
    lists, columns = lay_out(data, chosen, tick)
    rank = total = 0
    while rank < len(chosen.items):
        tick()
        if len(lists.spans):
            rank, squares = kernels.share_lists(lists, rank, len(chosen.items), shared)
        else:
            rank, squares = kernels.share_bits(columns, rank, len(chosen.items), shared)
        total += squares
    return total


def cost_of_counting(data: Transactions, chosen: Frequent) -> tuple[float, int]:
    """In nanoseconds and in bytes."""
    by_item = 24 * len(data.item_names)
    return pairing_nanoseconds(data, chosen), SMALL_BYTES + by_item + layout_size(data, chosen)[0]
