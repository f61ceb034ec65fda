"""The public data sets, what the paper says of them, and what long chains say."""

import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import fewrs_ray as fr
from validation.study import Skipped

NULLS = {
    "cm": fr.ConfigurationModel(),
    "polaris": fr.Polaris(),
    "gmmt": fr.GMMT(),
    "alice": fr.Alice(),
}

_GRAPHS = {
    "citeseer": ("citeseer.tsv", "citeseer_labels.tsv"),
    "brexit": ("brexit.tsv", "brexit_labels.tsv"),
    "phy_citations": ("phy_citations.tsv.gz", "phy_citations_labels.tsv"),
    "com-dblp": ("com-dblp.ungraph.txt.gz", "com-dblp_labels.tsv.gz"),
}
_BASKETS = {
    "foodmart": ("foodmart.dat", 0.0003),
    "chess": ("chess.dat", 0.8),
    "mushroom": ("mushroom.dat", 0.3),
    "BMS1": ("BMS1.dat", 0.001),
    "retail": ("retail.dat.gz", 0.002),
    "connect": ("connect.dat.gz", 0.8),
    "covtype": ("covtype.dat.gz", 0.1),
}


@dataclass(frozen=True)
class Reference:
    name: str
    null: str
    observed: float
    paper_mean: float
    paper_threshold: float
    long_run_mean: float | None = None
    """From long chains of a separate sampler, with another miner."""
    tolerance: float = 0
    """At least four standard errors of the mean of 59 mixed resamples."""

    @property
    def label(self) -> str:
        return f"{self.name}, {self.null}"


REFERENCES = [
    Reference("citeseer", "cm", 0.720652, 0.183, 0.2, 0.1825, 0.0045),
    Reference("citeseer", "polaris", 0.720652, 0.728, 0.738, 0.728, 0.003),
    Reference("brexit", "cm", 0.966101, 0.506, 0.516, 0.5065, 0.0025),
    Reference("brexit", "polaris", 0.966101, 0.85, 0.854, 0.851, 0.002),
    Reference("phy_citations", "cm", 0.171427, 0.11, 0.112, 0.1095, 0.001),
    Reference("phy_citations", "polaris", 0.171427, 0.161, 0.162, 0.1609, 0.001),
    Reference("com-dblp", "cm", 0.775052, 0.524, 0.525, 0.523, 0.0015),
    Reference("com-dblp", "polaris", 0.775052, 0.762, 0.763, 0.7627, 0.001),
    Reference("foodmart", "gmmt", 4247, 2221.9, 2266, 2222, 15),
    Reference("foodmart", "alice", 4247, 2228.9, 2279, 2228, 17),
    Reference("chess", "gmmt", 8227, 6187.6, 6332, 6185, 40),
    Reference("chess", "alice", 8227, 6188.1, 6401, 6178, 42),
    Reference("mushroom", "gmmt", 1869, 932.3, 949, 929.3, 4),
    Reference("mushroom", "alice", 1869, 928.1, 941, 929, 4),
    Reference("BMS1", "gmmt", 3991, 1808.6, 1905, 1810, 24),
    Reference("BMS1", "alice", 3991, 1618.5, 1654, 1454, 15),
    Reference("retail", "gmmt", 2691, 2918.1, 2950, 2993, 14),
    Reference("retail", "alice", 2691, 2352.7, 2376, 2346, 10),
    Reference("connect", "gmmt", 533_975, 421_387.5, 431_110, 382_200, 1500),
    Reference("connect", "alice", 533_975, 385_061.6, 388_014, 381_800, 1500),
    Reference("covtype", "gmmt", 2020, 1884.6, 1895),
    Reference("covtype", "alice", 2020, 1928.0, 1934),
]


@lru_cache(maxsize=1)
def load(name: str) -> Any:
    if name in _GRAPHS:
        edges, labels = (path_of("graphs", file) for file in _GRAPHS[name])
        return fr.read_graph(edges, labels=labels)
    return fr.read_transactions(path_of("transactions", _BASKETS[name][0]))


def mushroom_table() -> fr.Table:
    return fr.read_table(path_of("tables", "agaricus-lepiota.data"), target="1", positive="p")


def paper_test(name: str, null: str, **statistic: Any) -> dict[str, Any]:
    """The null and the statistic of the paper, as options of `fr.run`."""
    if name in _GRAPHS:
        return {"null": NULLS[null], "statistic": fr.Homophily(**statistic)}
    counts = fr.FrequentItemsets(min_support=_BASKETS[name][1], **statistic)
    return {"null": NULLS[null], "statistic": counts}


def path_of(kind: str, file: str) -> Path:
    folder = os.environ.get("FEWRS_DATA")
    if not folder:
        raise Skipped("it needs the public data sets. Set FEWRS_DATA to their folder.")
    if not (path := Path(folder, kind, file)).is_file():
        raise Skipped(f"FEWRS_DATA has no {kind}/{file}.")
    return path
