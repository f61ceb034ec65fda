"""The outcome of a test."""

import copy
import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from fewrs_ray.core.arrays import Floats
from fewrs_ray.core.records import Analysis, Mixing, Outcome, from_stored
from fewrs_ray.core.spelling import for_python
from fewrs_ray.store import files

if TYPE_CHECKING:
    from os import PathLike

    import pandas as pd
    import pyarrow as pa
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The verdict of a test. Printing it gives the report, and a notebook adds the picture.

    Its fields are the keys of `to_dict()`, of `--json` and of the service's result. The manual's
    page "Reading a result" describes each of them.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> result = fr.run(club, statistic="modularity", seed=0)
    >>> result.significant, round(result.analyses[0]["observed"], 6)
    (['modularity'], 0.358235)
    """

    method: str
    alpha: float
    seed: int
    n_resamples: int
    rank: int
    alternative: str
    normalisation: str
    holdout: int
    stopped_early: bool
    threshold: float | None
    """On the scale of `score`. None when the run stopped before there was one."""
    null_maxima: Floats
    analyses: list[Analysis]
    significant: list[str]
    baselines: dict[str, float]
    mixing: Mixing | None
    data: dict[str, int]
    warnings: list[str]
    provenance: dict[str, Any]
    findings: list[Analysis] = dataclasses.field(default_factory=list)
    """The few significant analyses to read first."""
    guarantee: str = ""

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """The result that `to_dict`, `--json` or the service gave, in this or another release."""
        files.check_stamp(dict(content), "result", "This")
        maxima = np.array(content["null_maxima"], np.float64)
        return from_stored(cls, {**content, "null_maxima": maxima})

    def to_dict(self) -> Outcome:
        """The whole result as plain data, ready for `json.dumps`."""
        return copy.deepcopy(self._content())

    def to_arrow(self) -> "pa.Table":
        """One row for each analysis."""
        from fewrs_ray.report.export import analyses_table

        return analyses_table(self._content())

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each analysis. It needs pandas."""
        return self.to_arrow().to_pandas()

    def to_csv(self, path: "str | PathLike[str]") -> None:
        """One row for each analysis. No cell turns into a formula in a spreadsheet."""
        from fewrs_ray.report.export import analyses_csv

        files.write_text(Path(path), analyses_csv(self._content()))

    def to_html(self, path: "str | PathLike[str]") -> None:
        """Write the self-contained report."""
        from fewrs_ray.report.html import report_html

        # Warnings name options as the report's own command does.
        spell = str if self.provenance.get("command") else for_python
        files.write_text(Path(path), report_html(self._content(), spell=spell))

    def plot(self) -> "Figure":
        """The null distribution, with the threshold and what was observed."""
        from fewrs_ray.report.plots import plot_result

        return plot_result(self._content())

    def __repr__(self) -> str:
        from fewrs_ray.report.text import report_text

        return report_text(self._content(), with_warnings=True, spell=for_python)

    def _repr_html_(self) -> str:
        from fewrs_ray.report.html import notebook_html

        return notebook_html(self._content())

    def _content(self) -> Outcome:
        content = files.stamp("result") | vars(self) | {"null_maxima": self.null_maxima.tolist()}
        return cast(Outcome, content)
