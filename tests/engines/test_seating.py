"""How jobs share nodes. No Ray is needed: a seat is taken until its future is done."""

import math
from concurrent.futures import Future

import pytest

from fewrs_ray.engines.base import Node
from fewrs_ray.engines.seating import Claim, Seat, Seating

NODES = [Node("a", 2, 100), Node("b", 2, 100)]


@pytest.fixture
def seating():
    return Seating()


def job(seating, n_waiting=100, memory=10, workers=math.inf, seconds_each=0.0):
    claim = Claim(workers, memory, n_waiting, seconds_each)
    seating.claims.add(claim)
    return claim


def fill(seating, claim, nodes=NODES):
    started = []
    while claim.n_waiting and seating.has_room(claim, claim.memory, nodes):
        started.append(Future())
        node = seating.best_room(claim.memory, nodes).node
        seating.seats[started[-1]] = Seat(claim, node, claim.memory)
        claim.n_waiting -= 1
    return started


def test_jobs_share_evenly_what_both_can_use(seating):
    first, second = job(seating), job(seating)
    assert [len(fill(seating, first)), len(fill(seating, second))] == [2, 2]


def test_a_job_takes_the_cores_that_anothers_hub_leaves(seating):
    hub, busy = job(seating, n_waiting=1), job(seating)
    fill(seating, hub)
    tasks = fill(seating, busy)
    assert len(tasks) == 3
    hub.n_waiting = 59
    tasks[0].set_result(None)
    assert [len(fill(seating, busy)), len(fill(seating, hub))] == [0, 1]


def test_tasks_on_a_silent_node_hold_back_no_others(seating):
    claim = job(seating, workers=2)
    assert {seating.seats[task].node for task in fill(seating, claim)} == {"a", "b"}
    assert [seating.seats[task].node for task in fill(seating, claim, NODES[:1])] == ["a"]


def test_a_large_task_waits_for_memory_and_small_ones_cannot_starve_it(seating):
    node, small = [Node("a", 8, 100)], job(seating, memory=30)
    tasks, large = fill(seating, small, node), job(seating, memory=90)
    assert len(fill(seating, large, node)) == 1
    for task in tasks:
        assert seating.waits_for_memory(large, node)
        assert not seating.waits_for_memory(small, node)
        assert not fill(seating, small, node)
        task.set_result(None)
    assert not seating.waits_for_memory(large, node)


def test_a_copy_needs_a_free_core_on_another_node_and_keeps_to_workers(seating):
    claim = job(seating, n_waiting=1)
    seat = seating.seats[fill(seating, claim)[0]]
    assert not seating.is_contested(NODES)
    assert seating.spare_room(seat, NODES).node != seat.node
    assert seating.spare_room(seat, [node for node in NODES if node.name == seat.node]) is None
    claim.workers = 1
    assert seating.spare_room(seat, NODES) is None
    fill(seating, job(seating))
    assert seating.is_contested(NODES)


def test_only_work_that_would_outlast_a_nodes_start_is_demanded(seating):
    job(seating, memory=10, seconds_each=0.01)
    job(seating, memory=20, seconds_each=3)
    job(seating, memory=30, seconds_each=3600)
    job(seating, memory=30, seconds_each=3600, workers=5)
    job(seating, memory=40, n_waiting=0)
    assert seating.demand(NODES) == {10: 1, 20: 10, 30: 105}
