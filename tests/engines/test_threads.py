import time

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.engines.base import rounded_request
from fewrs_ray.engines.threads import ThreadEngine
from tests.engines.records import most_declared_at_once, records_in
from tests.small_data import first_ten, random_graph, shuffled

MEGABYTE = 1 << 20


def slow_shuffle(data, rng):
    time.sleep(0.02)
    return shuffled(data, rng)


def test_threads_keep_to_the_budget(tmp_path):
    placement = {"workers": 6, "memory": "100MiB", "task_memory": "40MiB"}
    fr.run(np.arange(40), null=slow_shuffle, statistic=first_ten, out=tmp_path, **placement)
    assert most_declared_at_once(records_in(tmp_path)) == 80 * MEGABYTE


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"memory": "1GB", "task_memory": "2GiB"}, r"2\.1 GB, as set by task_memory.* 1\.0 GB"),
        ({"memory": "3GB", "task_memory": "3.001GB"}, r"3,001,000,000 bytes.* 3,000,000,000\."),
        ({"memory": "1kB"}, r"One resample needs 1\.0 MB.* offers 1\.0 kB"),
    ],
)
def test_a_job_that_cannot_fit_is_refused_with_both_numbers(sizes, words):
    with pytest.raises(fr.InputError, match=words):
        fr.run(random_graph(), null="cm", statistic="homophily", **sizes)


@pytest.mark.parametrize(("task_memory", "at_once"), [("3GB", 1), ("1GB", 3)])
def test_a_stated_need_fits_exactly(task_memory, at_once):
    sizes = {"workers": 4, "memory": "3GB", "task_memory": task_memory}
    plan = fr.dry_run(random_graph(), null="cm", statistic="homophily", **sizes)
    assert plan["chains_per_node"] == [at_once]


def test_rounding_never_refuses_an_estimate_that_fits():
    engine = ThreadEngine(1, 3 * 10**9, None)
    assert engine.request(3 * 10**9 - 5) == 3 * 10**9 < rounded_request(3 * 10**9 - 5)


def test_requests_come_in_few_sizes_and_never_less():
    sizes = np.geomspace(1 << 30, 1 << 31, 500).astype(int)
    rounded = np.array([rounded_request(size) for size in sizes])
    assert len(set(rounded)) <= 17
    assert np.all((sizes <= rounded) & (rounded <= 1.0625 * sizes))


def test_progress_counts_up_to_the_plan():
    seen = []
    fr.run(random_graph(), null="cm", statistic=fr.Homophily(top_nodes=2), progress=seen.append)
    assert [step.done for step in seen] == sorted(step.done for step in seen)
    assert (seen[-1].done, seen[-1].total) == (59, 59)
    assert {"preparing", "hub", "holdout", "resampling"} <= {step.phase for step in seen}


def test_a_dry_run_gives_the_plan_and_the_placement():
    plan = fr.dry_run(
        random_graph(),
        null="cm",
        statistic=fr.Homophily(top_nodes=2),
        workers=4,
        memory="3MiB",
        alpha=0.1,
    )
    assert (plan["n_resamples"], plan["holdout"], plan["chains_per_node"]) == (22, 10, [3])
    assert plan["expected_seconds"] == pytest.approx((1 + 11) * plan["seconds_per_resample"])
