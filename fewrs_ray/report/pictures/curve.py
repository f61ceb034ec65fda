"""Values along the detail `degree` against the null's band, as they are and as a ratio."""

import math
from collections.abc import Callable, Sequence

from fewrs_ray.core.declarations import Wording
from fewrs_ray.report.chart import round_ticks
from fewrs_ray.report.pictures.drawing import (
    ABOVE,
    BELOW,
    Dot,
    Drawing,
    Key,
    Path,
    Text,
    side_of,
    tip,
)
from fewrs_ray.report.reading import Analysis

_PANEL, _HEADING = 160, 34
_FLOOR = 2 * (_HEADING + _PANEL)
_MOST_ON_AN_EVEN_AXIS = 40


def degree_curve(rows: Sequence[Analysis], words: Wording) -> Drawing:
    drawing = Drawing(
        f"{words.value.capitalize()} by degree",
        "The band is two standard deviations either side of the null's mean. A point just outside "
        f"it need not be significant, since the test allows for trying every {words.noun}.",
        height=_FLOOR + 44,
        margin=40,
        keys=[
            Key("null", "null"),
            Key("observed", "ink", round=True),
            Key(f"significantly {words.directions[0]}", ABOVE, round=True),
            Key(f"significantly {words.directions[1]}", BELOW, round=True),
        ],
    )
    rows = sorted(rows, key=lambda row: row["degree"])
    place = _draw_axis(drawing, rows[-1]["degree"] or 1)
    _draw_panel(drawing, 0, words.value, [(row, 1) for row in rows], place)
    ratios = [(row, row["null_mean"]) for row in rows if row["null_mean"]]
    _draw_panel(drawing, _HEADING + _PANEL, f"{words.value} over the null's mean", ratios, place)
    return drawing


def _draw_axis(drawing: Drawing, highest: int) -> Callable[[float], float]:
    """Returns where a degree lies."""
    is_even = highest <= _MOST_ON_AN_EVEN_AXIS
    stretch: Callable[[float], float] = float if is_even else math.log1p

    def place(degree: float) -> float:
        return 0.02 + 0.92 * stretch(degree) / stretch(highest)

    ticks = [0, *(n * 10**power for power in range(10) for n in (1, 3)[: 1 + (highest < 1000)])]
    if is_even:
        ticks = list(range(0, highest + 1, 1 if highest < 10 else 2 if highest < 20 else 5))
    for tick in (tick for tick in ticks if tick <= highest):
        drawing.paths.append(Path([(place(tick), _FLOOR + y) for y in (0, 5)], stroke="muted"))
        drawing.texts.append(Text(place(tick), _FLOOR + 15, f"{tick:,}", "middle"))
    label = "nodes of degree above this" + ("" if is_even else " (logarithmic)")
    drawing.texts.append(Text(0.5, _FLOOR + 35, label, "middle"))
    return place


def _draw_panel(
    drawing: Drawing,
    top: int,
    heading: str,
    rows: Sequence[tuple[Analysis, float]],
    place: Callable[[float], float],
) -> None:
    """Each row comes with the unit in which it is drawn. No value lies outside 0 to 1."""
    if not rows:
        return
    observed = [row["observed"] / unit for row, unit in rows]
    lower, mean, upper = (
        [min(1, max(0, row["null_mean"] + n * row["null_std"])) / unit for row, unit in rows]
        for n in (-2, 0, 2)
    )
    low, high = float(min(observed + lower)), float(max(observed + upper))
    room = 0.05 * (high - low if high - low > 1e-9 else high or 1)
    low, high, floor = low - room, high + room, top + _HEADING + _PANEL

    def height(value: float) -> float:
        return floor - _PANEL * (value - low) / (high - low)

    def line(values: list[float]) -> list[tuple[float, float]]:
        pairs = zip(rows, values, strict=True)
        return [(place(row["degree"]), height(value)) for (row, _), value in pairs]

    drawing.texts.append(Text(0, top + _HEADING - 12, heading, fill="ink"))
    for value, label in round_ticks(low, high, 6).items():
        drawing.paths.append(Path([(0, height(value)), (1, height(value))], stroke="rule"))
        drawing.texts.append(Text(0, height(value), label, "end", -6))
        drawing.margin = max(drawing.margin, 7 * len(label) + 6)
    drawing.paths += [
        Path(line(upper) + line(lower)[::-1], "null", opacity=0.5),
        Path(line(mean), stroke="null"),
        Path(line(observed), stroke="ink"),
        Path([(0, floor), (1, floor)], stroke="muted"),
    ]
    scale = 1 if len(rows) < 50 else 0.7
    for (row, _), (x, y) in zip(rows, line(observed), strict=True):
        radius, colour = (4.5, side_of(row)) if row["significant"] else (2.5, "ink")
        drawing.dots.append(Dot(x, y, radius * scale, colour, tip=tip(row)))
