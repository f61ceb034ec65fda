import io
import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fewrs_ray.report.chart import Chart
from fewrs_ray.report.plots import plot_result
from fewrs_ray.report.reading import Reading
from tests.report import results
from tests.report.results import scripted

pytestmark = pytest.mark.filterwarnings("error")


def dots(figure):
    lines = [(axes, line) for axes in figure.axes for line in axes.lines]
    return [(axes, line.get_xdata()[0]) for axes, line in lines if line.get_marker() == "o"]


def test_every_resample_and_analysis_is_in_view(any_result):
    figure = plot_result(any_result)
    assert figure._repr_png_().startswith(b"\x89PNG")
    bars = [bar for axes in figure.axes for container in axes.containers for bar in container]
    assert sum(bar.get_height() for bar in bars) == len(any_result["null_maxima"])
    assert len(dots(figure)) >= min(5, len(any_result["significant"]))
    for axes, value in dots(figure):
        assert axes.get_xlim()[0] < value < axes.get_xlim()[1]


def test_the_axis_breaks_only_for_a_value_far_away():
    assert len(plot_result(scripted(100, range(59))).axes) == 1
    figure = plot_result(scripted(10_000, range(59)))
    null, far = figure.axes
    assert null.get_xlim()[1] - null.get_xlim()[0] < 2 * 58
    assert dots(figure) == [(far, 10_000)]


def test_less_is_drawn_on_the_observed_scale():
    figure = plot_result(scripted(2, range(10, 69), alternative="less"))
    (axes,) = figure.axes
    assert dots(figure) == [(axes, 2)]
    assert [line.get_xdata()[0] for line in axes.lines if line.is_dashed()] == [10]
    shaded = axes.patches[0]
    assert shaded.get_x() < 2
    assert shaded.get_x() + shaded.get_width() == pytest.approx(10)


@pytest.mark.parametrize("form", ["svg", "pdf"])
def test_odd_names_are_drawn_as_text(form):
    family = plot_result(results.oddly_named())
    family.savefig(io.BytesIO(), format=form)
    labels = [label.get_text() for axes in family.axes for label in axes.get_yticklabels()]
    assert "$\\frac{a$ b_^$" in labels
    plot_result(results.shifted({"$\\frac{a$ 日本語": 9.0})).savefig(io.BytesIO(), format=form)


def test_threads_draw_the_same_picture():
    result = results.homophily()
    with ThreadPoolExecutor(3) as pool:
        pictures = set(pool.map(lambda _: plot_result(result)._repr_png_(), range(3)))
    assert pictures == {plot_result(result)._repr_png_()}


def test_pyplot_is_left_alone():
    code = (
        "import sys, fewrs_ray as fr;"
        "fr.run(9, null=lambda data, rng: rng.random(), statistic=float).plot()._repr_png_();"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


numbers = st.floats(-1e30, 1e30) | st.integers(-3, 3).map(float) | st.floats(1, 1 + 1e-10)


@given(st.lists(numbers, min_size=1, max_size=30), st.lists(numbers, min_size=1, max_size=4))
def test_the_axis_keeps_the_order_of_any_values(null, observed):
    result = scripted(observed, [[value] * len(observed) for value in null], normalisation="none")
    chart = Chart(Reading(result))
    places = [chart.place(value) for value in sorted(null + observed)]
    assert places == sorted(places)
    assert 0 < places[0] <= places[-1] < 1
    for left, right in itertools.pairwise(chart.panels):
        assert left.high < right.low
    for panel in chart.panels:
        assert len(set(panel.ticks.values())) == len(panel.ticks) > 0
