"""The pictures that statistics name, as a browser lays them out."""

import dataclasses
import io
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fewrs_ray as fr
from fewrs_ray import catalogue
from fewrs_ray.report.pictures import KINDS, pictures_of
from fewrs_ray.report.reading import Reading
from tests.browser import PHONE, set_width
from tests.report import results

REGULATION = Path(__file__).parents[2] / "examples" / "regulation.csv"


def oddly_coloured():
    colours = np.repeat(range(len(results.ODD_NAMES)), 4)[:34]
    return dataclasses.replace(results.karate(), colours=colours, colour_names=results.ODD_NAMES)


DATA = {
    "triads": lambda: fr.read_graph(REGULATION, directed=True),
    "rich_club": results.karate,
    "colour_pairs": oddly_coloured,
}


@cache
def result_of(statistic):
    return fr.run(DATA[statistic](), statistic=statistic, n_resamples=200, seed=0)


def drawn(result):
    return pictures_of(Reading(result.to_dict()))


def test_every_picture_that_a_statistic_names_exists():
    named = {statistic.picture for statistic in catalogue.components("statistic").values()}
    assert named - {""} == set(KINDS)


def test_a_bar_shows_the_side_and_the_verdict():
    (picture,) = drawn(result_of("triads"))
    bars = {path.tip[:4]: path for path in picture.paths if path.tip}
    assert [bars[code].fill for code in ("030T", "021C", "201 ")] == ["accent", "caution", "null"]
    assert bars["021C"].points[1][0] < bars["201 "].points[1][0] < bars["030T"].points[1][0]


def test_a_directed_heat_map_marks_a_cell_in_its_row_and_column():
    arcs = np.array([(tail, 10 + head) for tail in range(10) for head in range(10)])
    names = results.karate().node_names[:20]
    graph = fr.Graph(arcs, np.repeat([0, 1], 10), names, ("from", "to"), directed=True)
    (picture,) = drawn(fr.run(graph, statistic="colour_pairs", alternative="greater", seed=0))
    (dot,) = picture.dots
    assert (dot.x, dot.y < picture.margin + 48) == (0.75, True)
    assert dot.tip.startswith("from -> to: 100 vs")


def test_a_heat_map_of_many_names_keeps_the_best():
    cells = np.random.default_rng(0).random((200, 80)) < 0.2
    cells[:, 79] = cells[:, 78]
    result = fr.run(fr.read_transactions(cells), statistic="pairs", n_resamples=59, seed=0)
    (picture,) = drawn(result)
    assert len(result.significant) >= 1
    assert len(picture.dots) == 2 * len(result.significant)
    assert len(picture.texts) == 2 * 42
    assert "A blank cell" in picture.caption


def test_a_list_of_statistics_draws_each_one_s_picture():
    statistics = ["clustering", "rich_club", "colour_pairs"]
    null = fr.ConfigurationModel(simple=True)
    result = fr.run(results.karate(), null=null, statistic=statistics, n_resamples=59, seed=0)
    assert [each.title for each in drawn(result)] == [
        "Density by degree",
        "Each pair against chance",
    ]


@pytest.mark.parametrize("statistic", DATA)
@pytest.mark.filterwarnings("error")
def test_the_figure_and_the_notebook_hold_the_picture(statistic):
    result = result_of(statistic)
    (picture,), figure = drawn(result), result.plot()
    figure.savefig(io.BytesIO(), format="png")
    assert picture.title in [text.get_text() for text in figure.axes[0].texts]
    assert picture.title in result._repr_html_()


@pytest.mark.parametrize("statistic", DATA)
def test_on_a_phone_no_text_is_cut_off_and_none_becomes_markup(browser, statistic, tmp_path):
    result_of(statistic).to_html(tmp_path / "report.html")
    set_width(browser, PHONE)
    browser.get((tmp_path / "report.html").as_uri())
    outside = """const frame = document.querySelector('.picture .scroll');
        const {left, top, bottom} = frame.getBoundingClientRect();
        return [...frame.querySelectorAll('text')].filter(text => {
            const box = text.getBoundingClientRect();
            return box.left < left || box.top < top || box.bottom > bottom
        }).map(text => text.textContent)"""
    assert browser.execute_script(outside) == []
    assert browser.execute_script("return document.documentElement.scrollWidth") <= PHONE
    assert browser.find_elements("css selector", "script, img") == []
