"""Slow, obvious versions of what the kernels do, and small data to try them on."""

from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
from hypothesis import strategies as st

from fewrs_ray.core.arrays import offsets_of
from fewrs_ray.transactions.data import Transactions


def from_rows(rows, n_items=None):
    items = [item for row in rows for item in row]
    names = tuple(f"i{item}" for item in range(n_items or max(items) + 1))
    return Transactions(offsets_of([len(row) for row in rows]), np.array(items), names)


def from_matrix(matrix):
    return from_rows([np.flatnonzero(row) for row in matrix], matrix.shape[1])


def baskets(text, *, unused_items=0):
    """From `a b / a / c`. Many unused items make any data sparse."""
    rows = [row.split() for row in text.split("/")]
    names = sorted({name for row in rows for name in row})
    data = from_rows([[names.index(name) for name in row] for row in rows])
    return Transactions(data.offsets, data.items, (*names, *map(str, range(unused_items))))


def as_matrix(data):
    items = data.items.tolist()
    return tuple(tuple(sorted(items[a:b])) for a, b in pairwise(data.offsets.tolist()))


def as_bag(data):
    return tuple(sorted(as_matrix(data)))


def supports(rows):
    return Counter(item for row in rows for item in row)


def joint_degrees(rows):
    support = supports(rows)
    return Counter((len(row), support[item]) for row in rows for item in row)


def matrices_with_margins(rows):
    def fill(lengths, left):
        if not lengths:
            yield ()
            return
        forced = [item for item in left if left[item] == len(lengths)]
        if len(forced) <= lengths[0]:
            for chosen in combinations(left.keys() - forced, lengths[0] - len(forced)):
                row = tuple(sorted([*forced, *chosen]))
                yield from ((row, *rest) for rest in fill(lengths[1:], left - Counter(row)))

    return list(fill([len(row) for row in rows], supports(rows)))


def bags_with_joint_degrees(rows):
    wanted = joint_degrees(rows)
    bags = {tuple(sorted(matrix)) for matrix in matrices_with_margins(rows)}
    return sorted(bag for bag in bags if joint_degrees(bag) == wanted)


def matrices_with_supports(rows):
    support, places = sorted(supports(rows).items()), range(len(rows))
    return [
        tuple(
            tuple(item for (item, _), held in zip(support, columns, strict=True) if row in held)
            for row in places
        )
        for columns in product(*(combinations(places, count) for _, count in support))
    ]


def frequent_itemsets(rows, min_count):
    """The support of each frequent itemset, level by level."""
    holders = {item: set() for item in supports(rows)}
    for index, row in enumerate(rows):
        for item in row:
            holders[item].add(index)
    found, level = {}, {(): set(range(len(rows)))}
    while level:
        level = {
            (*itemset, item): both
            for itemset, held in level.items()
            for item in holders
            if (not itemset or item > itemset[-1])
            and len(both := held & holders[item]) >= min_count
        }
        found |= {itemset: len(held) for itemset, held in level.items()}
    return found


@st.composite
def small_data(draw, most_items=10):
    """Dense or sparse, with repeated rows, empty rows and unused items."""
    n_items = draw(st.sampled_from([most_items, 70, 200]))
    pool = draw(st.lists(st.integers(0, n_items - 1), min_size=1, max_size=most_items, unique=True))
    row = st.lists(st.sampled_from(pool), unique=True)
    repeated = draw(st.lists(st.tuples(row, st.integers(1, 9)), min_size=1, max_size=12))
    rows = [pool[:1], *(row for row, copies in repeated for _ in range(copies))]
    return from_rows(rows + [[]] * draw(st.sampled_from([0, 0, 2000])), n_items)


def random_baskets(rng, n_rows, n_items, mean_length):
    """Items and rows of very unequal weight, and no other structure."""
    weights = 1 / np.arange(2, n_items + 2)
    chances = np.outer(rng.gamma(3, mean_length / 3, n_rows), weights / weights.sum())
    return rng.random(chances.shape) < chances
