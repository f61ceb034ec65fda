"""The statistics of graphs travel to Ray's workers, and give there what they give on threads."""

import dataclasses

import pytest

import fewrs_ray as fr
from tests.report.results import karate

ARCS = dataclasses.replace(karate(), directed=True)
OF_ANY_GRAPH = ["assortativity", "distance", "rich_club", "modularity", "colour_pairs"]


@pytest.mark.parametrize(
    ("graph", "statistics"),
    [(karate(), ["transitivity", "clustering"]), (ARCS, ["triads", "reciprocity"])],
)
def test_the_service_gives_the_result_of_threads(client, graph, statistics):
    null = fr.ConfigurationModel(simple=True)
    test = {"statistic": statistics + OF_ANY_GRAPH, "null": null, "n_resamples": 59, "seed": 0}
    assert client.run(graph, **test).analyses == fr.run(graph, **test).analyses
