import time

import pytest

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from fewrs_ray.core.protocols import Evaluator, Statistic
from fewrs_ray.driver.pace import Pace
from fewrs_ray.report.text import dry_run_text


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def test_the_guess_gives_way_to_the_hub_and_then_to_what_arrives():
    pace = Pace(2, clock := Clock())
    assert pace.seconds_left(60, 2, with_hub=True) == 62
    clock.now = 5
    pace.note_hub()
    assert pace.seconds_left(60, 2, with_hub=False) == 150
    for _ in range(10):  # Another job has one of the two cores.
        clock.now += 5
        pace.note_resamples(1, 5)
    assert pace.seconds_left(50, 2, with_hub=False) == 250
    clock.now += 3
    assert pace.seconds_left(50, 2, with_hub=False) == 247


def test_compiling_is_not_taken_for_a_slow_chain_but_a_long_wait_is():
    pace = Pace(0.001, clock := Clock())
    clock.now = 15
    assert pace.seconds_left(60, 2, with_hub=True) < 1
    clock.now = 120
    assert pace.seconds_left(60, 2, with_hub=True) == pytest.approx(3000)


def test_a_run_tells_its_time_before_the_first_resample_ends():
    seen = []
    fr.run(generated_graph(300), null="cm", statistic="homophily", progress=seen.append)
    assert next(step for step in seen if step.phase == "hub").seconds_left > 0
    assert seen[-1].seconds_left == 0


class Endless(Statistic, Evaluator):
    name, searched = "endless", True

    def prepare(self, data, null, alternative):
        return self

    def evaluate(self, data, tick):
        while True:
            time.sleep(0.01)
            tick()

    observe = evaluate


def test_a_dry_run_gives_a_bound_for_a_statistic_that_is_too_slow_to_try():
    needs = fr.dry_run(generated_graph(300), null="cm", statistic=Endless(), workers=1)
    assert needs["timing"] == "lower bound"
    assert needs["expected_seconds"] > 60
    assert "at least" in dry_run_text(needs)
