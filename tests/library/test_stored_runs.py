import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import fewrs_ray as fr
from fewrs_ray import catalogue
from fewrs_ray.core.records import Record
from fewrs_ray.core.seeds import Role
from fewrs_ray.store.datasets import content_hash, load_dataset, save_dataset
from fewrs_ray.store.folder import open_run
from fewrs_ray.store.resamples import Appender, read_records, to_batch
from tests.engines.records import start_times
from tests.small_data import first_ten, random_graph, shuffled, without_provenance

GRAPH = random_graph()
RELEASED = Path(__file__).with_name("released")


def run(graph=GRAPH, **options):
    defaults = {"null": fr.Polaris(), "statistic": fr.Homophily(top_nodes=3), "seed": 7}
    return fr.run(graph, **defaults | options)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    run(out=folder)
    return folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "run")


def test_the_decision_comes_from_the_arrow_file(folder):
    table = pa.ipc.open_stream(folder / "resamples.arrows").read_all()
    assert sorted(table["role"].to_pylist()) == ["holdout"] * 10 + ["resample"] * 59
    saved = json.loads((folder / "result.json").read_text())
    assert fr.decide(folder).to_dict() == saved
    assert without_provenance(fr.decide(folder)) == without_provenance(run())


@pytest.mark.parametrize(
    ("changes", "fresh"),
    [
        ({"alpha": 0.1}, {"n_resamples": 59}),
        ({"method": "wy"}, {"n_resamples": 59}),
        ({"alpha": 0.1, "n_resamples": 22}, {}),
        ({"alternative": "two-sided", "normalisation": "range", "step_down": True}, {}),
    ],
)
def test_deciding_again_equals_a_fresh_run(folder, changes, fresh):
    again, expected = fr.decide(folder, **changes), run(**changes, **fresh)
    assert "before any verdict" in again.warnings.pop()
    assert without_provenance(again) == without_provenance(expected)


def test_deciding_again_says_what_it_lacks(folder, tmp_path):
    with pytest.raises(fr.InputError, match=r"has 59 resamples.* needs 459"):
        fr.decide(folder, alpha=0.01)
    with pytest.raises(fr.InputError, match="depend on seed"):
        fr.decide(folder, seed=8)
    with pytest.raises(fr.InputError, match="no stored run"):
        fr.decide(tmp_path / "absent")


def test_a_stopped_run_keeps_its_planned_number(tmp_path):
    assert run(out=tmp_path, n_resamples=400, early_stop=True).stopped_early
    assert fr.decide(tmp_path, alpha=0.04).n_resamples == 400


def test_extending_redoes_nothing(folder):
    before = start_times(folder)
    extended = run(out=folder, n_resamples=120, seed=None)
    assert without_provenance(extended) == without_provenance(run(n_resamples=120))
    assert before.items() < start_times(folder).items()


def test_a_finished_run_needs_no_engine(folder):
    assert run(out=folder, address="127.0.0.1:1").threshold == fr.decide(folder).threshold


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 8},
        {"null": "cm"},
        {"statistic": fr.Homophily()},
        {"sweeps": 3},
        {"start": "observed"},
        {"graph": random_graph(seed=1)},
    ],
)
def test_another_test_is_never_mixed_in(folder, change):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(fr.InputError, match="Choose a new folder"):
        run(out=folder, **change)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_edited_function_is_never_mixed_in(tmp_path):
    def own(null, statistic, **options):
        return fr.run(np.arange(40), null=null, statistic=statistic, out=tmp_path, **options)

    own(lambda data, rng: shuffled(data, rng), lambda data: first_ten(data))
    with pytest.raises(fr.InputError, match="other observed values"):
        own(lambda data, rng: shuffled(data, rng), lambda data: -first_ten(data))
    with pytest.raises(fr.InputError, match="other resamples"):
        own(lambda data, rng: rng.choice(data, 40), lambda data: first_ten(data))
    more = own(lambda data, rng: shuffled(data, rng), lambda data: first_ten(data), n_resamples=70)
    assert len(more.null_maxima) == 70


def edit_header(folder, **changes):
    header = folder / "run.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | changes))


def test_a_run_of_another_sampler_opens_but_is_not_resumed(folder):
    edit_header(folder, sampler_version=0)
    assert fr.decide(folder).threshold == run().threshold
    with pytest.raises(fr.InputError, match="version 0 of the sampler"):
        run(out=folder, n_resamples=100)


def test_a_newer_format_is_refused(folder):
    edit_header(folder, format_version=99)
    with pytest.raises(fr.InputError, match="Upgrade"):
        fr.decide(folder)


@pytest.mark.parametrize("cut", [1, 9, 200, 900, 1500])
@pytest.mark.parametrize("zeroed", [False, True])
def test_a_torn_last_write_is_drawn_again(folder, cut, zeroed):
    path = folder / "resamples.arrows"
    whole = path.read_bytes()
    path.write_bytes(whole[:-cut] + bytes(cut if zeroed else 0))
    assert without_provenance(run(out=folder)) == without_provenance(run())
    assert pa.ipc.open_stream(path).read_all().num_rows == 69


def test_zeros_anywhere_in_the_last_write_never_change_a_record(tmp_path):
    path, values = tmp_path / "resamples.arrows", np.array([0.3, 0.7])
    record = Record(Role.RESAMPLE, 0, values, values / 3, 41, 1.1, 2.2, "node", 300, 200)
    batch = [record._replace(number=number) for number in range(3)]
    appender = Appender(path)
    empty = appender.sound_bytes
    appender.append(batch)
    whole = path.read_bytes()
    assert to_batch(read_records(path)[0]) == to_batch(batch)
    for cut in range(1, len(whole) - empty):
        path.write_bytes(whole[:-cut] + bytes(cut))
        records, _ = read_records(path)
        assert not records or to_batch(records) == to_batch(batch)


def test_two_runs_cannot_share_a_folder(folder):
    with open_run(folder), pytest.raises(fr.InputError, match="Another run"):
        run(out=folder)


def test_a_strangers_file_is_not_overwritten(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(fr.InputError, match="would overwrite"):
        run(out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_data_set_keeps_its_content_and_hash(tmp_path):
    save_dataset(GRAPH, tmp_path / "graph.arrow")
    loaded = load_dataset(tmp_path / "graph.arrow", catalogue.dataset_type)
    assert content_hash(loaded) == content_hash(GRAPH) != content_hash(random_graph(seed=1))
    assert run(loaded).to_dict() == run().to_dict()


def test_an_unsound_data_set_is_refused(tmp_path):
    save_dataset(GRAPH.with_edges(GRAPH.edges + 1), tmp_path / "graph.arrow")
    with pytest.raises(fr.InputError, match="out of range"):
        load_dataset(tmp_path / "graph.arrow", catalogue.dataset_type)


@pytest.mark.parametrize("old", sorted(RELEASED.glob("run-*")), ids=lambda path: path.name)
def test_runs_of_released_formats_open_whole(old):
    saved, opened = json.loads((old / "result.json").read_text()), fr.decide(old).to_dict()
    for key in ("threshold", "null_maxima", "significant", "data"):
        assert opened[key] == pytest.approx(saved[key], rel=1e-12)
    assert fr.Result.from_dict(saved).threshold == saved["threshold"]


@pytest.mark.parametrize("old", sorted(RELEASED.glob("run-*")), ids=lambda path: path.name)
def test_a_released_run_goes_on_as_a_fresh_one(old, tmp_path):
    """This fails if a seed's resamples change while the sampler's version does not."""
    header = json.loads((old / "run.json").read_text())
    (file,) = RELEASED.glob(f"dataset-*-{header['data_hash'][:12]}.arrow")
    data, spec = load_dataset(file, catalogue.dataset_type), header["spec"] | {"n_resamples": 9}
    extended = fr.run(data, **spec, out=shutil.copytree(old, tmp_path / "run"))
    assert extended.null_maxima == pytest.approx(fr.run(data, **spec).null_maxima, rel=1e-12)


@pytest.mark.parametrize("old", sorted(RELEASED.glob("dataset-*")), ids=lambda path: path.name)
def test_data_sets_of_released_formats_open_whole(old):
    assert content_hash(load_dataset(old, catalogue.dataset_type)).startswith(old.stem[-12:])
