"""Counts of frequent itemsets by size, with the range scores that the paper's text names.

Retail's total is not significant under `gmmt`, yet the paper finds that its size 5 is. Alpha is
0.05, and 0.1 for retail under `alice`.
"""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fewrs_ray.core.seeds import Role
from fewrs_ray.store.folder import read_run
from validation import marks
from validation.public import REFERENCES, load, paper_test
from validation.study import Findings, Setting, Table, threshold_of

_TOTALS = {row.name: row.observed for row in REFERENCES}
_KNOWN_MEAN_OF_SIZE_FIVE = 4.5, 0.55
"""With five standard errors. The unmixed chains that give the paper's verdict lie outside."""


def run(setting: Setting) -> Findings:
    checks = []
    table = Table(["Test", "Significant sizes", "Sizes below their null mean"])
    retail = Table(["Retail", "Size", "Observed", "Null mean", "Score", "Threshold"])
    names = setting.pick(
        quick=["mushroom"], full=["foodmart", "chess", "mushroom", "BMS1", "retail"]
    )
    for name, null in product(names, ("gmmt", "alice")):
        label, test = f"{name}, {null}", paper_test(name, null, by_size=True)
        alpha = 0.1 if label == "retail, alice" else 0.05
        result, _ = setting.test(label, load(name), alpha=alpha, normalisation="range", **test)
        rows = dict(enumerate(result.analyses, 1))
        significant = [size for size, row in rows.items() if row["significant"]]
        below = [size for size, row in rows.items() if row["observed"] < (row["null_mean"] or 0)]
        table.add(label, *(", ".join(map(str, sizes)) or "none" for sizes in (significant, below)))
        # Every null here keeps the supports, and so the number of frequent items.
        checks.append(marks.holds(f"{label}: size 1 is a tie", rows[1]["score"] == 0))
        if not rows[len(rows)]["observed"]:
            total = float(np.sum([row["observed"] for row in rows.values()]))
            checks.append(marks.near(f"{label}: sum over sizes", total, _TOTALS[name], 0))
        for size in range(2, 7) if name == "retail" else ():
            values = (rows[size][key] for key in ("observed", "null_mean", "score"))
            retail.add(null, size, *values, threshold_of(result))
    if setting.quick:
        return Findings(checks, [table])
    chains, mixed_mean = _size_five(setting)
    label = "retail, gmmt: the null mean of size 5, too near the data's 7 to be significant"
    known = marks.known(marks.near(label, mixed_mean, *_KNOWN_MEAN_OF_SIZE_FIVE))
    return Findings([*checks, known], [table, retail, chains])


def _size_five(setting: Setting) -> tuple[Table, float]:
    """Whether the paper's finding is down to chance, or to chains that had not mixed."""
    table = Table(["Retail, gmmt", "Mean total", "Mean of size 5", "Resamples that reach the data"])
    chains: dict[str, dict[str, Any]] = {
        f"sweeps {sweeps}, from the observed data": {"sweeps": sweeps, "start": "observed"}
        for sweeps in (1, 2)
    }
    test, count = paper_test("retail", "gmmt", by_size=True), 150
    chains["defaults"] = {}
    for label, options in chains.items():
        with TemporaryDirectory() as folder:
            result, _ = setting.test(
                label, load("retail"), n_resamples=count, out=folder, **test, **options
            )
            values = read_run(Path(folder)).values(Role.RESAMPLE, count)
        reaching = np.count_nonzero(values[:, 4] >= result.analyses[4]["observed"])
        table.add(label, values.sum(axis=1).mean(), values[:, 4].mean(), f"{reaching} of {count}")
    return table, float(values[:, 4].mean())
