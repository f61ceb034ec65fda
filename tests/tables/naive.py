"""Subgroup discovery by listing everything, and by reading descriptions back."""

import math
import operator
import re
from collections import defaultdict
from fractions import Fraction
from itertools import combinations

import numpy as np
import pyarrow as pa

from fewrs_ray.tables.data import Table
from fewrs_ray.tables.nulls import Permutation
from fewrs_ray.tables.statistics import Subgroups

_COMPARISONS = {"=": operator.eq, "<": operator.lt, ">=": operator.ge}
TURN = {"greater": operator.pos, "less": operator.neg, "two-sided": abs}
ALTERNATIVES = list(TURN)


def table_of(target, *, numeric=False, strata=None, **columns):
    def typed(values):
        text = any(isinstance(value, str) for value in values)
        return pa.array(values, pa.string() if text else pa.float64())

    columns = {name: typed(values) for name, values in columns.items()}
    strata = None if strata is None else np.unique(strata, return_inverse=True)[1]
    return Table(pa.table(columns), np.array(target), "y", numeric=numeric, strata=strata)


def evaluator_of(table, alternative="greater", **options):
    return Subgroups(**options).prepare(table, Permutation(), alternative)


def random_table(seed, n_rows, n_columns, n_values=6):
    """Text and numbers with ties and missing values, a copied column, and skewed repeats."""
    rng = np.random.default_rng(seed)
    columns = {}
    for index in range(n_columns):
        values = rng.integers(0, rng.integers(2, n_values + 1), n_rows).tolist()
        values = [f"v{value}" for value in values] if rng.random() < 0.4 else values
        absent = rng.random(n_rows) < rng.choice([0, 0.2])
        columns[f"c{index}"] = [None if a else v for a, v in zip(absent, values, strict=True)]
    if rng.random() < 0.3:
        columns["copy"] = columns["c0"]
    if rng.random() < 0.4:
        rows = np.minimum(rng.geometric(0.08, n_rows), n_rows) - 1
        columns = {name: [values[row] for row in rows] for name, values in columns.items()}
    target = rng.random(n_rows) < rng.uniform(0.1, 0.9)
    target[:2] = True, False
    return table_of(target, **columns)


def rows_of(table, description):
    """The rows that a description selects, by its words alone."""
    rows = set(range(len(table.target)))
    for condition in description.split(" and "):
        name, relation, text = re.fullmatch(r"(\S+) (=|<|>=|is) (.+)", condition).groups()
        values = table.columns[name].to_pylist()
        if relation == "is":
            rows &= {row for row, value in enumerate(values) if value is None}
        else:
            wanted = text if table.columns[name].type == pa.string() else float(text)
            holds = _COMPARISONS[relation]
            rows = {row for row in rows if values[row] is not None and holds(values[row], wanted)}
    return frozenset(rows)


def conditions_of(table, cuts):
    for name in table.columns.column_names:
        present = sorted(value for value in table.columns[name].to_pylist() if value is not None)
        distinct = sorted(set(present))
        yield f"{name} is missing"
        if table.columns[name].type == pa.string():
            yield from (f"{name} = {value}" for value in distinct)
        elif len(distinct) <= 2:
            yield from (f"{name} = {value:g}" for value in distinct)
        else:
            quantiles = [present[k * len(present) // (cuts + 1)] for k in range(1, cuts + 1)]
            points = {max(quantile, distinct[1]) for quantile in quantiles}
            for point in distinct[1:] if len(distinct) <= cuts + 1 else points:
                yield from (f"{name} < {point:g}", f"{name} >= {point:g}")


def all_subgroups(table, depth, cuts):
    """The rows of each conjunction that has some and uses no column twice in one direction."""
    covers = {words: rows_of(table, words) for words in conditions_of(table, cuts)}
    useful = [words for words, rows in covers.items() if len(rows) < len(table.target)]
    return {
        frozenset(chosen): rows
        for length in range(1, depth + 1)
        for chosen in combinations(useful, length)
        if len({tuple(words.split()[:2]) for words in chosen}) == length
        and (rows := frozenset.intersection(*(covers[words] for words in chosen)))
    }


def expectations(table):
    """For each row, the exact mean outcome of its stratum."""
    strata = [0] * len(table.target) if table.strata is None else table.strata.tolist()
    outcomes = defaultdict(list)
    for stratum, value in zip(strata, table.target.tolist(), strict=True):
        outcomes[stratum].append(Fraction(value))
    means = {stratum: sum(values) / len(values) for stratum, values in outcomes.items()}
    return [means[stratum] for stratum in strata]


def qualities(table, covers, size_power=1):
    """Of each set of rows. Sums are exact, and only the power of the size is rounded."""
    pairs = zip(table.target.tolist(), expectations(table), strict=True)
    residuals = [Fraction(value) - mean for value, mean in pairs]
    denominator = math.lcm(*(residual.denominator for residual in residuals))
    whole = [int(residual * denominator) for residual in residuals]

    def quality(rows):
        total = Fraction(sum(whole[row] for row in rows), denominator * len(whole))
        return float(total) * (len(rows) / len(whole)) ** (size_power - 1)

    return {rows: quality(rows) for rows in set(covers)}
