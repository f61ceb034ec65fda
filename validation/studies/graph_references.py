"""Well-known networks against the values of igraph and of a separate sampler.

A null mean's distance is in standard errors: ours, and that of a reference of 200 samples, the
fewest that any had. The mark is for the worst analysis of each test.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scipy.stats import norm

import fewrs_ray as fr
from validation import marks
from validation.public import path_of
from validation.study import Findings, Setting

Row = dict[str, str]

_NULLS = {
    "cm --simple": fr.ConfigurationModel(simple=True),
    "cm --simple --keep-mutual": fr.ConfigurationModel(keep_mutual=True),
    "labels": fr.ShuffledLabels(),
}
_COLOURED = ("karate.csv", "football.csv")
_REFERENCE_SAMPLES = 200


def references() -> Iterator[tuple[str, fr.Graph, dict[str, Any], list[Row]]]:
    """Each test's name, data and options, and its rows of the table."""
    grouped = defaultdict(list)
    with path_of("reference", "expected.csv").open() as table:
        for row in csv.DictReader(table):
            if row["null"] in _NULLS:
                grouped[row["file"], row["statistic"], row["null"]].append(row)
    for (file, statistic, null), rows in grouped.items():
        labels = path_of("reference", file.replace(".", "-labels.")) if file in _COLOURED else None
        graph = fr.read_graph(path_of("reference", file), labels, directed=statistic == "triads")
        yield (
            f"{file}, {statistic}, {null}",
            graph,
            {"statistic": statistic, "null": _NULLS[null]},
            rows,
        )


def analysis_of(row: Row, result: fr.Result) -> dict[str, Any]:
    analyses: list[dict[str, Any]] = [dict(each) for each in result.analyses]
    wanted = row["analysis"]
    if row["statistic"] == "rich_club":  # The table repeats a club for each k that gives it.
        matches = [each for each in analyses if each["degree"] <= int(wanted)][-1:]
    elif row["statistic"] == "colour_pairs":
        pair = set(wanted.split(" | "))
        matches = [each for each in analyses if {each["first"], each["second"]} == pair]
    else:
        matches = [each for each in analyses if each["name"].startswith(wanted)]
    (match,) = matches
    return match


def run(setting: Setting) -> Findings:
    checks = []
    for name, graph, options, rows in references():
        if setting.quick and len(graph.edges) > 1_000:
            continue
        count = setting.pick(quick=59, full=1_000)
        result, _ = setting.test(name, graph, n_resamples=count, **options)
        pairs = [(row, analysis_of(row, result)) for row in rows]
        equal = (math.isclose(a["observed"], float(row["observed"])) for row, a in pairs)
        checks.append(marks.holds(f"{name}: observed", all(equal)))
        worst = max(_standard_errors_apart(row, ours, count) for row, ours in pairs)

        def mark(risk: float, n_rows: int = len(rows)) -> marks.Range:
            return 0, float(norm.isf(risk / n_rows / 2))

        checks.append(marks.Check(f"{name}: null means", worst, "near 0", mark))

    ecoli = fr.read_graph(path_of("reference", "ecoli.csv"), directed=True)
    results = setting.simulate(
        "ecoli", setting.pick(quick=1, full=100), lambda rng: ecoli, statistic="triads"
    )
    found = all("030T feed-forward loop" in result.significant for result in results)
    return Findings([*checks, marks.holds("ecoli: the feed-forward loop, on every seed", found)])


def _standard_errors_apart(row: Row, ours: dict[str, Any], count: int) -> float:
    spread = max(float(row["null_sd"]), ours["null_std"], 1e-8)
    error = spread * math.sqrt(1 / count + 1 / _REFERENCE_SAMPLES)
    return float(abs(ours["null_mean"] - float(row["null_mean"])) / error)
