"""The `fewrs` command as a user meets it: from file to verdict, its start, and two workers.

python -m benchmarks.commands [verdicts] [small] [start] [workers]
"""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import fewrs_ray as fr
from benchmarks.harness import in_turns, print_header, print_row, public_data, seconds_of
from fewrs_ray.engines import launcher
from fewrs_ray.transactions.sampling.gmmt import MatrixSampler

FEWRS = Path(sys.executable).with_name("fewrs")
SCRIPTS = Path(__file__).with_name("peer_scripts")
EXAMPLES = Path(__file__).parents[1] / "examples"


def on_one_core(*command: object, **environment: str) -> str:
    pin = partial(os.sched_setaffinity, 0, {max(os.sched_getaffinity(0))})
    return subprocess.check_output(
        list(map(str, command)),
        text=True,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
        preexec_fn=pin,
    )


def graph_files(name: str) -> list[Path]:
    folder = public_data() / "graphs"
    labels = next(folder.glob(f"{name}_labels*"))
    return [next(folder.glob(f"{name}.*")), labels]


def small() -> None:
    verdicts(only_small=True)


def verdicts(only_small: bool = False) -> None:
    """Ours also runs a hub chain and evaluates 16 chains halfway, which the scripts do not."""
    print_header("Whole test", "Ours, s", "Peers' script, s", "Ratio")

    def compare(title: str, ours: list[object], theirs: list[object]) -> None:
        on_one_core(FEWRS, *ours, "--alpha", 0.5)  # Fills the kernels' cache.
        works = partial(on_one_core, FEWRS, *ours), partial(on_one_core, *theirs)
        seconds, peer = in_turns(*works, turns=3)
        print_row([title, f"{seconds:.2f}", f"{peer:.1f}", f"{peer / seconds:.1f}"])

    for name in ("citeseer", "brexit", *([] if only_small else ["phy_citations"])):
        edges, labels = graph_files(name)
        ours = ["graph", edges, "--labels", labels, "--null", "cm", "--chain", "swap"]
        sweeps = fr.ConfigurationModel().prepare(fr.read_graph(edges, labels)).default_sweeps
        script = [sys.executable, SCRIPTS / "graph.py", edges, labels, sweeps]
        compare(f"{name}, `cm`", ours, script)
    if only_small:
        return
    for name, support in (("mushroom.dat", 0.3), ("BMS1.dat", 0.001)):
        path = public_data() / "transactions" / name
        ours = ["itemsets", path, "--min-support", support, "--null", "gmmt"]
        # Long rows get extra trades in our sweeps, so the script is asked for as many in all.
        sampler = MatrixSampler(baskets := fr.read_transactions(path))
        trades_a_row = sampler.default_sweeps * len(sampler.schedule.hosts) // baskets.n_rows
        script = [sys.executable, SCRIPTS / "itemsets.py", path, support, trades_a_row]
        compare(f"{name.partition('.')[0]}, `gmmt`", ours, script)
    if python := os.environ.get("FEWRS_PYSUBGROUP_PYTHON"):
        path = public_data() / "tables" / "agaricus-lepiota.data"
        ours = ["subgroups", path, "--target", 1, "--positive", "p", "--depth", 3]
        compare("mushroom, depth 3", ours, [python, SCRIPTS / "subgroups.py", path, 3])


def start() -> None:
    edges, labels = graph_files("citeseer")
    imports = partial(on_one_core, sys.executable, "-c", "import numpy, numba, pyarrow")
    print_header("`fewrs graph` on citeseer", "Ours, s", "Bare imports, s", "Ratio")
    for null in ("cm", "polaris"):
        test = partial(on_one_core, FEWRS, "graph", edges, "--labels", labels, "--null", null)
        ours, bare = in_turns(test, imports, turns=11)
        print_row([f"`{null}`", f"{ours:.2f}", f"{bare:.2f}", f"{ours / bare:.1f}"])

    club = ["graph", EXAMPLES / "karate.csv", "--labels", EXAMPLES / "karate-clubs.csv"]
    baskets = ["itemsets", EXAMPLES / "baskets.csv", "--min-count", 20]
    print_header("First run", "Compiling, s")
    for title, arguments in {
        "graph": [*club, "--null", "polaris"],
        "itemsets, `gmmt`": [*baskets, "--null", "gmmt"],
        "itemsets, `alice`, `--each`": [*baskets, "--null", "alice", "--each"],
        "subgroups": ["subgroups", EXAMPLES / "customers.csv", "--target", "churned"],
    }.items():
        with tempfile.TemporaryDirectory() as cache:
            test = partial(on_one_core, FEWRS, *arguments, NUMBA_CACHE_DIR=cache)
            print_row([title, f"{seconds_of(test) - seconds_of(test):.1f}"])


def workers() -> None:
    edges, labels = graph_files("phy_citations")
    test = partial(fr.run, fr.read_graph(edges, labels), null="polaris", statistic="homophily")
    print_header("phy_citations, `polaris`", "One worker, s", "Two, s", "Ratio")
    for engine in ("threads", "ray"):
        if engine == "ray":
            launcher.start_embedded()
        test(engine=engine, sweeps=2)  # Starts the workers and loads their kernels.
        one, two = in_turns(
            *(partial(test, engine=engine, workers=n, chain="swap") for n in (1, 2))
        )
        print_row([engine, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (verdicts, small, start, workers)}
    if not set(sys.argv[1:]) <= parts.keys():
        raise SystemExit(__doc__)
    compileall.compile_dir(Path(fr.__file__).parent, quiet=1)  # As installing a wheel does.
    for name in sys.argv[1:] or ("verdicts", "start", "workers"):
        parts[name]()
