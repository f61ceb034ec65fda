"""A C-score test against vegan's, and pair counts against SciPy's sparse product.

Two chains count as equally mixed when they leave as few ones in place. vegan needs `Rscript`.
"""

import os
import statistics
import subprocess
from functools import partial
from pathlib import Path

import numpy as np

import fewrs_ray as fr
from benchmarks.harness import (
    in_turns,
    print_header,
    print_row,
    public_data,
    seconds_of,
    use_one_core,
)
from fewrs_ray.core.protocols import no_tick

_RESAMPLES = 99
_TURNS = 3
_STATES = 80
_MOST_EXCESS = 0.005
"""Of the share of ones that a chain leaves in place, over what a far longer one does."""


def vegan(path: Path, work: str, side: str, trades: int, resamples: int) -> list[float]:
    script = Path(__file__).parent / "peer_scripts" / "c_score.R"
    command = ["Rscript", *map(str, (script, path, work, side, trades, resamples))]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return [float(word) for word in subprocess.check_output(command, env=one_thread).split()]


def our_overlaps(data: fr.Transactions) -> list[float]:
    """The share of ones that stay in place over 1, 2, ... sweeps."""
    chain, rng, drawn = fr.GMMT().prepare(data).start(None), np.random.default_rng(0), []
    for _ in range(_STATES):
        chain.advance(1, rng, no_tick)
        drawn.append(set(zip(*chain.data().to_sparse().nonzero(), strict=True)))
    return [
        statistics.mean(map(len, map(set.intersection, drawn, drawn[lag:]))) / len(data.items)
        for lag in range(1, _STATES // 2 + 1)
    ]


def least_mixed(overlaps: list[float], long_run: float) -> int:
    return next(lag for lag, share in enumerate(overlaps, 1) if share <= long_run + _MOST_EXCESS)


def c_score_test() -> None:
    path = public_data() / "reference" / "laml-all.csv"
    data = fr.read_transactions(path, items="rows")
    overlaps = our_overlaps(data)
    long_run = statistics.mean(overlaps[-10:])
    sweeps = least_mixed(overlaps, long_run)
    trades = {
        side: step * least_mixed(vegan(path, "overlap", side, step, _STATES), long_run)
        for side, step in (("sites", 100), ("items", 4000))
    }
    side = min(trades, key=lambda side: vegan(path, "chain", side, trades[side], 30))
    print(f"\nA long chain leaves {long_run:.4f} of the ones in place.")
    print(f"As mixed: {sweeps} of our sweeps, and {trades[side]:,} of vegan's trades of {side}.")

    test = partial(fr.run, data, statistic=fr.CScore(), n_resamples=_RESAMPLES, workers=1, seed=0)
    (ours,) = test(null=fr.GMMT()).analyses
    turns = []
    for _ in range(_TURNS):
        whole, observed, mean = vegan(path, "test", side, trades[side], _RESAMPLES)
        (chain,) = vegan(path, "chain", side, trades[side], _RESAMPLES)
        lengths = (seconds_of(partial(test, null=fr.GMMT(), sweeps=n)) for n in (sweeps, None))
        turns.append((whole, chain, *lengths))
    whole, chain, *lengths = np.median(turns, axis=0)
    assert np.isclose(observed, ours["observed"])
    print(f"Null means: {ours['null_mean']:.4f}, and vegan's {mean:.4f}.")
    print(f"vegan's test takes {whole:.2f} s, and its chain alone {chain:.2f} s.")
    print_header("Our test", "Seconds", "Times vegan's test", "Times its chain alone")
    for label, seconds in zip(("equally mixed", "default length"), lengths, strict=True):
        print_row([label, f"{seconds:.3f}", f"{whole / seconds:.1f}", f"{chain / seconds:.1f}"])


def pair_counts() -> None:
    """SciPy is handed the chosen columns, and is not asked for a dense result."""
    data = fr.read_transactions(public_data() / "transactions" / "retail.dat.gz")
    commonest = np.argsort(-data.supports, stable=True)[:1000]
    matrix = data.to_sparse()[:, commonest].astype(np.int32)
    matrix.indices, matrix.indptr = (a.astype(np.int32) for a in (matrix.indices, matrix.indptr))
    chosen = fr.Transactions(matrix.indptr, matrix.indices, tuple(map(str, commonest)))
    evaluator = fr.Pairs().prepare(chosen, fr.GMMT(), "two-sided")
    ours, scipys = partial(evaluator.evaluate, chosen, no_tick), lambda: matrix.T @ matrix
    assert np.array_equal(ours(), scipys().toarray()[np.tril_indices(len(commonest), -1)])
    our_time, scipy_time = in_turns(ours, scipys, turns=31)
    print_header("Pairs", "Ours, ms", "SciPy, ms", "Times faster")
    times = (f"{1e3 * seconds:.1f}" for seconds in (our_time, scipy_time))
    print_row([f"{len(ours()):,}", *times, f"{scipy_time / our_time:.1f}"])


if __name__ == "__main__":
    use_one_core()
    pair_counts()
    c_score_test()
