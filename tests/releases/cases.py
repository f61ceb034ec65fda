"""How a pinned case is run and compared. A case is the plain arguments of `fr.run`."""

import json
import math
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

import fewrs_ray as fr
from tests.cli.command import fewrs

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/surface.json"))
UPLOADS = {
    "graph": {"file": "karate.csv", "labels": "karate-clubs.csv"},
    "transactions": {"file": "baskets.csv"},
    "table": {"file": "customers.csv", "target": "churned", "positive": "yes"},
}
_FREE_TO_CHANGE = {"warnings", "notes", "descriptions", "versions", "command"}


# Stored runs name these functions and draw from them again, so they must stay as they are.
def shuffled(data, rng):
    return rng.permutation(data)


def exchange_two(data, rng):
    a, b = rng.integers(len(data), size=2)
    data[a], data[b] = data[b], data[a]
    return data


def first_ten(data):
    return data[:10].mean()


def both_ends(data):
    return {"head": data[:10].mean(), "tail": data[-10:].mean()}


def triangles(graph):
    links = graph.to_sparse()
    return (links @ links * links).sum() / 6


def recoloured(graph, rng):
    colours = rng.permutation(graph.colours)
    return fr.Graph(graph.edges, colours, graph.node_names, graph.colour_names)


OWN = {
    function.__name__: function
    for function in (shuffled, first_ten, both_ends, triangles, recoloured)
} | {"chain": fr.MarkovChain(exchange_two, steps=60)}


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text())


def upload_arguments(release, kind):
    """The file, and the options of its reader."""
    options = dict(UPLOADS[kind])
    if "labels" in options:
        options["labels"] = release / "inputs" / options["labels"]
    return release / "inputs" / options.pop("file"), options


def data_of(release, kind):
    if kind == "array":
        return np.sin(np.arange(40.0)) + (np.arange(40) < 10)
    file, options = upload_arguments(release, kind)
    return getattr(fr, f"read_{kind}")(file, **options)


def run(release, case, **more):
    arguments = case | more
    for role in ("null", "statistic"):
        if isinstance(case[role], str):
            arguments[role] = OWN.get(case[role], case[role])
    return fr.run(data_of(release, arguments.pop("data")), **arguments).to_dict()


def run_command(release, line):
    ended = fewrs(*line.split(), "--json", cwd=release / "inputs")
    assert ended.returncode == 0, ended.stderr
    return json.loads(ended.stdout)


def start_times(folder):
    return set(pa.ipc.open_stream(folder / "resamples.arrows").read_all()["started"].to_pylist())


def differences(then, now, place=""):
    """What is lost or changed. New keys and other wording are neither."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{place}/{key} is gone"
            elif key not in _FREE_TO_CHANGE:
                yield from differences(value, now[key], f"{place}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}/{number}")
    elif then != now and not _differ_by_rounding(then, now):
        yield f"{place} was {then!r} and is {now!r}"


def _differ_by_rounding(then, now):
    floats = isinstance(then, float) and isinstance(now, float)
    return floats and math.isclose(then, now, rel_tol=1e-10, abs_tol=1e-12)


def assert_kept(then, now):
    assert list(differences(then, now)) == []


def doubts_guarantee(result):
    return bool(_second_look() & set(result["warnings"]))


@cache
def _second_look():
    """The warnings, in today's words, that deciding again with other options adds."""
    case = {"data": "array", "null": "shuffled", "statistic": "first_ten", "seed": 1}
    with TemporaryDirectory() as folder:
        run(None, case, out=folder)
        fresh = run(None, case, alpha=0.1, n_resamples=59)
        return set(fr.decide(folder, alpha=0.1).warnings) - set(fresh["warnings"])
