"""The homophily of each of the 10 nodes of highest degree, at alpha 0.05.

The paper gives these only as figures, with no numbers. The marks are therefore a direct count
from the adjacency matrix, and that `polaris`, which keeps the colour mixing, explains more.
"""

import numpy as np

import fewrs_ray as fr
from validation import marks
from validation.public import load, paper_test
from validation.study import Findings, Setting, Table

_TOP = 10


def run(setting: Setting) -> Findings:
    checks = []
    table = Table(["Test", "Mean observed", "Mean null mean", "Significant", "With step-down"])
    for name in setting.pick(quick=["citeseer"], full=["citeseer", "brexit", "phy_citations"]):
        graph, null_means = load(name), {}
        for null in ("cm", "polaris"):
            label, test = f"{name}, {null}", paper_test(name, null, top_nodes=_TOP)
            result, _ = setting.test(label, graph, step_down=True, **test)
            observed = {row["name"]: row["observed"] for row in result.analyses}
            null_means[null] = float(np.mean(result.to_arrow()["null_mean"].to_numpy()))
            single = sum(row["score"] > result.null_maxima.max() for row in result.analyses)
            mean = float(np.mean(list(observed.values())))
            table.add(label, mean, null_means[null], int(single), len(result.significant))
            checks.append(marks.holds(f"{label}: equals a direct count", observed == _count(graph)))
        checks.append(
            marks.holds(f"{name}: polaris expects more", null_means["polaris"] > null_means["cm"])
        )
    return Findings(checks, [table])


def _count(graph: fr.Graph) -> dict[str, float]:
    adjacency, shares = graph.to_sparse(), {}
    for node in np.argsort(-adjacency.sum(axis=1), kind="stable")[:_TOP]:
        links = adjacency[[node]].toarray()[0]
        alike = links[graph.colours == graph.colours[node]]
        shares[graph.node_names[node].as_py()] = alike.sum() / links.sum()
    return shares
