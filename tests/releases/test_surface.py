"""Whatever a release offered is still offered."""

from functools import cache

import pytest

import fewrs_ray as fr
from tests.releases import surface
from tests.releases.cases import RELEASES, data_of, pinned

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
flags_today = cache(surface.flags)


@every_release
def test_names_and_parameters_stay(release):
    then = pinned(release, "surface")["python"]
    assert list(surface.broken_names(then, surface.python_names())) == []


@every_release
def test_flags_stay(release):
    for command, flags in pinned(release, "surface")["flags"].items():
        assert set(flags) - set(flags_today(command)) == set(), command


@every_release
def test_the_keys_of_a_dry_run_stay(release):
    today = fr.dry_run(data_of(release, "graph"), null="cm", statistic="homophily")
    assert set(pinned(release, "surface")["dry run"]) - set(surface.keys(today)) == set()


@pytest.mark.parametrize(
    ("parameters", "breaks"),
    [
        ({"a": [0, "None"], "b": [1, "2"], "c": [None, "3"]}, False),
        ({"a": [0, "required"]}, True),
        ({"a": [1, "required"], "b": [None, "2"]}, True),
        ({"a": [0, "required"], "b": [None, "3"]}, True),
        ({"a": [0, "required"], "b": [None, "2"], "c": [None, "required"]}, True),
    ],
)
def test_a_signature_may_only_grow(parameters, breaks):
    then = {"f": {"parameters": {"a": [0, "required"], "b": [None, "2"]}}}
    assert any(surface.broken_names(then, {"f": {"parameters": parameters}})) == breaks
