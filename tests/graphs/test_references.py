"""Known answers: the public table of values, and graphs on which a statistic must refuse."""

import dataclasses

import numpy as np
import pyarrow as pa
import pytest

import fewrs_ray as fr
from tests.graphs.naive import graph_of
from tests.refusals import refused
from validation.studies.graph_references import analysis_of, references


def test_every_observed_value_of_the_table_holds(public_data):
    checked = 0
    for name, graph, options, rows in references():
        result = fr.run(
            graph, alpha=0.5, n_resamples=2, sweeps=0.1 if "cm" in name else None, **options
        )
        for row in rows:
            observed = analysis_of(row, result)["observed"]
            assert observed == pytest.approx(float(row["observed"]), rel=1e-9), row
            checked += 1
    assert checked == 238


def test_the_feed_forward_loop_of_e_coli(public_data):
    graph = fr.read_graph(public_data / "reference" / "ecoli.csv", directed=True)
    rows = {row["name"]: row for row in fr.run(graph, statistic="triads", seed=0).findings}
    loop = rows["030T feed-forward loop"]
    assert loop["observed"] == 40
    assert loop["null_mean"] == pytest.approx(7.6, abs=0.5)


def directed(edges, colours):
    return dataclasses.replace(graph_of(edges, colours), directed=True)


KITE = graph_of("01 12 02 23 34 13", "aabbb")
SIMPLE = fr.ConfigurationModel(simple=True)


@pytest.mark.parametrize(
    ("graph", "statistic", "null", "message"),
    [
        (KITE, "triads", None, "a directed graph. Give --directed"),
        (KITE, "reciprocity", None, "a directed graph"),
        (directed("01 12 20", "aaa"), "clustering", None, "undirected.*--statistic triads"),
        (directed("01 12 12", "aaa"), "triads", None, "--simplify"),
        (graph_of("01 12 22", "aaa"), "transitivity", None, "--simplify"),
        (KITE, "transitivity", "cm", "resamples with no loop.*--simple"),
        (KITE, "rich_club", "polaris", "resamples with no loop.*--simple"),
        (graph_of("01 23", "aaaa"), "transitivity", None, "two neighbours"),
        (graph_of("01 02 03", "aaaa"), "rich_club", None, "above the lowest"),
        (graph_of("01 12 23 30", "aaaa"), "assortativity", None, "0/0"),
        (graph_of("00 11", "aa"), "distance", "cm", "is a loop"),
        (graph_of("01 12", "aaa"), "colour_pairs", None, "two colours"),
        (graph_of("01 12", range(301)), "colour_pairs", None, "at most 300 colours"),
        (KITE, "modularity", "polaris", "keeps"),
        (KITE, "distance", "labels", "keeps"),
        (directed("01 10 12", "aaa"), "reciprocity", fr.Polaris(keep_mutual=True), "keeps"),
    ],
)
def test_what_a_statistic_cannot_answer_is_refused(graph, statistic, null, message):
    with refused(message):
        fr.run(graph, statistic=statistic, null=null)


def test_distance_refuses_too_much_work_before_any_resample():
    nodes = np.arange(320_000)
    ring = fr.Graph(np.c_[nodes, np.roll(nodes, 1)], 0 * nodes, pa.array(nodes), ("a",))
    with refused("at most 100,000,000,000"):
        fr.run(ring, statistic="distance", null=lambda graph, rng: pytest.fail("resampled"))


def test_a_club_that_no_resample_changes_scores_0():
    everyone = fr.run(KITE, statistic="rich_club", n_resamples=59, seed=0).analyses[0]
    assert (everyone["name"], everyone["score"], everyone["z"]) == ("degree > 0", 0, None)


def test_homophily_ignores_direction_and_modularity_warns_of_circles():
    arcs = dataclasses.replace(KITE, directed=True)
    one, other = (fr.run(g, null="labels", statistic="homophily", seed=0) for g in (KITE, arcs))
    assert one.analyses == other.analyses
    assert any("both ends" in warning for warning in other.warnings)
    assert "circular" in fr.run(arcs, statistic="modularity", n_resamples=59).warnings[0]


def test_homophily_asks_which_attribute_holds_the_colours():
    unchosen = dataclasses.replace(KITE, colours=[0] * 5, colour_names=("not chosen",))
    with refused("--label-column"):
        fr.run(unchosen, null=SIMPLE, statistic="homophily")
