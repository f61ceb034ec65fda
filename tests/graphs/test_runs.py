"""Whole tests of graphs, with default settings, whose answers are known."""

import csv

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.core.protocols import no_tick
from tests.graphs.naive import graph_of, random_graph

NULLS = {"cm": fr.ConfigurationModel, "polaris": fr.Polaris}


def run(graph, null, **options):
    return fr.run(graph, null=null, statistic=fr.Homophily(), seed=0, **options)


def public_case(folder, name, null):
    with (folder / "expected.csv").open() as file:
        row = next(r for r in csv.DictReader(file) if (r["name"], r["null"]) == (name, null))
    return fr.read_graph(folder / row["file"], labels=folder / row["labels"]), row


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("chain", ["swap", "reshuffle"])
@pytest.mark.parametrize("name", ["citeseer", "brexit", "phy_citations"])
def test_public_graphs_give_their_known_values(public_data, name, chain, null):
    """The validation's `paper_tables` holds com-dblp to the same marks."""
    graph, row = public_case(public_data, name, null)
    result = run(graph, NULLS[null](), chain=chain)
    (analysis,) = result.analyses
    assert analysis["observed"] == pytest.approx(float(row["observed"]), abs=1e-6)
    assert abs(analysis["null_mean"] - float(row["null_mean"])) <= float(row["tolerance"])
    assert analysis["significant"] == (row["significant"] == "yes")
    assert result.mixing["drifting"] is False


def test_the_slowest_public_chain_has_mixed_halfway_even_with_no_hub(public_data):
    graph, row = public_case(public_data, "brexit", "polaris")
    half = fr.Polaris().prepare(graph).default_sweeps / 2
    mean = run(graph, fr.Polaris(), sweeps=half, start="observed").analyses[0]["null_mean"]
    assert abs(mean - float(row["null_mean"])) <= float(row["tolerance"])
    assert run(graph, fr.Polaris(), sweeps=4, start="observed").mixing["drifting"] is True
    assert run(graph, fr.Polaris(), chain="reshuffle", sweeps=2).mixing["drifting"] is True


@pytest.mark.parametrize("null", [fr.ConfigurationModel(), fr.Polaris()], ids=repr)
def test_the_default_length_depends_only_on_what_the_null_preserves(null):
    sampler = null.prepare(random_graph(0, 300, 5000, 3))
    assert np.log(5000) + 1 < sampler.default_sweeps < 4 * np.log(5000), "crowding should count"
    chain = sampler.start(None)
    for seed in range(10):
        chain.advance(5, np.random.default_rng(seed), no_tick)
        assert null.prepare(chain.data()).default_sweeps == sampler.default_sweeps


def test_the_default_length_grows_with_the_graph():
    graph = graph_of(np.arange(100_000).reshape(-1, 2), np.repeat(["red", "blue"], 50_000))
    (analysis,) = run(graph, fr.ConfigurationModel()).analyses
    assert analysis["observed"] == 1
    assert analysis["null_mean"] == pytest.approx(0.5, abs=4 * np.sqrt(0.25 / 50_000 / 59))


@pytest.mark.parametrize("null", NULLS.values())
def test_a_star_has_no_move_and_says_so(null):
    result = run(graph_of("01 02 03 04", "aabab"), null(simple=True))
    assert result.analyses[0]["p_adjusted"] == 1
    assert any("No move is possible" in warning for warning in result.warnings)


def test_a_graph_with_no_move_is_not_said_to_be_alone_in_its_null():
    result = run(graph_of("02 03 04 14 24 25", "aabbcc"), fr.Polaris(simple=True))
    (warning,) = result.warnings
    assert "No move is possible" in warning
    assert "one graph" not in warning


@pytest.mark.parametrize("null", NULLS.values())
def test_one_colour_gives_homophily_one_and_a_note(null):
    result = run(graph_of("01 12", "rrr"), null())
    assert (result.analyses[0]["observed"], result.analyses[0]["p_adjusted"]) == (1, 1)
    assert any("one colour" in warning for warning in result.warnings)
