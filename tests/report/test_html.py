from pathlib import Path

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray.report.formats import inert
from fewrs_ray.report.html import notebook_html, report_html
from fewrs_ray.report.methods import methods_paragraph
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.repeat import repeating_command
from tests.browser import (
    DESKTOP,
    PHONE,
    console_errors,
    requested_urls,
    scrolls_sideways,
    set_width,
)
from tests.report import results


@pytest.fixture
def show(browser, tmp_path):
    def open_page(html):
        page = tmp_path / "report.html"
        page.write_text(html, encoding="utf-8")
        console_errors(browser)
        browser.get(page.as_uri())
        return browser

    return open_page


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
    return page.execute_script(script, selector)


def test_the_page_fits_a_desktop_and_a_phone_and_loads_nothing(show, any_result):
    page = show(report_html(any_result))
    assert texts(page, "h1")[0].startswith("Significant") == bool(any_result["significant"])
    assert texts(page, ".warnings li") == any_result["warnings"]
    for width in (DESKTOP, PHONE):
        set_width(page, width)
        assert not scrolls_sideways(page)
        ticks = [tick.rect for tick in page.find_elements("css selector", ".tick")]
        edges = [edge for tick in ticks for edge in (tick["x"], tick["x"] + tick["width"])]
        assert len(ticks) >= 2
        assert edges == sorted(edges), "labels of the axis overlap"
    assert requested_urls(page) == []
    assert console_errors(page) == []


def test_the_browser_checks_can_fail(show):
    page = show("<div style='width: 900px'>wide</div><script>missing()</script>")
    set_width(page, PHONE)
    assert scrolls_sideways(page)
    assert "missing is not defined" in console_errors(page)[0]


@pytest.mark.parametrize("render", [report_html, notebook_html])
def test_odd_names_stay_text(show, render):
    result, markup = results.oddly_named(), results.ODD_NAMES[0]
    result["warnings"].append(markup)
    result["provenance"] |= {
        "command": markup,
        "descriptions": {"null": markup, "statistic": markup},
    }
    page = show("<meta charset=utf-8>" + render(result))
    assert texts(page, "script, img") == []
    assert texts(page, "td:first-child") == [inert(name, 300) for name in results.ODD_NAMES]
    assert markup in texts(page, "svg text")
    assert console_errors(page) == []


def test_a_lone_odd_name_stays_text_in_the_title(show):
    page = show(report_html(results.shifted({'</title>"><img src=x>': 9.0})))
    assert '</title>"><img src=x>' in page.title
    assert texts(page, "img") == []


def test_significant_analyses_are_drawn_beyond_the_threshold(show):
    page = show(report_html(results.shifted({"far": 900.0, "near": 9.0, "none": 0.0})))
    threshold = page.find_element("css selector", "svg .threshold").rect["x"]
    far, near, none = (dot.rect["x"] for dot in page.find_elements("css selector", "circle"))
    assert none < threshold < near < far


def test_a_notebook_keeps_its_own_styles(show):
    outside = "<h1>a</h1><p>b</p><pre>c</pre><table><tr><td class=number>d</table><dl><dt>e</dl>"
    styles = """return [document.body, ...document.querySelectorAll('#outside *')].map(e =>
        ['color', 'font', 'margin', 'padding', 'background', 'text-align']
        .map(name => getComputedStyle(e).getPropertyValue(name)))"""
    before = show(f"<div id=outside>{outside}</div>").execute_script(styles)
    page = show(f"<div id=outside>{outside}</div>{notebook_html(results.homophily(3))}")
    assert page.execute_script(styles) == before
    assert len(texts(page, ".fewrs tbody tr")) == 3


def test_a_long_list_is_cut_and_says_so():
    html = report_html(results.shifted({f"gene {n}": float(n) for n in range(3_000)}))
    assert html.count("<td>gene ") == 1_000
    assert "The best 1,000 of 3,000 analyses" in html


def test_the_methods_cite_only_what_was_used():
    hub = methods_paragraph(Reading(results.homophily()))
    for expected in ("Pellegrina and Vandin, KDD 2026", "Besag and Clifford, 1989", "78 edges"):
        assert expected in hub
    other = results.homophily(start="observed", method="wy", n_resamples=39)
    paragraph = methods_paragraph(Reading(other))
    assert "Westfall" in paragraph
    assert "the 2nd highest value" in paragraph
    assert "Besag" not in paragraph
    assert "FewRS" not in paragraph


def test_the_typed_command_is_shown_when_there_is_one(show):
    result = results.homophily()
    result["provenance"]["command"] = "fewrs graph 'a & b.tsv' --seed 0"
    assert texts(show(report_html(result)), "#command") == ["fewrs graph 'a & b.tsv' --seed 0"]


def wander(data, rng):
    return data + rng.normal(size=2)


def both(data):
    return data


@pytest.mark.parametrize(
    ("make_data", "arguments"),
    [
        (results.karate, {"null": fr.Polaris(simple=True), "statistic": fr.Homophily(top_nodes=4)}),
        (results.karate, {"null": "cm", "statistic": "homophily", "alpha": 0.2, "sweeps": 2.5}),
        (
            lambda: np.zeros(2),
            {"null": fr.MarkovChain(wander, steps=6), "statistic": both, "alternative": "less"},
        ),
        (lambda: np.zeros(2), {"null": wander, "statistic": both, "known_mean": 0, "known_std": 1}),
    ],
)
def test_the_python_call_repeats_the_run(make_data, arguments):
    first = fr.run(make_data(), **arguments).to_dict()
    names = {"data": make_data(), "wander": wander, "both": both}
    exec(repeating_command(Reading(first)), names)
    assert names["result"].to_dict() == first


def test_the_methods_name_the_outcome_the_strata_and_the_findings():
    path = Path(__file__).parents[2] / "examples/customers.csv"
    table = fr.read_table(path, target="churned", within="plan")
    paragraph = methods_paragraph(Reading(fr.run(table, statistic="subgroups", seed=0).to_dict()))
    for words in ("churned = yes", "the same plan", "within each stratum", "support_calls >= 3"):
        assert words in paragraph
