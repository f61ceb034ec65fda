"""Runs the `sh` and `python` blocks of the manual, and the examples.

`console` blocks install, serve for ever or take many minutes. What they name must exist.
"""

import importlib.util
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from tests.servers import serving

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DEFAULT_URL = "http://127.0.0.1:8000"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def output_of(command, folder, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path} | variables
    ended = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:sh|python)")],
    ids=lambda page: page.stem,
)
def test_snippets_run(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    shell, python = ("\n".join(blocks(page, language)) for language in ("sh", "python"))
    with ExitStack() as stack:
        if DEFAULT_URL in shell + python:
            url = stack.enter_context(serving(tmp_path / "server")).url
            shell, python = (text.replace(DEFAULT_URL, url) for text in (shell, python))
        printed = output_of(["bash", "-e", "-o", "pipefail", "-c", shell], tmp_path)
        output_of([sys.executable, "-c", python], tmp_path)
    for shown in blocks(page, "output"):
        assert shown in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_what_a_page_names_exists(page):
    text = page.read_text()
    for target in re.findall(r"(?:^|`)make (\w+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for module in re.findall(r"python -m ((?:benchmarks|validation)[\w.]*\w|validation)", text):
        assert importlib.util.find_spec(module), module
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / path if path else page
        assert linked.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pytest.mark.parametrize(
    "name", ["graph", "motifs", "matrix", "itemsets", "subgroups", "through_the_service"]
)
def test_an_example_gives_its_verdict_and_leaves_nothing_running(name, tmp_path):
    script = ROOT / "examples" / f"{name}.py"
    printed = output_of([sys.executable, script], tmp_path, STARTED_BY_TEST=str(tmp_path))
    assert "Significant at alpha 0.05" in printed and "still drifting" not in printed
    environments = [process.info["environ"] or {} for process in psutil.process_iter(["environ"])]
    assert str(tmp_path) not in [found.get("STARTED_BY_TEST") for found in environments]
