"""Compose's service and two workers of one core, each on a host of its own."""

import time
from contextlib import contextmanager

import pytest

import fewrs_ray as fr
from tests import hosts
from tests.engines.plugin.paced import Paced
from tests.servers import wait_until
from tests.small_data import random_graph

pytestmark = pytest.mark.slow

GRAPH = random_graph()
TEST = {"statistic": "homophily", "seed": 3, "alpha": 0.1}
SOONER_THAN_RAY = 50
"""Ray gives up a silent node after 65 s. benchmarks/cluster.py measures how long a core idles."""


class Cluster:
    def __init__(self, network, service, workers):
        self.network, self.service, self.workers = network, service, workers
        self.client = fr.Client(hosts.URL, hosts.TOKEN)

    def submit(self, seconds=0.0, **options):
        null = {"name": "paced", "folder": str(self.network.own), "seconds": seconds}
        return self.client.submit(GRAPH, null=null, **TEST, **options)

    def done(self, job):
        return self.client.status(job)["progress"]["done"]

    def nodes_of(self, job):
        """Of a job that gave the right result, and stored each resample once."""
        wait_until(lambda: self.client.status(job)["finished"], SOONER_THAN_RAY, "the job's end")
        maxima = self.client.result(job).null_maxima.tolist()
        alike = TEST | {"null": Paced(folder="none"), "n_resamples": len(maxima)}
        assert maxima == fr.run(GRAPH, **alike, engine="threads").null_maxima.tolist()
        rows = self.service.stored_rows(job)
        assert sorted(row["index"] for row in rows) == list(range(len(maxima)))
        return {row["node"] for row in rows}

    @contextmanager
    def holding(self, what, *workers):
        for worker in workers:
            (worker.files / f"hold-{what}").touch()
        try:
            yield
        finally:
            for worker in self.workers:
                (worker.files / f"hold-{what}").unlink(missing_ok=True)
                (worker.files / "held").unlink(missing_ok=True)
                worker.set_link("up")

    def holder(self):
        return wait_until(lambda: [w for w in self.workers if (w.files / "held").exists()])[0]

    def wait_for_both_workers(self):
        wait_until(lambda: len(self.nodes_of(self.submit(0.05))) == 2, what="both workers")


@pytest.fixture(scope="module")
def cluster():
    if reason := hosts.why_no_hosts():
        pytest.skip(reason)
    with hosts.network() as network:
        service = network.start_service()
        workers = [network.start_worker(name) for name in ("worker1", "worker2")]
        with service.entered():
            hosts.wait_for_service()
            cluster = Cluster(network, service, workers)
            cluster.client.result(cluster.submit())
            cluster.wait_for_both_workers()
            yield cluster
        assert not service.events("restarting"), service.log.read_text()


def test_workers_join_by_address_and_3gb_fits_a_node_of_3gb(cluster):
    assert len(cluster.nodes_of(cluster.submit(0.05, task_memory="3GB"))) == 2
    with pytest.raises(fr.InputError, match=r"3\.1 GB, as set by task_memory.* offers 3\.0 GB"):
        cluster.submit(task_memory="3.1GB")


def test_the_last_resample_does_not_wait_for_a_slow_host(cluster):
    with cluster.holding("resample", cluster.workers[0]):
        job = cluster.submit(0.05)
        assert cluster.holder() is cluster.workers[0]
        assert len(cluster.nodes_of(job)) == 1


def test_a_host_that_comes_back_works_again_and_its_late_answer_is_not_stored(cluster):
    absent = cluster.workers[0]
    with cluster.holding("resample", absent):
        job = cluster.submit(0.6, n_resamples=24)
        cluster.holder()
        absent.set_link("down")
        (absent.files / "hold-resample").unlink()
        before = cluster.done(job)
        time.sleep(8)  # Long enough for it to be missed, and its resample to be run elsewhere.
        wait_until(lambda: cluster.done(job) >= before + 8, SOONER_THAN_RAY, "the healthy worker")
        absent.set_link("up")
        cluster.nodes_of(job)
    cluster.wait_for_both_workers()


def test_the_hub_moves_from_a_host_that_goes_silent(cluster):
    with cluster.holding("hub", *cluster.workers):
        # With one task at a time there is no copy, so only the silence can move it.
        job = cluster.submit(workers=1)
        silent = cluster.holder()
        silent.set_link("down")
        for worker in cluster.workers:
            (worker.files / "hold-hub").unlink()
        assert len(cluster.nodes_of(job)) == 1
