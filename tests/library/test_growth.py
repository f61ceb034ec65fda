"""Stored files and declarations can gain fields, and what was stored before still serves."""

import dataclasses
import json
import os
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pytest

import fewrs_ray as fr
from fewrs_ray import catalogue
from fewrs_ray.core.records import Outcome
from fewrs_ray.store import files
from fewrs_ray.store.datasets import load_dataset, save_dataset
from tests.cli.command import CUSTOMERS, KARATE, as_json, fewrs
from tests.engines.records import start_times
from tests.refusals import refused
from tests.service.helpers import WITH_PLUGIN
from tests.small_data import random_graph

GRAPH = random_graph(30, 90)
TEST = {"null": "cm", "statistic": "homophily", "seed": 0}


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_a_run_stored_before_an_option_existed(tmp_path):
    first = fr.run(GRAPH, **TEST, out=tmp_path)

    def age(run):
        del run["spec"]["step_down"], run["spec"]["chain"], run["most_listed"]
        del run["spec"]["null"]["simple"], run["spec"]["statistic"]["top_nodes"]

    edit(tmp_path / "run.json", age)
    assert fr.decide(tmp_path).warnings == first.warnings
    longer = fr.run(GRAPH, **TEST, out=tmp_path, n_resamples=70)
    assert list(longer.null_maxima[:59]) == list(first.null_maxima)


def test_a_class_of_the_users_own_gains_a_field(tmp_path):
    @dataclass(frozen=True, kw_only=True)
    class Grown(fr.Homophily):
        weighted: bool = False

    fr.run(GRAPH, **TEST, out=tmp_path)
    assert fr.run(GRAPH, **TEST | {"statistic": Grown()}, out=tmp_path).n_resamples == 59
    with refused("has weighted false, and this one has true"):
        fr.run(GRAPH, **TEST | {"statistic": Grown(weighted=True)}, out=tmp_path)


def test_keys_of_a_later_release_are_passed_over(tmp_path):
    result = fr.run(GRAPH, **TEST, out=tmp_path)
    edit(tmp_path / "run.json", lambda run: run.update(later=1))
    assert fr.decide(tmp_path).threshold == result.threshold
    assert fr.Result.from_dict(result.to_dict() | {"later": 1}).threshold == result.threshold


def test_the_typed_record_has_the_results_keys():
    fields = {field.name for field in dataclasses.fields(fr.Result)} | {"format", "format_version"}
    assert set(fr.run(GRAPH, **TEST).to_dict()) == set(Outcome.__annotations__) == fields


def test_no_reader_drops_an_array_unseen(tmp_path):
    path = tmp_path / "data.arrow"
    for graph, version in ((GRAPH, 1), (dataclasses.replace(GRAPH, directed=True), 2)):
        save_dataset(graph, path)
        table, header = files.read_table(path, "dataset")
        assert header["format_version"] == version
        assert load_dataset(path, catalogue.dataset_type).directed == graph.directed
    weights = pa.LargeListArray.from_arrays([0, 90], np.ones(90))
    files.write_table(tmp_path / "later.arrow", table.append_column("weights", weights))
    with refused("holds 'weights', which this fewrs-ray does not know"):
        load_dataset(tmp_path / "later.arrow", catalogue.dataset_type)


@pytest.mark.slow
def test_a_stored_search_is_listed_again_with_another_top(tmp_path):
    test = [*CUSTOMERS, "--target", "churned", "--seed", 0]
    assert "Raise --top" in as_json(*test, "--top", 2, "--out", tmp_path)["warnings"][-1]
    drawn = start_times(tmp_path)
    longer = as_json(*test, "--top", 50, "--out", tmp_path)
    assert longer["analyses"] == as_json(*test, "--top", 50)["analyses"]
    assert start_times(tmp_path) == drawn
    assert (
        "has depth 2, and this one has 3." in fewrs(*test, "--depth", 3, "--out", tmp_path).stderr
    )


@pytest.mark.slow
def test_a_plug_in_and_its_options_are_flags(tmp_path):
    test, environment = [*KARATE, "--null", "cm", "--statistic", "held"], os.environ | WITH_PLUGIN
    assert "--gate VALUE" in fewrs("graph", "--help", env=environment).stdout
    assert "needs the option 'gate'" in fewrs(*test, env=environment).stderr
    ended = fewrs(*test, "--gate", tmp_path / "open", "--seconds", 0.001, "--json", env=environment)
    assert json.loads(ended.stdout)["provenance"]["spec"]["statistic"]["seconds"] == 0.001


def test_what_the_data_lacks_is_named():
    plain = fr.read_graph([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    with refused("modularity needs nodes of two colours or more"):
        fr.run(plain, null="cm", statistic="modularity")
    assert fr.run(plain, **TEST).analyses[0]["p_adjusted"] == 1
