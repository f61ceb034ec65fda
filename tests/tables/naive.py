"""Subgroup discovery by listing everything, and by reading descriptions back."""

import operator
import re
from fractions import Fraction
from itertools import combinations

import numpy as np
import pyarrow as pa

from fewrs_ray.tables.data import Table

_COMPARISONS = {"=": operator.eq, "<": operator.lt, ">=": operator.ge}
_TURN = {"greater": operator.pos, "less": operator.neg, "two-sided": abs}


def table_of(target, **columns):
    def typed(values):
        text = any(isinstance(value, str) for value in values)
        return pa.array(values, pa.string() if text else pa.float64())

    columns = {name: typed(values) for name, values in columns.items()}
    return Table(pa.table(columns), np.array(target, bool), "y = 1")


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


def quality(table, rows):
    n, positives = len(table.target), int(table.target.sum())
    return (int(table.target[list(rows)].sum()) - Fraction(positives, n) * len(rows)) / n


def score(table, rows, alternative):
    return _TURN[alternative](quality(table, rows))
