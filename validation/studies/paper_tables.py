"""The paper's two tables beside ours, with default chains.

The mark for a null mean is the long-run mean of a separate sampler, because some of the paper's
chains had not mixed. Alpha is 0.05, and 0.1 for covtype, which has 22 resamples.
"""

from validation import marks
from validation.public import REFERENCES, load, paper_test
from validation.study import Findings, Setting, Table, drifted, threshold_of

_SMALL = ("citeseer", "mushroom")


def run(setting: Setting) -> Findings:
    checks = []
    means = ["Paper's mean", "Long-run mean", "Our mean", "Paper's threshold", "Our threshold"]
    table = Table(["Test", "m", "Observed", *means, "Significant", "Drifting", "CPU s"])
    for row in REFERENCES:
        if setting.quick and row.name not in _SMALL:
            continue
        alpha = 0.1 if row.name == "covtype" else 0.05
        test = paper_test(row.name, row.null)
        result, seconds = setting.test(row.label, load(row.name), alpha=alpha, **test)
        (ours,) = result.analyses
        table.add(
            row.label,
            result.n_resamples,
            ours["observed"],
            float(row.paper_mean),
            float(row.long_run_mean) if row.long_run_mean else "",
            ours["null_mean"],
            float(row.paper_threshold),
            threshold_of(result),
            ours["significant"],
            drifted(result),
            round(seconds, 1),
        )
        agrees = abs(ours["observed"] - row.observed) < 1e-6 and ours["significant"] == (
            row.observed > row.paper_threshold
        )
        checks.append(marks.holds(f"{row.label}: the paper's value and verdict", agrees))
        if row.long_run_mean:
            label = f"{row.label}: null mean"
            checks.append(
                marks.near(label, ours["null_mean"] or 0, row.long_run_mean, row.tolerance)
            )
    return Findings(checks, [table])
