"""With a seed, today's library and command give each release's numbers, and take up its runs."""

import json
import shutil

import pytest

import fewrs_ray as fr
from tests.releases.cases import (
    RELEASES,
    assert_kept,
    differences,
    doubts_guarantee,
    pinned,
    run,
    run_command,
    start_times,
)


def label(value):
    return "-".join(map(label, value.values())) if isinstance(value, dict) else str(value)


def each_named(file):
    return [
        pytest.param(release, name, entry, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, entry in pinned(release, file).items()
    ]


every_run = pytest.mark.parametrize(("release", "name", "stored"), each_named("runs"))


def copy_of(release, name, state, tmp_path):
    return shutil.copytree(release / "runs" / name / state, tmp_path / state)


@pytest.mark.parametrize(
    ("release", "entry"),
    [
        pytest.param(release, entry, id=f"{release.name}-{label(entry['case'])}")
        for release in RELEASES
        for entry in pinned(release, "results")
    ],
)
def test_a_seed_gives_the_same_result(release, entry):
    assert_kept(entry["result"], run(release, entry["case"]))


@pytest.mark.parametrize(("release", "line", "printed"), each_named("commands"))
def test_a_command_prints_the_same_result(release, line, printed):
    assert_kept(printed, run_command(release, line))


@every_run
def test_a_finished_run_opens_whole_with_its_guarantee(release, name, stored, tmp_path):
    folder = copy_of(release, name, "finished", tmp_path)
    saved = fr.Result.from_dict(json.loads((folder / "result.json").read_text()))
    for result in (saved, fr.decide(folder), fr.decide(folder, step_down=False)):
        assert_kept(stored["result"], result.to_dict())
        assert not doubts_guarantee(result.to_dict())
        assert result.analyses[0]["name"] in result.to_arrow()["name"].to_pylist()
        assert str(result.n_resamples) in repr(result)
        result.to_html(tmp_path / "report.html")


@every_run
def test_a_finished_run_is_decided_again_with_a_warning(release, name, stored, tmp_path):
    changes, expected = stored["decided"]
    result = fr.decide(copy_of(release, name, "finished", tmp_path), **changes).to_dict()
    assert_kept(expected, result)
    assert doubts_guarantee(result)


@every_run
@pytest.mark.parametrize("state", ["interrupted", "finished"])
def test_a_run_resumes_and_extends_and_redoes_nothing(release, name, stored, state, tmp_path):
    folder = copy_of(release, name, state, tmp_path)
    before = start_times(folder)
    for changes, expected in (({}, stored["result"]), stored["extended"]):
        result = run(release, stored["case"] | changes, out=folder)
        assert_kept(expected, result)
        assert not doubts_guarantee(result)
    assert before < start_times(folder)
    assert_kept(expected, fr.decide(folder).to_dict())


def test_the_comparison_allows_growth_and_nothing_else():
    then = {"rows": [{"p": 0.25}], "warnings": ["Old words."]}
    assert_kept(then, {"rows": [{"p": 0.25, "new": 1}], "warnings": [], "more": 2})
    for rows in ([{"p": 0.250001}], [{"q": 0.25}], [{"p": None}], [], [{"p": 0.25}] * 2):
        assert list(differences(then, then | {"rows": rows}))
    assert list(differences(then, {"rows": then["rows"]}))
