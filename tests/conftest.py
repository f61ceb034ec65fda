import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SLOW_FIXTURES = {"browser", "public_data", "server"}
SLOW_NAMES = (
    # Ray, the service and other whole processes.
    "tests/service/",
    "tests/cli/",
    "test_cluster.py",
    "test_embedded_ray.py",
    "test_memory_kill.py",
    "test_snippets_run",
    "test_an_example_gives",
    "without_any_special_instruction",
    # Thousands of draws or files.
    "uniform",
    "error_rate",
    "no_more_than_alpha",
    "no_more_often_than_promised",
    "test_round_trips.py",
    "test_a_mangled_file",
)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make quick`")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        name = item.nodeid.partition("[")[0]
        if any(part in name for part in SLOW_NAMES) or SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker("slow")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("FEWRS_DATA")
    if not folder:
        pytest.skip("FEWRS_DATA does not name the folder of public data sets")
    return Path(folder).resolve()
