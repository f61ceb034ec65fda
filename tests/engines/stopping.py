"""A program that stops tasks just as they end. A fault in that ends its process."""

import time
from concurrent.futures import wait

from fewrs_ray.engines.ray_engine import RayEngine

ROUNDS, MOMENTS = 12, 20


def started(function):
    engine = RayEngine("stopping", None)
    return engine, [engine.submit("task", 1 << 20, function) for _ in range(2)]


def seconds_of_quick_tasks():
    engine, tasks = started(lambda tick: None)
    since = time.monotonic()
    wait(tasks)
    engine.close()
    return time.monotonic() - since


def stop_after(seconds, function):
    engine, tasks = started(function)
    time.sleep(seconds)
    engine.close()
    assert not wait(tasks, 60).not_done


for _ in range(ROUNDS):
    lifetime = min(seconds_of_quick_tasks() for _ in range(3))
    for moment in range(MOMENTS):
        stop_after(lifetime * (0.4 + moment / MOMENTS), lambda tick: None)
stop_after(0.5, lambda tick: time.sleep(1000))
print("all stopped")
