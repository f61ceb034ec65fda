"""A run with --out goes on from what it had, whatever ended it."""

import resource
import signal
import subprocess

import pytest

from tests.cli.command import FEWRS, KARATE, as_json, fewrs
from tests.engines.records import start_times
from tests.servers import wait_until

SLOW = [*KARATE, "--null", "cm", "--sweeps", "10000", "--seed", "3"]


@pytest.fixture(scope="module")
def undisturbed():
    return as_json(*SLOW)["null_maxima"]


def assert_goes_on(folder, undisturbed):
    kept = start_times(folder)
    assert 0 < len(kept) < 59
    assert as_json(*SLOW, "--out", folder)["null_maxima"] == undisturbed
    assert kept.items() < start_times(folder).items()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_after_a_signal(how, undisturbed, tmp_path):
    command = [FEWRS, *SLOW, "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: start_times(tmp_path))
        process.send_signal(how)
        said = process.communicate(timeout=60)[1]
    assert "Traceback" not in said
    assert how == signal.SIGKILL or (process.returncode, "same command" in said) == (130, True)
    assert_goes_on(tmp_path, undisturbed)


def test_after_a_write_that_finds_no_room(undisturbed, tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    ended = fewrs(*SLOW, "--out", tmp_path, preexec_fn=limit_file_size)
    assert ended.returncode == 1
    assert "What was finished is kept" in ended.stderr
    assert_goes_on(tmp_path, undisturbed)
