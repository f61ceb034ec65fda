"""Swaps at 100 million edges against a bare loop of as many prefetched random memory accesses.

It needs about 12 GB.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.generated import generated_graph
from benchmarks.harness import Work, in_turns, print_header, print_row
from benchmarks.swaps import ATTEMPTS, NULLS, our_swaps
from fewrs_ray.core.arrays import Ints
from fewrs_ray.native.intrinsics import multiply_high, prefetch, raw, shift_right
from fewrs_ray.native.jit import inline, kernel

EDGES = 100_000_000
ACCESSES_A_SWAP = 6
"""Two edges, and the buckets of the two old and the two new edges."""
PREFETCH_DISTANCES = 16, 32, 64, 128


@inline
def _scattered(number: int, size: int) -> int:
    mixed = number * 0x2545F4914F6CDD1D
    place: int = multiply_high((mixed ^ shift_right(mixed, 29)) * 0x2545F4914F6CDD1D, size)
    return place


@kernel
def _touch_at_random(memory: Ints, first: int, count: int, ahead: int) -> None:
    words = raw(memory)
    for number in range(first, first + count):
        prefetch(words, _scattered(number + ahead, len(memory)))
        words[_scattered(number, len(memory))] += 1


def bare_loop(memory: Ints, ahead: int) -> None:
    first = int(np.random.default_rng().integers(1 << 40))
    _touch_at_random(memory, first, ACCESSES_A_SWAP * ATTEMPTS, ahead)


def side_by_side(*works: Work) -> None:
    with ThreadPoolExecutor(len(works)) as pool:
        for future in [pool.submit(work) for work in works]:
            future.result()


def main() -> None:
    graph = generated_graph(EDGES)
    print_header(
        *("Null", "Bytes an edge", "An attempt, ns", "Bare loop, ns", "Ratio"),
        *("Beside a second chain, ns", "Beside a second loop, ns"),
    )
    for null, model in NULLS.items():
        (chain, peak), (second, _) = our_swaps(graph, model), our_swaps(graph, model)
        memory = np.ones(peak // 8, np.int64)
        loops = [partial(bare_loop, memory, ahead) for ahead in PREFETCH_DISTANCES]
        _, loop = min(zip(in_turns(*loops), loops, strict=True), key=lambda pair: pair[0])
        pairs = partial(side_by_side, chain, second), partial(side_by_side, loop, loop)
        times = in_turns(chain, loop, *pairs, turns=21)
        ours, bare, *paired = (f"{1e9 * seconds / ATTEMPTS:.0f}" for seconds in times)
        print_row([null, f"{peak / EDGES:.1f}", ours, bare, f"{times[0] / times[1]:.2f}", *paired])
        del chain, second, memory, loops, loop, pairs


if __name__ == "__main__":
    main()
