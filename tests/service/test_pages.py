import re

import pytest
from selenium.webdriver.support.select import Select

from tests.browser import (
    DESKTOP,
    PHONE,
    chromium,
    console_errors,
    requested_urls,
    scrolls_sideways,
    set_width,
)
from tests.servers import wait_until
from tests.service.helpers import EDGES, LABELS, TOKEN

MARKUP = "<script>x</script>"


@pytest.fixture(scope="module")
def page():
    with chromium() as driver:
        driver.implicitly_wait(90)
        yield driver


def find(page, selector):
    return page.find_element("css selector", selector)


def check(page, server):
    for width in (PHONE, DESKTOP):
        set_width(page, width)
        assert not scrolls_sideways(page)
    assert not console_errors(page)
    assert all(url.startswith(server.url) for url in requested_urls(page))
    assert not page.execute_script("return document.querySelector('main script, main i')")


def choose_files(page, folder, edges=EDGES):
    for field, name, content in (("file", "<i>edges.txt", edges), ("labels", "l.txt", LABELS)):
        (folder / name).write_bytes(content.replace(b"cy", MARKUP.encode()))
        find(page, f"#graph [name={field}]").send_keys(str(folder / name))


def read_it(page):
    find(page, "#reading > p > button").click()


def choose(page, field, entry):
    Select(find(page, f"label:has([name={field}]) select")).select_by_visible_text(entry)


def test_from_a_file_to_the_report(page, server, tmp_path):
    page.get(server.url)
    check(page, server)
    choose_files(page, tmp_path)
    find(page, "#graph button").click()
    read_it(page)

    assert "“Directed: yes”" in find(page, ".barred").text
    assert MARKUP in find(page, ".preview").text
    assert find(page, "h1").text == "Read as 6 nodes, 7 edges, 2 colours"
    assert find(page, "#estimate strong").text.startswith("Expected time")
    check(page, server)
    find(page, "[name='statistic.homophily.top_nodes']").send_keys("2")
    find(page, "[name=null][value=polaris]").click()
    find(page, "button").click()

    find(page, "#report")
    check(page, server)
    find(page, "#report").click()
    find(page, "#methods")
    assert MARKUP in find(page, "table").text
    check(page, server)

    page.get(server.url)
    find(page, "[name=q]").send_keys("<I>EDGES like significant\n")
    wait_until(lambda: "?q=" in page.current_url)
    listed = find(page, "#job-list").text
    assert (
        "<i>edges.txt" in listed and "Does like link to like? homophily against polaris" in listed
    )
    assert "ignificant at alpha 0.05" in listed
    check(page, server)

    find(page, "#job-list a").click()
    assert "Expires" in find(page, ".facts").text
    find(page, "footer button").click()
    page.switch_to.alert.accept()
    assert "<i>edges.txt" not in find(page, "#job-list").text


def test_a_tables_columns_and_values_are_chosen_from_lists(page, server, tmp_path):
    rows = (
        f"{'AB'[i % 2]},{i % 7},{('low', 'mid', MARKUP)[i % 3]},{i * i % 97}.5" for i in range(90)
    )
    (tmp_path / "pay.csv").write_text("\n".join(["site,years,grade,pay", *rows]))
    page.get(server.url)
    find(page, "#table summary").click()
    find(page, "#table [name=file]").send_keys(str(tmp_path / "pay.csv"))
    find(page, "#table button").click()
    choose(page, "target", "grade")
    choose(page, "positive", MARKUP)
    check(page, server)
    read_it(page)
    find(page, "#test")
    assert f"Positive: grade = {MARKUP}" in find(page, "main").text

    page.find_element("link text", "Read it another way").click()
    choose(page, "target", "pay")
    choose(page, "within", "site")
    read_it(page)
    find(page, "#test")
    assert re.search("Outcome: .*pay.*\nStrata: .*site", find(page, "main").text)


def test_a_refused_form_keeps_its_files_and_a_job_can_be_continued(page, server, tmp_path, gate):
    page.get(server.url)
    choose_files(page, tmp_path, EDGES + b"ann stranger\n")
    find(page, "#graph button").click()
    read_it(page)
    refused = find(page, "[role=alert]:not([hidden])").text
    assert "line 8" in refused and "“Drop unlabelled: yes”" in refused
    assert f"bob {MARKUP}" in refused, "the file's first rows are not shown"
    assert all("422" in error for error in console_errors(page))
    check(page, server)
    find(page, ".named [name=drop_unlabelled]").send_keys("yes")
    read_it(page)

    page.find_element("link text", "Read it another way").click()
    assert find(page, "[name=drop_unlabelled]").get_property("value") == "yes"
    page.back()
    find(page, "[name=statistic][value=held]").click()
    find(page, "[name='statistic.held.gate']").send_keys(str(gate))
    find(page, "button").click()
    find(page, "#left")
    shown = "return document.getElementById('progress').innerText"
    wait_until(lambda: page.execute_script(shown) == "0 of 59 resamples: measuring the data")
    check(page, server)
    find(page, "button").click()
    page.find_element("xpath", "//h1[contains(., 'cancelled')]")
    gate.unlink()
    find(page, "[action$=continue] button").click()
    find(page, "#report")


def test_the_api_reference_lists_the_routes(page, server):
    page.get(f"{server.url}/docs")
    assert "POST /v1/jobs/{id}/cancel" in find(page, "main").text
    check(page, server)


def test_a_browser_logs_in_with_the_token(page, strict, tmp_path):
    page.get(strict.url)
    find(page, "[name=token]").send_keys("wrong\n")
    assert "not this service's token" in find(page, "[role=alert]:not([hidden])").text
    console_errors(page)
    find(page, "[name=token]").clear()
    find(page, "[name=token]").send_keys(f"{TOKEN}\n")
    choose_files(page, tmp_path)
    find(page, "#graph button").click()
    read_it(page)
    find(page, "#test")
    check(page, strict)
    assert all(cookie["httpOnly"] and cookie["value"] != TOKEN for cookie in page.get_cookies())
