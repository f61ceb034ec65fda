"""Every built-in pair of a null and a statistic, through every front end and every report."""

import html
import itertools
import re
import shlex

import pytest

import fewrs_ray as fr
from fewrs_ray import catalogue
from fewrs_ray.core.declarations import options_of
from tests.cli.command import EXAMPLES, as_json

KARATE = {"kind": "graph", "file": "karate.csv", "labels": "karate-clubs.csv"}
SAMPLES = {
    "graph": [KARATE, KARATE | {"directed": True}],
    "transactions": [{"kind": "transactions", "file": "baskets.csv"}],
    "table": [{"kind": "table", "file": "customers.csv", "target": "churned"}],
}
NEEDED = {"min_count": 40}
QUICK = {"alpha": 0.3, "n_resamples": 5, "seed": 1}
PAIRS = [
    (kind, null, statistic)
    for kind in catalogue.KINDS
    for null, statistic in itertools.product(
        *(catalogue.of_kind(role, kind, plug_ins=False) for role in catalogue.ROLES)
    )
]
SENSELESS = {
    ("polaris", "modularity"),
    ("polaris", "colour_pairs"),
    *(("labels", name) for name in ["triads", "reciprocity", "transitivity", "clustering"]),
    *(("labels", name) for name in ["assortativity", "distance", "rich_club"]),
}


def described(kind, null, statistic):
    declared = catalogue.find("statistic", statistic)
    simple = declared.recommended_null.get("simple") and "simple" in options_of(
        catalogue.find("null", null)
    )
    sample = next(
        one for one in SAMPLES[kind] if all(need.is_met(read(one)) for need in declared.needs)
    )
    return sample, {
        "null": {"name": null} | ({"simple": True} if simple else {}),
        "statistic": {"name": statistic}
        | {k: v for k, v in NEEDED.items() if k in options_of(declared)},
    }


def located(sample):
    files = {name: EXAMPLES / sample[name] for name in sample.keys() & {"file", "labels"}}
    return (options := sample | files).pop("file"), options


def read(sample):
    path, options = located(sample)
    return catalogue.reader(options.pop("kind"))(path, **options)


@pytest.mark.parametrize(("kind", "null", "statistic"), PAIRS)
def test_a_pair_gives_one_result_everywhere(kind, null, statistic, client, http, tmp_path):
    sample, test = described(kind, null, statistic)
    path, options = located(sample)
    dataset = client.upload(path, **options)
    if (null, statistic) in SENSELESS:
        for run, data in ((fr.run, read(sample)), (client.run, dataset)):
            with pytest.raises(fr.InputError, match=f"{null} keeps .* could find nothing"):
                run(data, **test)
        return
    result = fr.run(read(sample), **test, **QUICK)
    job = client.submit(dataset, **test, **QUICK)
    served = client.result(job)

    report = http.get(f"/v1/jobs/{job}/report").raise_for_status().text
    shown = re.search(r'<pre id="command">(.*?)</pre>', report, re.DOTALL)[1]
    program, *words = shlex.split(html.unescape(re.sub("<[^>]*>", "", shown)))
    assert program == "fewrs"
    typed = as_json(*(EXAMPLES / word if word.endswith(".csv") else word for word in words))
    for key in ("analyses", "findings", "null_maxima", "threshold"):
        assert typed[key] == served.to_dict()[key] == result.to_dict()[key]

    verdict = " ".join(repr(result).partition("\n\n")[0].split())
    for page in (report, result._repr_html_(), http.get(f"/jobs/{job}").text):
        assert verdict in html.unescape(page)
    assert result.plot().axes
    assert len(http.get(f"/v1/jobs/{job}/result.csv").text.splitlines()) == 1 + len(
        result.to_arrow()
    )


def test_every_component_describes_itself():
    for role in catalogue.ROLES:
        for name, component in catalogue.built_in(role).items():
            assert getattr(fr, component.__name__) is component
            assert component.title, name
            assert all(option.help for option in options_of(component).values()), name
            assert role == "null" or component.recommended_null, name


def test_a_list_of_statistics_and_a_reuse_with_pooled_scores(client):
    club = read(KARATE)
    test = {"statistic": [fr.Clustering(), {"name": "distance"}], "seed": 0, "n_resamples": 59}
    job = client.submit(club, **test, holdout=10)
    assert client.result(job).normalisation == "standard"
    again = client.result(client.submit(reuse=job, normalisation="pooled"))
    assert again.analyses == fr.run(club, **test).analyses


def test_sequential_stops_on_ray_where_it_does_on_threads(client):
    test = {
        "null": "cm",
        "statistic": fr.Homophily(top_nodes=12),
        "method": "sequential",
        "seed": 2,
    }
    served, local = client.run(read(KARATE), **test), fr.run(read(KARATE), **test)
    assert (served.n_resamples, served.analyses) == (local.n_resamples, local.analyses)


def test_a_reuse_lists_more_without_voiding_the_guarantee(client):
    job = client.submit(read(SAMPLES["table"][0]), statistic=fr.Subgroups(top=2), seed=0)
    assert len(client.result(job).analyses) == 2
    longer = client.result(client.submit(reuse=job, statistic=fr.Subgroups(top=50)))
    assert (len(longer.analyses), longer.warnings) == (50, client.result(job).warnings[:-1])
