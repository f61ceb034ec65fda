import pytest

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
from tests.service.helpers import EDGES, LABELS, TOKEN, wait_for_holding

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


def test_from_a_file_to_the_report(page, server, tmp_path):
    page.get(server.url)
    check(page, server)
    choose_files(page, tmp_path)
    find(page, "#graph button").click()

    assert MARKUP in find(page, ".preview").text
    assert find(page, "h1").text == "Read as 6 nodes, 7 edges, 2 colours"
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
    assert "<i>edges.txt succeeded homophily against polaris" in find(page, "table").text
    check(page, server)


def test_a_refused_form_keeps_its_files_and_a_job_can_be_cancelled(page, server, tmp_path, gate):
    page.get(server.url)
    choose_files(page, tmp_path, EDGES + b"ann stranger\n")
    find(page, "#graph button").click()
    refused = find(page, "#graph [role=alert]:not([hidden])").text
    assert "line 8" in refused and "“Drop unlabelled: yes”" in refused
    assert f"bob {MARKUP}" in refused, "the file's first rows are not shown"
    assert all("422" in error for error in console_errors(page))
    check(page, server)
    find(page, "#graph .named [name=drop_unlabelled]").send_keys("yes")
    find(page, "#graph button").click()

    page.find_element("link text", "Upload it again").click()
    assert find(page, "#graph [name=drop_unlabelled]").get_property("value") == "yes"
    page.back()
    find(page, "[name=statistic][value=held]").click()
    find(page, "[name='statistic.held.gate']").send_keys(str(gate))
    find(page, "button").click()
    wait_for_holding(gate)
    wait_until(lambda: find(page, "#progress").text == "0 of 59 resamples: measuring the data")
    check(page, server)
    find(page, "button").click()
    page.find_element("xpath", "//h1[contains(., 'cancelled')]")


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
    find(page, ".preview")
    check(page, strict)
    assert all(cookie["httpOnly"] and cookie["value"] != TOKEN for cookie in page.get_cookies())
