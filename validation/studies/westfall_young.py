"""FewRS against Westfall-Young (WY) on public data, in time and in verdicts, at alpha 0.05.

WY has 10,000 resamples where one takes a few milliseconds, and 1,000 otherwise. On one analysis
the paper finds the same verdicts. In a family, they may differ near the threshold, so there the
counts have no mark.
"""

from collections.abc import Iterator
from typing import Any

import fewrs_ray as fr
from validation import marks
from validation.public import load, mushroom_table, paper_test
from validation.study import Findings, Setting, Table, threshold_of


def run(setting: Setting) -> Findings:
    checks = []
    titles = (
        f"{what}, {who}" for what in ("Threshold", "Found", "CPU s") for who in ("FewRS", "WY")
    )
    table = Table(["Test", "WY's resamples", *titles])
    for label, data, test, resamples in _cases(setting):
        setting.test("compile", data, alpha=0.5, **test)
        # One seed gives both methods one holdout, and so one scale.
        few, few_seconds = setting.test(label, data, **test)
        many, many_seconds = setting.test(label, data, method="wy", n_resamples=resamples, **test)
        table.add(
            label,
            resamples,
            *(threshold_of(result) for result in (few, many)),
            *(len(result.significant) for result in (few, many)),
            *(round(seconds, 2) for seconds in (few_seconds, many_seconds)),
        )
        if len(few.analyses) == 1:
            checks.append(
                marks.holds(f"{label}: same verdict", few.significant == many.significant)
            )
    return Findings(checks, [table])


def _cases(setting: Setting) -> Iterator[tuple[str, Any, dict[str, Any], int]]:
    most = setting.pick(quick=200, full=10_000)
    for null in ("cm", "polaris"):
        yield f"citeseer, {null}", load("citeseer"), paper_test("citeseer", null), most
    if setting.quick:
        return
    for name, null in [("brexit", "polaris"), ("chess", "gmmt"), ("mushroom", "alice")]:
        yield f"{name}, {null}", load(name), paper_test(name, null), 1_000
    top_nodes = paper_test("citeseer", "cm", top_nodes=10)
    yield "citeseer, cm, top nodes", load("citeseer"), top_nodes, 1_000
    by_size = paper_test("mushroom", "gmmt", by_size=True)
    yield "mushroom, gmmt, by size", load("mushroom"), by_size, 1_000
    subgroups = {"null": fr.Permutation(), "statistic": fr.Subgroups(depth=2, top=100_000)}
    yield "mushroom, subgroups of depth 2", mushroom_table(), subgroups, most
