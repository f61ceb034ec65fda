import inspect
import os
import pty
import shlex
import subprocess
from contextlib import suppress

import pytest

import fewrs_ray as fr
from tests.cli.command import BASKETS, CUSTOMERS, EXAMPLES, FEWRS, KARATE, as_json, fewrs

CHURN = [*CUSTOMERS, "--target", "churned", "--positive", "yes"]


@pytest.mark.parametrize(
    ("command", "reader"),
    [("graph", fr.read_graph), ("itemsets", fr.read_transactions), ("subgroups", fr.read_table)],
)
def test_every_option_of_the_library_has_a_flag(command, reader):
    shown = fewrs(command, "--help").stdout
    taken = {*inspect.signature(reader).parameters, *inspect.signature(fr.run).parameters}
    for name in taken - {"source", "data", "progress"}:
        assert f"\n  --{name.removeprefix('n_').replace('_', '-')} " in shown
    assert "\nHow to decide:\n" in shown


def test_json_is_the_librarys_result():
    printed = as_json(*KARATE, "--null", "polaris", "--top-nodes", 3, "--seed", 1, "--step-down")
    club = fr.read_graph(KARATE[1], labels=KARATE[3])
    test = {"null": fr.Polaris(), "statistic": fr.Homophily(top_nodes=3)}
    expected = fr.run(club, **test, seed=1, step_down=True).to_dict()
    for result in (printed, expected):
        del result["provenance"]["command"], result["provenance"]["versions"]
    assert printed == expected


def test_the_reported_command_repeats_an_unseeded_run():
    first = as_json(*BASKETS, "--null", "alice", "--min-count", 20, "--by-size")
    again = as_json(*shlex.split(first["provenance"]["command"])[1:])
    assert again["null_maxima"] == first["null_maxima"]


def test_the_planted_effects_are_found():
    itemsets = as_json(*BASKETS, "--null", "gmmt", "--min-support", 0.02, "--each", "--seed", 0)
    assert any("jam" in name and "tea" in name for name in itemsets["significant"])
    best = as_json(*CHURN, "--seed", 0)["significant"][0]
    assert "plan = monthly" in best
    assert "support_calls >= 3" in best


def test_plan():
    plan = as_json("plan", "--alpha", 0.1, "--power-factor", 2)
    assert (plan["n_resamples"], plan["rank"]) == (298, 22)
    assert "draws 59 resamples" in fewrs("plan").stdout


def test_warnings_go_to_standard_error():
    ended = fewrs(*KARATE, "--null", "cm", "--sweeps", 0.5, "--start", "observed", "--seed", 0)
    assert ended.returncode == 0
    assert "Warning: The chains were still drifting" in ended.stderr
    assert "Warning" not in ended.stdout


def test_a_terminal_gets_a_bar():
    ours, theirs = pty.openpty()
    command = [FEWRS, *KARATE, "--null", "cm", "--sweeps", "5000", "--json"]
    environment = {"TERM": "xterm", "HOME": os.environ["HOME"], "LANG": "C.UTF-8"}
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.DEVNULL, env=environment):
        os.close(theirs)
        drawn = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                drawn += chunk
    os.close(ours)
    assert "━" in drawn.decode()
    assert b"/59" in drawn


def test_decide_and_dry_run(tmp_path):
    stored = as_json(*KARATE, "--null", "cm", "--out", tmp_path / "run", "--resamples", 100)
    again = as_json("decide", tmp_path / "run", "--method", "wy", "--out", tmp_path / "wy")
    assert again["threshold"] == sorted(stored["null_maxima"])[-5]
    assert "Westfall" in (tmp_path / "wy" / "report.html").read_text()
    assert as_json(*CHURN, "--dry-run", "--workers", 1)["chains_at_once"] == 1


def test_written_resamples_are_the_librarys(tmp_path):
    common = ["--resamples", 2, "--seed", 5, "--out"]
    assert fewrs("resample", *KARATE[1:], "--null", "cm", *common, tmp_path).returncode == 0
    club = fr.read_graph(KARATE[1], labels=KARATE[3])
    expected = list(fr.resamples(club, null="cm", n_resamples=2, seed=5))[1]
    written = fr.read_graph(tmp_path / "resample-1.csv", labels=tmp_path / "resample-1-labels.csv")

    def named_edges(graph):
        return graph.node_names.take(graph.edges.ravel()).to_pylist()

    assert named_edges(written) == named_edges(expected)
    assert (
        "already holds" in fewrs("resample", BASKETS[1], "--null", "gmmt", *common, tmp_path).stderr
    )


def test_inspect_keeps_escape_codes_inert(tmp_path):
    (tmp_path / "odd.csv").write_text("name;size\n\x1b[2Jred;1\nblue;2\n")
    shown = fewrs("inspect", tmp_path / "odd.csv").stdout
    assert "semicolon" in shown
    assert "\\x1b[2Jred | blue" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*KARATE, "--null", "cm", "--alpha", 1.5], "above 0 and below 1"),
        ([*KARATE, "--null", "polars"], "Did you mean 'polaris'? Choose from 'cm', 'polaris'"),
        ([*KARATE, "--null", "gmmt"], "choose from 'cm', 'polaris'"),
        ([*KARATE, "--null", "cm", "--resamples", 20], "59"),
        ([*KARATE, "--null", "cm", "--address", "127.0.0.1:1"], "Nothing answers"),
        ([*KARATE, "--null", "cm", "--out", EXAMPLES / "karate.csv"], "another for --out"),
        (KARATE, "--null"),
        ([*KARATE[:2], KARATE[3], "--null", "cm"], "put --labels before it"),
        ([*CUSTOMERS, "--target", "has", "left"], "'left' is one argument too many"),
        (["inspect", BASKETS[1], "--kind", "graph", "--layout", "long"], "is for transactions"),
        (["inspect", *KARATE[1:], "--target", "y"], "--target is for table data, not graph"),
        (["graph", "absent.txt", "--null", "cm"], "absent.txt"),
        (["graph", "short.txt", *KARATE[2:], "--null", "cm"], "short.txt, line 3"),
        (["graph", "stranger.txt", *KARATE[2:], "--null", "cm"], "--drop-unlabelled"),
        (["graph", "empty.txt", *KARATE[2:], "--null", "cm"], "empty.txt"),
        ([*BASKETS, "--null", "gmmt", "--min-support", 50], "--min-count"),
        ([*BASKETS, "--null", "gmmt", "--min-count", 5, "--each", "--by-size"], "one of them"),
        ([*BASKETS, "--null", "independent", "--min-count", 5, "--sweeps", 2], "no chain"),
        ([*CUSTOMERS, "--target", "churn"], "'churned'"),
        ([*CUSTOMERS, "--target", "churned", "--positive", "maybe"], "'no', 'yes'"),
        (CUSTOMERS, "--target"),
        ([*CHURN, "--step-down"], "error rate would not hold"),
    ],
)
def test_bad_input_gets_a_message(arguments, words, tmp_path):
    (tmp_path / "short.txt").write_text("1 2\n2 3\n4\n3 4\n")
    (tmp_path / "stranger.txt").write_text("1 2\n2 99\n")
    (tmp_path / "empty.txt").write_text("# nothing\n")
    ended = fewrs(*arguments, cwd=tmp_path)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert words in ended.stderr
    assert "Traceback" not in ended.stderr
