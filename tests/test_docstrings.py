"""Every public name explains itself, with an example that runs."""

import doctest
import inspect
from contextlib import ExitStack

import pytest

import fewrs_ray as fr
from docs import write_options
from tests.servers import serving
from tests.test_manual import DEFAULT_URL, ROOT

NAMES = [name for name in fr.__all__ if name != "__version__"]
MADE_BY_US = {"Graph", "Table", "Result", "FewrsError", "InputError"}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "Client")) for name in NAMES]
)
def test_its_example_runs(name, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(fr, name))
    with ExitStack() as stack:
        if DEFAULT_URL in text:
            text = text.replace(DEFAULT_URL, stack.enter_context(serving(tmp_path / "state")).url)
        example = doctest.DocTestParser().get_doctest(text, {"fr": fr}, name, None, 0)
        failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", sorted(set(NAMES) - MADE_BY_US))
def test_it_explains_each_parameter(name):
    public = getattr(fr, name)
    text = inspect.getdoc(public)
    listed = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0].splitlines()
    explained = {word.strip("*") for line in listed for word in line.split(", ")}
    assert set(inspect.signature(public).parameters) <= explained
    if inspect.isfunction(public):
        assert "\nReturns\n" in text and "\nRaises\n" in text


def test_the_tables_of_options_are_current():
    assert write_options.PAGE.read_text() == write_options.page(), "Run `make docs`."
