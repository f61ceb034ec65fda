"""A drawing on a part of a Matplotlib figure, a pixel to a hundredth of an inch."""

import textwrap
from collections.abc import Callable
from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D

from fewrs_ray.report.pictures.drawing import Drawing

PALETTE = {
    "ink": "#1c2430",
    "muted": "#5a6675",
    "rule": "#dce1e7",
    "null": "#a3b3c6",
    "accent": "#0b7268",
    "accent-wash": "#e9f5f2",
    "caution": "#b26a00",
}
"""That of style.css."""

_WIDTH, _ABOVE, _BELOW = 800, 64, 76
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def inches_high(drawing: Drawing) -> float:
    return (_ABOVE + drawing.height + _BELOW) / 100


def draw(part: SubFigure, drawing: Drawing, drawable: Callable[[str], str]) -> None:
    width = min(drawing.widest, _WIDTH - drawing.margin - 40)
    left = (_WIDTH + drawing.margin - width) / 2
    axes = part.add_axes((0, 0, 1, 1), xlim=(-left, _WIDTH - left))
    axes.set_ylim(drawing.height + _BELOW, -_ABOVE)
    axes.set_axis_off()

    def write(x: float, y: float, text: str, colour: str, **style: Any) -> None:
        style = {"fontsize": 9, "ha": "center", "va": "center", "usetex": False} | style
        axes.text(x, y, text, color=PALETTE[colour], parse_math=False).set(**style)

    outlines = [[(x * width, y) for x, y in path.points] for path in drawing.paths]
    fills = [to_rgba(PALETTE.get(path.fill, "none"), path.opacity) for path in drawing.paths]
    strokes = [PALETTE.get(path.stroke, "none") for path in drawing.paths]
    axes.add_collection(PolyCollection(outlines, closed=False, fc=fills, ec=strokes, lw=0.9))
    axes.add_collection(PolyCollection(drawing.icons, fc=PALETTE["ink"], ec="none"))
    axes.scatter(
        [dot.x * width + dot.dx for dot in drawing.dots],
        [dot.y for dot in drawing.dots],
        [2 * dot.radius**2 for dot in drawing.dots],
        [PALETTE[dot.fill] for dot in drawing.dots],
        linewidths=0,
    )
    for text in drawing.texts:
        turn: dict[str, Any] = {"rotation": 90 * text.upright, "rotation_mode": "anchor"}
        x, words = text.x * width + text.dx, drawable(text.text)
        write(x, text.y, words, text.fill, ha=_ALIGNMENTS[text.anchor], **turn)
    middle = _WIDTH / 2 - left
    write(middle, 18 - _ABOVE, drawing.title, "ink", fontsize=11, fontweight="bold")
    write(middle, drawing.height + 12, textwrap.fill(drawing.caption, 110), "muted", va="top")
    keys = [
        Line2D([], [], ls="", marker="so"[key.round], color=PALETTE[key.fill], label=key.label)
        for key in drawing.keys
    ]
    axes.legend(
        handles=keys,
        loc="center",
        bbox_to_anchor=(middle, -20),
        bbox_transform=axes.transData,
        ncols=len(keys),
        frameon=False,
        fontsize=9,
    )
