"""Every reference value for the finches and for leukaemia's commonest genes, under `gmmt`.

Errors are in standard errors. Most means for the finches are exact, from a count of every matrix.
The others are from vegan's curveball, and are taken to be as good as 100 independent draws.
"""

import csv
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.stats import norm

import fewrs_ray as fr
from validation import marks
from validation.public import path_of
from validation.study import Findings, Setting, Table

_FILES = ("darwin-finches.csv", "west-indies-finches.csv", "laml-top.csv")
_PEERS_DRAWS = 100
_MOST_KURTOSIS = 9
"""Beside what the rarity of a count adds. It sets the standard error of a variance."""


def run(setting: Setting) -> Findings:
    checks = []
    table = Table(
        ["File", "Statistic", "Observed", "Null mean", "Reference", "Null sd", "Reference"]
    )
    with path_of("reference", "expected.csv").open() as file:
        every_row = list(csv.DictReader(file))
    draws = setting.pick(quick=500, full=10_000)
    for name in setting.pick(quick=_FILES[:1], full=_FILES):
        data = fr.read_transactions(path_of("reference", name), items="rows")
        found = dict(_analyses(setting, name, data, fr.GMMT(), draws))
        rows = [(row, found[_key(row)]) for row in every_row if row["file"] == name]
        agree = [math.isclose(float(r["observed"]), o["observed"], rel_tol=1e-8) for r, o in rows]
        checks.append(marks.holds(f"{name}: {len(rows)} observed values", all(agree) and agree))
        means, variances = zip(*(_errors(row, ours, draws) for row, ours in rows), strict=True)
        checks += _largest(f"{name}: means", means), _largest(f"{name}: variances", variances)
        for row, ours in rows:
            if not row["analysis"]:
                moments = ours["null_mean"], row["null_mean"], ours["null_std"], row["null_sd"]
                table.add(name, row["statistic"], ours["observed"], *map(float, moments))
        if name == _FILES[0]:
            wrong = dict(_analyses(setting, "control", data, fr.Independent(), 500))
            errors = [_errors(row, wrong[_key(row)], 500)[0] for row, _ in rows if row["analysis"]]
            checks.append(marks.control(_largest("control: means under independent", errors)))
        if name == _FILES[-1]:
            result, _ = setting.test("verdicts", data, statistic=fr.Pairs(), n_resamples=999)
            checks.append(marks.holds("FLT3 avoids TP53", "FLT3, TP53" in result.significant))
            checks.append(
                marks.holds("RUNX1, ASXL1 is not", "RUNX1, ASXL1" not in result.significant)
            )
    return Findings(checks, [table])


def _analyses(
    setting: Setting, case: str, data: fr.Transactions, null: Any, draws: int
) -> Iterator[tuple[frozenset[str], dict[str, Any]]]:
    for statistic in (fr.Pairs(top=1000), [fr.CScore(), fr.NODF()]):
        result, _ = setting.test(case, data, null=null, statistic=statistic, n_resamples=draws)
        for row in result.analyses:
            yield frozenset(row["name"].split(", ")), dict(row)


def _key(row: dict[str, str]) -> frozenset[str]:
    return frozenset((row["analysis"] or row["statistic"]).split(" | "))


def _errors(row: dict[str, str], ours: dict[str, Any], draws: int) -> tuple[float, float]:
    """Of the mean and of the variance. A value that cannot vary must be met exactly."""
    variance = float(row["null_sd"]) ** 2
    noise = 1 / draws + (row["source"] != "exact count") / _PEERS_DRAWS
    of_squares = (_MOST_KURTOSIS - 1) * variance**2 + variance * (row["statistic"] == "pairs")
    return (
        (ours["null_mean"] - float(row["null_mean"])) / (math.sqrt(variance * noise) + 1e-7),
        (ours["null_std"] ** 2 - variance) / (math.sqrt(of_squares * noise) + 1e-7),
    )


def _largest(label: str, errors: Any) -> marks.Check:
    def mark(risk: float) -> marks.Range:
        return 0, float(norm.isf(risk / 2 / len(errors)))

    return marks.Check(f"{label}, largest error", float(np.abs(errors).max()), "chance alone", mark)
