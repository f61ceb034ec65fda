import time

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.engines.base import rounded_request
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


def test_a_job_that_cannot_fit_is_refused_with_both_numbers():
    with pytest.raises(fr.InputError, match=r"needs 2\.1 GB.* offers 1\.0 GB"):
        fr.run(random_graph(), null="cm", statistic="homophily", memory="1GB", task_memory="2GiB")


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
