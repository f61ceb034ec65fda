"""Every flag in a message must become something that its reader can really set."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import fewrs_ray as fr
from fewrs_ray import catalogue
from fewrs_ray.core.spelling import for_python
from fewrs_server.forms.remedies import for_page, for_request
from tests.service.helpers import EXAMPLES

PACKAGE = Path(fr.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
ONLY_FOR_THE_COMMAND = (
    *("cli/", "inspection.py", "report/inspection.py"),
    *("core/spelling.py", "report/repeat.py"),
)
NOT_IN_A_JOB = (
    *("engines/choice.py", "engines/launcher.py", "report/text.py"),
    *("store/folder.py", "driver/conclude.py"),
)


def texts(node):
    """The strings that are not docstrings, with 2 for each placeholder."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "2" for part in node.values)
    elif isinstance(node, ast.Constant):
        yield str(node.value)
    elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "command":
        return
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def messages(*left_out):
    found = [
        text
        for path in PACKAGE.rglob("*.py")
        if not path.relative_to(PACKAGE).as_posix().startswith((*ONLY_FOR_THE_COMMAND, *left_out))
        for text in texts(ast.parse(path.read_text()))
        if FLAG.search(text)
    ]
    assert len(found) > 50
    return found


def test_python_is_told_real_keywords():
    components = [c for role in ("null", "statistic") for c in catalogue.components(role).values()]
    takers = [fr.run, *map(catalogue.reader, catalogue.KINDS), *components]
    keywords = {name for taker in takers for name in inspect.signature(taker).parameters}
    for message in map(for_python, messages()):
        assert set(FLAG.findall(message)) <= {"--server"}, message
        assert set(re.findall(r"(\w+)=", message)) <= keywords, message


def test_a_request_is_told_real_fields(http):
    schemas = http.get("/openapi.json").json()["components"]["schemas"]
    bodies = [name for name in schemas if not name.endswith(("View", "Page"))]
    fields = {field for name in bodies for field in schemas[name].get("properties", ())}
    for message in map(for_request, messages(*NOT_IN_A_JOB)):
        assert not FLAG.search(message), message
        assert set(re.findall(r"`(\w+)[`=]", message)) <= fields, message


def test_the_page_is_told_fields_that_it_has(http, client, dataset):
    baskets = client.upload(fr.read_transactions([{1, 2}, {2, 3}]))
    table = client.upload(fr.read_table(EXAMPLES / "customers.csv", target="churned"))
    paths = ["/", *(f"/datasets/{one}" for one in (dataset, baskets, table))]
    for kind in catalogue.KINDS:
        file = {"file": ("customers.csv", (EXAMPLES / "customers.csv").read_bytes())}
        paths.append(http.post("/files", data={"kind": kind}, files=file).headers["location"])
    pages = "".join(http.get(path).text for path in paths)
    labels = set(re.findall(r"<(?:span|h2|strong)>([^<]+)<", pages))
    labels.add("Task memory")  # It is said only of a job whose request set it.
    for message in map(for_page, messages(*NOT_IN_A_JOB)):
        assert not FLAG.search(message), message
        assert set(re.findall("“([^:”]+)", message)) <= labels, message


@pytest.mark.parametrize(
    ("flags", "python", "request_", "page"),
    [
        ("--label-column", "label_column=", "`label_column`", "“Label column”"),
        ("--label-column 2", "label_column='2'", "`label_column=2`", "“Label column: 2”"),
        ("--no-header", "header=False", "`header=false`", "“Header: no”"),
        ("--layout long", "layout='long'", "`layout=long`", "“Layout: long”"),
        ("(--resamples)", "(n_resamples=)", "(`n_resamples`)", "(“Resamples”)"),
        ("--sweeps 2.5", "sweeps=2.5", "`sweeps=2.5`", "“Sweeps: 2.5”"),
        ("min_count (--min-count)", "min_count=", "`min_count`", "“Min count”"),
        ("top_nodes", "top_nodes", "top_nodes", "“Top nodes”"),
        ("`fewrs subgroups`", "read_table", "`kind=table`", "“A table”"),
    ],
)
def test_each_front_end_has_its_spelling(flags, python, request_, page):
    for spell, expected in ((for_python, python), (for_request, request_), (for_page, page)):
        assert spell(f"The labels' file isn't read. Give {flags}.").endswith(f"Give {expected}.")


@pytest.mark.parametrize("spell", [for_python, for_request, for_page])
@pytest.mark.parametrize(
    "users_text",
    [
        *map(repr, ["--header", "it's --top", "a ' \" --top b", "top_nodes"]),
        *["--header.csv", "old --header copy.csv", "a/--top/b", "a--top", "top_nodes.csv"],
    ],
)
def test_users_text_stays(spell, users_text):
    assert spell(f"{users_text}: give --top.") == f"{users_text}: give {spell('--top')}."
    assert spell(f"In {users_text}, see") == f"In {users_text}, see"


def test_python_gets_an_error_in_keywords():
    with pytest.raises(fr.InputError, match="Leave out sweeps="):
        fr.run([1, 2], null=lambda data, rng: data, statistic=sum, sweeps=2)
