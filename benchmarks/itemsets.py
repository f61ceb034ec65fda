"""Frequent itemsets on one core: counting, trades, swaps, mixing and memory."""

import csv
import time
import tracemalloc
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean

import fim
import networkit as nk
import numpy as np

import fewrs_ray as fr
from benchmarks.generated import generated_graph
from benchmarks.harness import Work, in_turns, print_header, print_row, public_data, use_one_core
from fewrs_ray.core.protocols import Evaluator, no_tick
from fewrs_ray.native.random import generator_state
from fewrs_ray.transactions.sampling.alice import BagSampler
from fewrs_ray.transactions.sampling.gmmt import MatrixSampler
from fewrs_ray.transactions.sampling.rows import is_dense, start_rows

_PYFIM_MODES = {
    "fpgrowth s": partial(fim.fpgrowth, algo="s"),
    "fpgrowth c": partial(fim.fpgrowth, algo="c"),
    "fpgrowth d": partial(fim.fpgrowth, algo="d"),
    "eclat a": partial(fim.eclat, algo="a"),
    "eclat o": partial(fim.eclat, algo="o"),
}
_COVTYPE_MEANS = {"gmmt": (1036.0, 8.0), "alice": (1155.0, 12.0)}
_SAMPLERS = {"gmmt": MatrixSampler, "alice": BagSampler}
_SWAPS = 2_000_000
_MOST_SWEEPS = 1000


@dataclass
class Case:
    name: str
    path: Path
    min_support: str
    long_run: dict[str, tuple[float, float]]
    """For each null, the mean and how near to it counts as reached: about a resample's spread."""

    def __post_init__(self) -> None:
        self.data = fr.read_transactions(self.path)
        statistic = fr.FrequentItemsets(min_support=float(self.min_support))
        self.counter: Evaluator = statistic.prepare(self.data, fr.GMMT(), "greater")

    @property
    def repeats(self) -> int:
        return 1 if len(self.data.items) > 5_000_000 else 3


def read_cases() -> list[Case]:
    folder, cases = public_data(), {}
    with (folder / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            if row["kind"] == "transactions":
                name = row["name"]
                if name not in cases:
                    cases[name] = Case(name, folder / row["file"], row["min_support"], {})
                cases[name].long_run[row["null"]] = (
                    float(row["null_mean"]),
                    2 * float(row["tolerance"]),
                )
    covtype = Case("covtype", folder / "transactions/covtype.dat.gz", "0.1", _COVTYPE_MEANS)
    return [*cases.values(), covtype]


def counting(cases: list[Case]) -> None:
    print_header("Counting", "Itemsets", "Ours, ms", "pyfim, ms", "Its fastest mode", "Ratio")
    ratios = []
    for case in cases:
        observed = case.counter.observe(case.data, no_tick)
        items = case.data.items.tolist()
        rows = [items[start:stop] for start, stop in pairwise(case.data.offsets.tolist())]
        options = {"supp": -observed.facts["min_count"], "report": "#"}
        count = partial(case.counter.evaluate, case.data, no_tick)
        modes = (partial(mine, rows, **options) for mine in _PYFIM_MODES.values())
        ours, *peers = in_turns(count, *modes, turns=case.repeats)
        peer, mode = min(zip(peers, _PYFIM_MODES, strict=True))
        ratios.append(peer / ours)
        times = f"{1e3 * ours:.2f}", f"{1e3 * peer:.1f}"
        print_row([case.name, f"{observed.values[0]:,.0f}", *times, mode, f"{peer / ours:.1f}"])
    print_row(["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.1f}"])


def networkit_trades(data: fr.Transactions, rounds: int) -> tuple[Work, Work, float]:
    """Its setting up, the same with more rounds, and the trades between two rows in those."""
    graph = nk.Graph(data.n_rows + len(data.item_names), directed=True)
    owners = np.repeat(np.arange(data.n_rows), np.diff(data.offsets))
    graph.addEdges((owners.astype(np.uint64), (data.n_rows + data.items).astype(np.uint64)))

    def run(count: int) -> None:
        nk.randomization.GlobalCurveball(graph, count, False, False).run()

    n_trades = rounds * data.n_rows**2 / graph.numberOfNodes() / 2
    return partial(run, 1), partial(run, 1 + rounds), n_trades


def trades(cases: list[Case], rng: np.random.Generator) -> None:
    print_header("gmmt trades", "Rows held as", "Ours, ns", "NetworKit, ns", "Ratio")
    for case in cases:
        sampler, sweeps = MatrixSampler(case.data), max(4, 10_000_000 // len(case.data.items))
        chain = sampler.start(None)
        chain.advance(1, rng, no_tick)
        *peers, n_trades = networkit_trades(case.data, sweeps)
        advance = partial(chain.advance, sweeps, rng, no_tick)
        seconds, short, long = in_turns(advance, *peers, turns=3 * case.repeats)
        ours, peer = seconds / (sweeps * len(sampler.schedule.hosts)), (long - short) / n_trades
        layout = "bits" if is_dense(case.data) else "lists"
        print_row(
            [case.name, layout, f"{1e9 * ours:.1f}", f"{1e9 * peer:.0f}", f"{peer / ours:.1f}"]
        )


def swaps(cases: list[Case], rng: np.random.Generator) -> None:
    """Only data with rows of unequal length and items of equal support needs any."""
    print_header("alice swaps", "Ones", "Ours, ns", "polaris, ns", "Times as slow")
    for case in cases:
        moves, n_ones = BagSampler(case.data).swaps, len(case.data.items)
        if not moves.n_ones:
            continue
        sweeps, rows = _SWAPS / moves.attempts(1).sum(), start_rows(case.data, None)
        chain = fr.Polaris().prepare(generated_graph(n_ones)).start(None)
        ours, polaris = in_turns(
            partial(moves.run, rows, sweeps, generator_state(rng), no_tick),
            partial(chain.advance, _SWAPS / n_ones, rng, no_tick),
        )
        ours, polaris = ours / moves.attempts(sweeps).sum(), polaris / _SWAPS
        times = f"{1e9 * ours:.1f}", f"{1e9 * polaris:.1f}"
        print_row([case.name, f"{n_ones:,}", *times, f"{ours / polaris:.2f}"])


def time_to_mix(case: Case, null: str, rng: np.random.Generator) -> tuple[str, float]:
    """The sweeps and seconds that a chain takes, judged by the mean of a few."""
    sampler, (mean, near) = _SAMPLERS[null](case.data), case.long_run[null]
    sampler.start(None).advance(1, rng, no_tick)
    chains = [sampler.start(None) for _ in range(2 * case.repeats - 1)]
    sweeps, seconds = 0, 0.0
    arrivals: list[tuple[str, float]] = []
    # Two checks in a row, since a count can pass through its mean on the way.
    while len(arrivals) < 2 and sweeps < _MOST_SWEEPS:
        step, start = max(1 + (null == "alice"), sweeps // 16 * 2), time.perf_counter()
        for chain in chains:
            chain.advance(step, rng, no_tick)
        sweeps, seconds = sweeps + step, seconds + (time.perf_counter() - start) / len(chains)
        count = np.mean([case.counter.evaluate(chain.data(), no_tick) for chain in chains])
        arrivals = [*arrivals, (str(sweeps), seconds)] if abs(count - mean) <= near else []
    return arrivals[0] if len(arrivals) == 2 else (f"over {sweeps}", seconds)


def mixing(cases: list[Case], rng: np.random.Generator) -> None:
    print_header(
        "Chain", "Null", "Sweeps to its long-run mean", "Time, ms", "Default sweeps", "Bytes a one"
    )
    for case in cases:
        for null, make in _SAMPLERS.items():
            sweeps, seconds = time_to_mix(case, null, rng)
            sampler = make(case.data)
            tracemalloc.start()
            chain = sampler.start(None)
            chain.advance(2, rng, no_tick)
            chain.data()
            size = tracemalloc.get_traced_memory()[1] / len(case.data.items)
            tracemalloc.stop()
            cells = sweeps, f"{1e3 * seconds:,.1f}", sampler.default_sweeps, f"{size:.1f}"
            print_row([case.name, null, *cells])


def main() -> None:
    use_one_core()
    nk.setNumberOfThreads(1)
    cases, rng = read_cases(), np.random.default_rng(0)
    counting(cases)
    trades(cases, rng)
    swaps(cases, rng)
    mixing(cases, rng)


if __name__ == "__main__":
    main()
