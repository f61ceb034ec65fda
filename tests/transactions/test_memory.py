import tracemalloc

import numpy as np
import pytest

from fewrs_ray.core.protocols import no_tick
from fewrs_ray.transactions.nulls import GMMT, Alice, Independent
from fewrs_ray.transactions.statistics import EachItemset, FrequentItemsets
from fewrs_ray.transactions.statistics.matrix import NODF, CScore, Pairs
from tests.transactions.naive import from_matrix, from_rows, random_baskets


@pytest.fixture(scope="module", params=["sparse", "dense", "dense with ties", "one item a row"])
def data(request):
    rng = np.random.default_rng(0)
    if request.param == "sparse":
        return from_matrix(random_baskets(rng, 20_000, 600, 8))
    if request.param == "one item a row":
        return from_rows([[item] for item in range(200_000)])
    matrix = rng.random((60_000, 30)) < np.linspace(0.1, 0.4, 30)
    if request.param == "dense with ties":
        matrix[:, 15:] = matrix[::-1, :15]
    return from_matrix(matrix)


def peak_of(work):
    work()  # Compiling takes memory too.
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("null", [GMMT(), Alice(), Independent()], ids=lambda null: null.name)
def test_a_sampler_declares_its_peak(null, data):
    sampler, rng = null.prepare(data), np.random.default_rng(0)

    def draw():
        if isinstance(null, Independent):
            return sampler.draw(rng)
        chain = sampler.start(None)
        chain.advance(2, rng, no_tick)
        return chain.data()

    peak = peak_of(draw)
    assert peak <= sampler.task_bytes <= 1.3 * peak
    assert peak <= 32 * len(data.items)


@pytest.mark.parametrize("statistic", [FrequentItemsets, EachItemset])
def test_an_evaluator_declares_its_peak(statistic, data):
    min_count = 1 if len(data.items) == data.n_rows else data.n_rows // 200
    evaluator = statistic(min_count=min_count).prepare(data, GMMT(), "greater")
    peak = peak_of(lambda: evaluator.evaluate(data, no_tick))
    assert peak <= evaluator.task_bytes <= 1.3 * peak
    assert peak <= 150 * len(data.items)


@pytest.mark.parametrize("statistic", [Pairs, CScore, NODF])
def test_a_statistic_of_the_matrix_declares_its_peak(statistic, data):
    if statistic is Pairs and len(data.item_names) > 1000:
        data = from_rows([[item] for item in range(1000)])
    evaluator = statistic().prepare(data, GMMT(), "two-sided")
    peak = peak_of(lambda: evaluator.evaluate(data, no_tick))
    assert peak <= evaluator.task_bytes <= 1.5 * peak
