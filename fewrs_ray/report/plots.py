"""The picture as a Matplotlib figure. It leaves pyplot alone, so threads may draw at once."""

import io
import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fewrs_ray.report import formats, wording
from fewrs_ray.report.chart import Chart, Panel
from fewrs_ray.report.pictures import pictures_of
from fewrs_ray.report.pictures.figure import PALETTE, draw, inches_high
from fewrs_ray.report.reading import Reading

_INK, _MUTED, _RULE = PALETTE["ink"], PALETTE["muted"], PALETTE["rule"]
_NULL, _ACCENT, _ACCENT_WASH = PALETTE["null"], PALETTE["accent"], PALETTE["accent-wash"]
_THRESHOLD: dict[str, Any] = {"color": _INK, "linewidth": 1.2, "linestyle": (0, (4, 3))}
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_NAME_COLUMNS = 38


class ResultFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def plot_result(result: Mapping[str, Any]) -> Figure:
    reading = Reading(result)
    chart = Chart(reading)
    names = [] if chart.single else [_row_label(mark.name) for mark in chart.marks]
    row_inches = 0.34 if any("\n" in name for name in names) else 0.24
    heights = [1.4, row_inches * len(names)] if names else [2.3]
    pictures = pictures_of(reading)
    inches = [sum(heights) + 1.3, *map(inches_high, pictures)]
    figure = ResultFigure(figsize=(8, sum(inches)), layout="constrained", facecolor="white")
    top: Figure | SubFigure = figure
    if pictures:
        top, *parts = figure.subfigures(len(inches), squeeze=False, height_ratios=inches).flat
        for part, picture in zip(parts, pictures, strict=True):
            draw(part, picture, _drawable)
    grid = top.subplots(
        len(heights),
        len(chart.panels),
        sharex="col",
        sharey="row",
        squeeze=False,
        height_ratios=heights,
        width_ratios=[panel.end - panel.start for panel in chart.panels],
    )
    for column, panel in zip(grid.T, chart.panels, strict=True):
        for axes in column:
            _draw_backdrop(axes, chart, panel)
        _draw_null(column[0], chart, panel)
        if chart.single:
            _draw_observed(column[0], chart, panel)
        elif names:
            _draw_rows(column[-1], chart, panel, names)
        _draw_scale(column[-1], panel)
    grid[0, 0].set_ylabel("resamples", color=_MUTED)
    _add_words(top, chart, wording.headline(reading))
    return figure


def _draw_backdrop(axes: Axes, chart: Chart, panel: Panel) -> None:
    axes.set_xlim(panel.low, panel.high)
    axes.set_facecolor("white")
    axes.grid(False)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(_RULE)
    axes.tick_params(length=0, colors=_MUTED, labelsize=9)
    if beyond := chart.significant_part(panel):
        axes.axvspan(*beyond, color=_ACCENT_WASH, linewidth=0, zorder=0)
    if chart.threshold is not None and chart.panel_of(chart.threshold) is panel:
        axes.axvline(chart.threshold, **_THRESHOLD)


def _draw_null(axes: Axes, chart: Chart, panel: Panel) -> None:
    axes.set_ylim(0, 1.08 * chart.tallest)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    if chart.panel_of(chart.bars[0].low) is panel:
        lows, widths, counts = zip(
            *((bar.low, bar.high - bar.low, bar.count) for bar in chart.bars), strict=True
        )
        axes.bar(lows, counts, widths, align="edge", color=_NULL, edgecolor="white", linewidth=0.5)


def _draw_observed(axes: Axes, chart: Chart, panel: Panel) -> None:
    (mark,) = chart.marks
    if chart.panel_of(mark.value) is panel:
        style, height = _dot(mark.significant), 0.7 * chart.tallest
        axes.vlines(mark.value, 0, height, color=style["color"])
        axes.plot(mark.value, height, **style)


def _draw_rows(axes: Axes, chart: Chart, panel: Panel, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), names, color=_INK, **_PLAIN)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(True, axis="y", color=_RULE, linewidth=0.6)
    axes.set_axisbelow(True)
    for row, mark in enumerate(chart.marks):
        if chart.panel_of(mark.value) is panel:
            axes.plot(mark.value, row, clip_on=False, **_dot(mark.significant))


def _draw_scale(axes: Axes, panel: Panel) -> None:
    axes.set_xticks(list(panel.ticks), list(panel.ticks.values()))
    axes.tick_params(axis="x", length=3)
    axes.spines["bottom"].set_color(_MUTED)
    slash: dict[str, Any] = {"marker": [(-1, -2), (1, 2)], "markersize": 9, "color": _MUTED}
    for side, edge in enumerate((panel.start, panel.end)):
        if 0.01 < edge < 0.99:
            axes.plot(side, 0, transform=axes.transAxes, clip_on=False, **slash)


def _add_words(figure: Figure | SubFigure, chart: Chart, headline: str) -> None:
    keys: list[Artist] = [Patch(color=_NULL, label=chart.null_label)]
    if chart.threshold_label:
        keys.append(Line2D([], [], label=chart.threshold_label, **_THRESHOLD))
    keys += [Line2D([], [], label=text, **_dot(flag)) for flag, text in chart.mark_labels.items()]
    figure.legend(
        handles=keys,
        loc="outside lower center",
        ncols=len(keys),
        frameon=False,
        fontsize=9,
        labelcolor=_INK,
        columnspacing=1.2,
        title=formats.inert(_drawable(chart.axis_label), 105),
        title_fontsize=10,
    ).get_title().set(color=_INK, **_PLAIN)
    figure.suptitle(headline, color=_INK, fontsize=11, fontweight="bold")


def _dot(significant: bool) -> dict[str, Any]:
    edge, face = (_ACCENT, _ACCENT) if significant else (_MUTED, "white")
    return {"marker": "o", "linestyle": "", "color": edge, "markerfacecolor": face, "zorder": 3}


def _row_label(name: str) -> str:
    line = formats.inert(_drawable(name), 2 * _NAME_COLUMNS - 8)
    return textwrap.fill(line, _NAME_COLUMNS, max_lines=2, placeholder="...")


def _drawable(text: str) -> str:
    """Spell out the characters that the fonts lack, which would be drawn as empty boxes."""
    wanted = (font_manager.FontProperties(family=[name]) for name in rcParams["font.family"])
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in wanted]
    return formats.escaped(text, lambda char: any(f.get_char_index(ord(char)) for f in fonts))
