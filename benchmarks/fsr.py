"""FewRS's threshold against FSR's from the same resamples, on the paper's five tables.

As in the paper, every description of a subgroup counts, and only the best 100,000 are kept.
"""

import time
from pathlib import Path
from typing import Any, NamedTuple

import fewrs_ray as fr
from benchmarks.harness import print_header, print_row, public_data, use_one_core

TOP = 100_000


class PaperTable(NamedTuple):
    file: str
    depth: int
    options: dict[str, Any]

    def read(self, folder: Path) -> fr.Table:
        return fr.read_table(folder / "tables" / self.file, **self.options)


PAPER_TABLES = {
    "mushroom": PaperTable("agaricus-lepiota.data", 5, {"target": "1", "positive": "p"}),
    "abalone": PaperTable("abalone.data", 5, {"target": "9", "positive": ">=9"}),
    "adult": PaperTable("adult.data.gz", 5, {"target": "15", "positive": ">50K"}),
    "bank": PaperTable("bank-additional-full.csv.gz", 3, {"target": "y", "positive": "yes"}),
    "theorem-prover": PaperTable(
        "theorem-prover.csv.gz", 3, {"target": "57", "positive": "1", "ignore": ["52-56"]}
    ),
}


def main() -> None:
    use_one_core()
    print_header(
        *("Table", "Depth", "Best quality", "FewRS threshold", "FSR threshold", "FSR / FewRS"),
        *("Pass FewRS", "Pass FSR", "Seconds"),
    )
    for name, paper in PAPER_TABLES.items():
        table = paper.read(public_data())
        fr.run(table, null=fr.Permutation(), statistic=fr.Subgroups(depth=1))  # Compiles.
        statistic = fr.Subgroups(depth=paper.depth, top=TOP, all_variants=True)
        start = time.perf_counter()
        result = fr.run(table, null=fr.Permutation(), statistic=statistic, seed=0, workers=1)
        seconds = time.perf_counter() - start
        assert result.threshold is not None
        scores, fsr = [analysis["score"] for analysis in result.analyses], result.baselines["fsr"]
        qualities = [f"{quality:.5f}" for quality in (scores[0], result.threshold, fsr)]
        passing = [f"{len(result.significant):,}", f"{sum(score > fsr for score in scores):,}"]
        ratio = f"{fsr / result.threshold:.2f}"
        print_row([name, paper.depth, *qualities, ratio, *passing, f"{seconds:.1f}"])


if __name__ == "__main__":
    main()
