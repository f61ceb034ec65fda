"""Turns searches of a table into qualities and descriptions."""

import dataclasses
from collections import deque

import numpy as np

from fewrs_ray.core.arrays import AnyArray, Floats, Ints
from fewrs_ray.core.protocols import Evaluator, Observed, Tick
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.findings import BYTES_A_ROW, distinct_hits
from fewrs_ray.tables.language import build_language
from fewrs_ray.tables.search import Search
from fewrs_ray.tables.strata import Strata
from fewrs_ray.tables.targets import Counted, Target, Weighing, Weighted


class SubgroupEvaluator(Evaluator):
    def __init__(
        self,
        table: Table,
        *,
        depth: int,
        cuts: int,
        size_power: float,
        top: int,
        all_variants: bool,
        alternative: str,
    ) -> None:
        self.top, self.all_variants, self.alternative = top, all_variants, alternative
        self.language, self.strata = build_language(table, depth, cuts), Strata(table.strata)
        self.weighing, n_rows = None, len(table.target)
        if table.numeric or table.strata is not None or size_power != 1:
            self.weighing = Weighing(self.language, self.strata, size_power)
        self.search = Search(self.language, self.weighing, two_sided=alternative == "two-sided")
        self.task_bytes = self.search.task_bytes + (alternative == "less") * n_rows
        self.findings_bytes = BYTES_A_ROW * n_rows
        self.nanoseconds = self.search.nanoseconds

    def evaluate(self, data: Table, tick: Tick) -> Floats:
        target = self._target(data)
        return np.array([np.float64(self.search.best(target, tick)) / target.divisor])

    def observe(self, data: Table, tick: Tick) -> Observed:
        target = self._target(data)
        by_depth = self.search.leaders(target, self.top + 1, tick, all_variants=self.all_variants)
        (hits,) = deque(by_depth, maxlen=1)
        facts: dict[str, float] = {"rows": len(data.target), "conditions": len(self.language.sizes)}
        if isinstance(target, Counted):
            widest = int(self.language.sizes[0]) / len(data.target)
            facts |= {"overall_rate": float(data.target.mean()), "widest_condition": widest}
        last = float(hits[-1, kernels.SCORE] / target.divisor) if len(hits) > self.top else None
        observed = self._described(data, target, hits[: self.top], tick)
        return dataclasses.replace(observed, facts=facts, next_score=last)

    def findings(self, data: Table, threshold: float, tick: Tick) -> Observed:
        target = self._target(data)
        hits = distinct_hits(self.search, self.strata, target, threshold, tick)
        return self._described(data, target, hits, tick)

    def _target(self, data: Table) -> Target:
        if self.weighing is not None:
            return Weighted(self.weighing, data.target, self.alternative)
        return Counted(self.language, ~data.target if self.alternative == "less" else data.target)

    def _described(self, data: Table, target: Target, hits: Ints, tick: Tick) -> Observed:
        conjunctions, sizes = hits[:, kernels.CONDITIONS :], hits[:, kernels.ROWS]
        sums = hits[:, kernels.SUM] * (-1 if self.alternative == "less" else 1)
        n_rows, measure = len(data.target), "mean" if data.numeric else "rate"

        def mean_of(values: AnyArray) -> AnyArray:
            by_unit = self.language.sum_by_unit(values.astype(np.float64))
            means: AnyArray = self.language.sums(conjunctions, by_unit, tick) / sizes
            return means

        if isinstance(target, Counted):
            means = (sums + sizes * np.count_nonzero(data.target)) // n_rows / sizes
        else:
            means = mean_of(data.target)
        details = {
            "size": sizes.tolist(),
            measure: means.tolist(),
            f"overall_{measure}": [float(data.target.mean())] * len(hits),
        }
        if data.strata is not None:
            details[f"expected_{measure}"] = mean_of(self.strata.means(data.target)).tolist()
        return Observed(
            names=self.language.describe(conjunctions),
            values=target.scaled(sums, sizes) / target.divisor,
            scores=hits[:, kernels.SCORE] / target.divisor,
            details=details,
            slack=target.slack,
        )
