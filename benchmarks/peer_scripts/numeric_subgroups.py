"""One search of a numeric target by pysubgroup, over the conditions that it is given.

Standard input holds the columns, the target, the conditions in words, the depth and the algorithm.
"""

import json
import math
import re
import sys
import time

import numpy as np
import pandas as pd
import pysubgroup as ps

_MISSING = "?"


def selector(words: str) -> object:
    column, relation, value = re.split(r" (=|<|>=|is) ", words.removeprefix("column "), maxsplit=1)
    if relation in ("=", "is"):
        return ps.EqualitySelector(column, value if relation == "=" else _MISSING)
    ends = (-math.inf, float(value)) if relation == "<" else (float(value), math.inf)
    return ps.IntervalSelector(column, *ends)


def main() -> None:
    columns, target, conditions, depth, algorithm = json.load(sys.stdin)
    table = pd.DataFrame(columns).fillna(_MISSING).assign(target=target)
    selectors, quality = list(map(selector, conditions)), ps.StandardQFNumeric(1)
    task = ps.SubgroupDiscoveryTask(table, ps.NumericTarget("target"), selectors, quality, 1, depth)
    search = ps.Apriori(use_numba=False) if algorithm == "Apriori" else getattr(ps, algorithm)()
    start = time.perf_counter()
    with np.errstate(invalid="ignore"):
        best = search.execute(task).results[0][0]
    print(json.dumps([float(best) / len(table), time.perf_counter() - start]))


if __name__ == "__main__":
    main()
