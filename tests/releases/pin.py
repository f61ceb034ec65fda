"""Writes the fixtures of the commit that is checked out: `python -m tests.releases.pin`."""

import json
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import fewrs_ray as fr
from tests.releases import surface
from tests.releases.cases import HERE, UPLOADS, data_of, run, run_command, upload_arguments
from tests.servers import serving, wait_until
from tests.service.helpers import EXAMPLES, http_for

ROOT = HERE.parents[1]
LINES_OF_AN_INPUT = 301
EXTENDED = {"n_resamples": 30}
DECIDED_AGAIN = {"alpha": 0.1}

TOP_NODES = {"name": "homophily", "top_nodes": 3}
COUNT = {"name": "itemsets", "min_support": 0.03}
BY_SIZE = {"name": "itemsets", "min_count": 9, "by_size": True}
EACH = {"name": "each_itemset", "min_support": 0.03, "top": 4}
SUBGROUPS = {"name": "subgroups", "top": 4}
PAIRS = {
    "graph": (
        [{"name": name, "simple": simple} for name in ("cm", "polaris") for simple in (False, True)]
        + ["recoloured"],
        ["homophily", TOP_NODES, "triangles"],
    ),
    "transactions": (["gmmt", "alice", "independent"], [COUNT, BY_SIZE, EACH]),
    "table": (
        ["permutation"],
        [SUBGROUPS, SUBGROUPS | {"depth": 3, "cuts": 2, "all_variants": True}],
    ),
    "array": (["shuffled", "chain"], ["first_ten", "both_ends"]),
}
ANY_TEST = [
    {"method": "wy", "n_resamples": 24},
    {"power_factor": 2},
    {"early_stop": True, "n_resamples": 40},
]
SIDES = [{"alternative": "less"}, {"alternative": "two-sided"}]
CHAINS = [{"sweeps": 2.5}, {"start": "observed"}]
FAMILIES = [
    *({"normalisation": name} for name in ("standard", "range", "none")),
    {"holdout": 4},
    {"known_mean": 0.5, "known_std": 0.25},
    {"step_down": True},
    {"step_down": True, "method": "wy", "n_resamples": 24, "alternative": "two-sided"},
]
COMMANDS = [
    "graph karate.csv --labels karate-clubs.csv --null cm --simple --top-nodes 3 --seed 1",
    "itemsets baskets.csv --null gmmt --min-support 0.03 --by-size --seed 1",
    "itemsets baskets.csv --null alice --min-count 9 --each --top 4 --seed 1",
    "subgroups customers.csv --target churned --positive yes --top 4 --seed 1",
    "plan --alpha 0.01",
]


def case_of(data, null, statistic):
    return {"data": data, "null": null, "statistic": statistic, "seed": 1, "alpha": 0.2}


STORED = {
    "graph": case_of("graph", "polaris", TOP_NODES),
    "transactions": case_of("transactions", "gmmt", BY_SIZE),
    "each-itemset": case_of("transactions", "alice", EACH),
    "table": case_of("table", "permutation", SUBGROUPS),
    "own-functions": case_of("array", "shuffled", "both_ends"),
    "own-chain": case_of("array", "chain", "first_ten"),
}
VARIED = {
    "graph": ANY_TEST + SIDES + CHAINS + FAMILIES,
    "transactions": SIDES + CHAINS + FAMILIES,
    "each-itemset": ANY_TEST + CHAINS,
    "table": ANY_TEST + SIDES,
    "own-functions": ANY_TEST + SIDES + FAMILIES,
    "own-chain": CHAINS[1:],
}


def seeded_cases():
    for data, (nulls, statistics) in PAIRS.items():
        yield from (case_of(data, null, statistic) for null in nulls for statistic in statistics)
    for name, variations in VARIED.items():
        yield from (STORED[name] | options for options in variations)


def pin_results(folder):
    results = [{"case": case, "result": run(folder, case)} for case in seeded_cases()]
    assert any(each["result"]["stopped_early"] for each in results)
    write(folder, "results", results)
    write(folder, "commands", {line: run_command(folder, line) for line in COMMANDS})


def interrupt(progress):
    if 0 < progress.done < progress.total:
        raise KeyboardInterrupt


def pin_runs(folder):
    runs = {}
    for name, short in STORED.items():
        case, stored = short | {"n_resamples": 22}, folder / "runs" / name
        with suppress(KeyboardInterrupt):
            run(folder, case, out=stored / "interrupted", workers=2, progress=interrupt)
        assert not (stored / "interrupted" / "result.json").exists()
        runs[name] = {
            "case": case,
            "result": run(folder, case, out=stored / "finished"),
            "extended": [EXTENDED, run(folder, case | EXTENDED)],
            "decided": [DECIDED_AGAIN, fr.decide(stored / "finished", **DECIDED_AGAIN).to_dict()],
        }
        (stored / "finished" / "report.html").unlink()  # Large, and never read back.
    write(folder, "runs", runs)


def pin_service(folder, scratch):
    """Returns the routes of the service that left the state."""
    datasets, jobs = {}, {}
    with (
        serving(scratch, "--cpus=2") as server,
        fr.Client(server.url) as client,
        http_for(server.url) as http,
    ):
        routes = surface.routes(http.get("/openapi.json").json())
        for kind in UPLOADS:
            file, options = upload_arguments(folder, kind)
            uploaded = client.upload(file, kind=kind, **options)
            datasets[kind] = http.get(f"/v1/datasets/{uploaded}").json()
            test = {name: value for name, value in STORED[kind].items() if name != "data"}
            job = client.submit(uploaded, **test)
            jobs[kind] = {
                "result": client.result(job).to_dict(),
                "status": client.status(job),
                "extended": [EXTENDED, run(folder, STORED[kind] | EXTENDED)],
            }
        # Its chains are long enough for the service to be stopped among them.
        slow = {"null": "cm", "statistic": "homophily", "seed": 1, "sweeps": 50_000}
        result = run(folder, slow | {"data": "graph"})
        job = client.submit(datasets["graph"]["id"], **slow)
        wait_until(lambda: client.status(job)["progress"]["done"])
    assert not (server.state / "jobs" / job / "result.json").exists()
    for part in ("datasets", "jobs"):
        shutil.copytree(server.state / part, folder / "state" / part)
    with closing(sqlite3.connect(server.state / "service.sqlite")) as database:
        database.execute("VACUUM INTO ?", [str(folder / "state" / "service.sqlite")])
    unfinished = {"id": job, "result": result}
    write(folder, "service", {"datasets": datasets, "finished": jobs, "unfinished": unfinished})
    return routes


def pin_surface(folder, routes):
    dry_run = fr.dry_run(data_of(folder, "graph"), null="cm", statistic="homophily")
    content = {
        "python": surface.python_names(),
        "flags": {command: surface.flags(command) for command in surface.commands()},
        "routes": routes,
        "dry run": surface.keys(dry_run),
    }
    (folder / "surface.json").write_text(json.dumps(content, indent=1) + "\n")


def write(folder, name, content):
    """One entry a line."""
    if isinstance(content, list):
        text = "[\n" + ",\n".join(map(json.dumps, content)) + "\n]\n"
    else:
        text = "{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in content.items()) + "\n}\n"
    (folder / f"{name}.json").write_text(text)


def require_no_trace_of_this_machine(folder, scratch):
    traces = [f"{place}/" for place in (ROOT, scratch, sys.prefix, Path.home())]
    for file in filter(Path.is_file, folder.rglob("*")):
        for trace in (*traces, socket.gethostname()):
            # A very short name turns up by chance.
            if len(trace) > 4 and trace.encode() in file.read_bytes():
                sys.exit(f"{file.name} would hold {trace}, so nothing is pinned.")


def git(*words):
    return subprocess.check_output(["git", *words], cwd=ROOT, text=True).strip()


def main():
    target = HERE / git("rev-parse", "--short=7", "HEAD")
    if target.exists():
        sys.exit(f"{target.name} is pinned already.")
    if git("status", "--porcelain", "fewrs_ray", "services"):
        sys.exit("The source differs from the commit. Commit it first.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "release")
        (folder / "inputs").mkdir(parents=True)
        for file in EXAMPLES.glob("*.csv"):
            lines = file.read_text().splitlines(keepends=True)
            (folder / "inputs" / file.name).write_text("".join(lines[:LINES_OF_AN_INPUT]))
        pin_results(folder)
        pin_runs(folder)
        pin_surface(folder, pin_service(folder, Path(scratch, "service")))
        require_no_trace_of_this_machine(folder, scratch)
        shutil.copytree(folder, target)
    print(f"Pinned in {target.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
