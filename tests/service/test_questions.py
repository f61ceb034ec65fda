"""The page's defaults run, for every question that the data can answer."""

import pyarrow as pa
import pytest

import fewrs_ray as fr
from fewrs_ray.driver.prepare import prepare
from fewrs_ray.spec import JobSpec
from fewrs_server.forms.bodies import Form
from fewrs_server.forms.questions import choices_for
from fewrs_server.http.routes.pages import _job_body
from tests.service.helpers import EXAMPLES

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]
LABELS = {"node": list(range(6)), "club": list("aaabbb"), "floor": list("xyxyxy")}
OF_ANY_GRAPH = {"assortativity", "distance"}
OF_COLOURS = {"homophily", "modularity", "colour_pairs"}
OF_MATRICES = {"itemsets", "each_itemset", "pairs", "c_score", "nodf"}
CASES = {
    "plain": (
        lambda: fr.read_graph(EDGES),
        OF_ANY_GRAPH | {"rich_club", "transitivity", "clustering"},
    ),
    "directed": (
        lambda: fr.read_graph(EXAMPLES / "regulation.csv", directed=True),
        OF_ANY_GRAPH | {"rich_club", "triads", "reciprocity"},
    ),
    "loops": (lambda: fr.read_graph([*EDGES, (0, 0)]), OF_ANY_GRAPH),
    "strata": (
        lambda: fr.read_graph(EDGES, pa.table(LABELS), label_column="club", within="floor"),
        OF_COLOURS,
    ),
    "baskets": (lambda: fr.read_transactions(EXAMPLES / "baskets.csv"), OF_MATRICES),
    "too many pairs": (
        lambda: fr.read_transactions([[f"i{i}", f"c{i % 5}", f"d{i % 7}"] for i in range(1500)]),
        OF_MATRICES,
    ),
    "table": (lambda: fr.read_table(EXAMPLES / "customers.csv", target="churned"), {"subgroups"}),
}


@pytest.mark.parametrize(("read", "answerable"), CASES.values(), ids=CASES)
def test_a_question_runs_as_advised_or_says_what_it_needs(read, answerable):
    data = read()
    questions = choices_for(data)["statistic"]
    assert {name for name, choice in questions.items() if not choice.obstacle} == answerable
    for name, choice in questions.items():
        if choice.obstacle:
            assert "--" in choice.obstacle and "give --null" not in choice.obstacle
            continue
        body = _job_body(Form({k: [v] for k, v in (choice.advice | {"statistic": name}).items()}))
        del body["dataset"]
        assert prepare(data, JobSpec.from_dict(body, data.kind)).spec.options.n_resamples >= 59
