"""Turns searches of a table into qualities and descriptions."""

import numpy as np

from fewrs_ray.core.arrays import Flags, Floats
from fewrs_ray.core.protocols import Evaluator, Observed, Tick
from fewrs_ray.tables import search_kernels as kernels
from fewrs_ray.tables.data import Table
from fewrs_ray.tables.language import build_language
from fewrs_ray.tables.search import Search


class SubgroupEvaluator(Evaluator):
    def __init__(
        self, table: Table, *, depth: int, cuts: int, top: int, all_variants: bool, alternative: str
    ) -> None:
        self.top, self.all_variants, self.flipped = top, all_variants, alternative == "less"
        self.language = build_language(table, depth, cuts)
        self.search = Search(self.language, two_sided=alternative == "two-sided")
        self.task_bytes = self.search.task_bytes + self.flipped * len(table.target)

    def evaluate(self, data: Table, tick: Tick) -> Floats:
        best = np.float64(self.search.best(self._sought(data), tick))
        return np.array([best / len(data.target) ** 2])

    def observe(self, data: Table, tick: Tick) -> Observed:
        hits = self.search.leaders(
            self._sought(data), self.top + 1, all_variants=self.all_variants, tick=tick
        )
        n_rows, n_positives = len(data.target), int(np.count_nonzero(data.target))
        sizes = hits[:, kernels.POSITIVES] + hits[:, kernels.NEGATIVES]
        positives = hits[:, kernels.NEGATIVES if self.flipped else kernels.POSITIVES]
        qualities = (positives * n_rows - sizes * n_positives) / n_rows**2
        scores, listed, overall_rate = np.abs(qualities), slice(self.top), n_positives / n_rows
        names = self.language.describe(hits[listed, kernels.CONDITIONS :])
        return Observed(
            names=names,
            values=qualities[listed],
            scores=scores[listed],
            details={
                "size": sizes[listed].tolist(),
                "rate": (positives / sizes)[listed].tolist(),
                "overall_rate": [overall_rate] * len(names),
            },
            facts={
                "rows": n_rows,
                "overall_rate": overall_rate,
                "conditions": len(self.language.sizes),
                "widest_condition": int(self.language.sizes[0]) / n_rows,
            },
            next_score=float(scores[-1]) if len(hits) > self.top else None,
        )

    def _sought(self, data: Table) -> Flags:
        return ~data.target if self.flipped else data.target
