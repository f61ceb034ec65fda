"""The layout of the picture, which both the figure and the page draw.

The axis is broken wherever analyses lie so far from the null that it would shrink to a line.
"""

import math
from collections import Counter
from dataclasses import dataclass

from fewrs_ray.core.errors import counted
from fewrs_ray.report import formats, wording
from fewrs_ray.report.reading import Reading

_MOST_MARKS = 12
_LONGEST_NAME = 120
_FAR, _NEAR = 6, 1
"""In widths of the null: once a value is far, all on that side but the near ones are set apart."""
_FAR_PANEL_SHARE = 0.26
_GAP_SHARE = 0.03
_MARGIN = 0.07


@dataclass(frozen=True)
class Panel:
    """The values from `low` to `high`, drawn from `start` to `end` of the picture's width."""

    low: float
    high: float
    start: float
    end: float
    ticks: dict[float, str]

    def place(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


@dataclass(frozen=True)
class Bar:
    low: float
    high: float
    count: int


@dataclass(frozen=True)
class Mark:
    name: str
    value: float
    significant: bool


class Chart:
    def __init__(self, reading: Reading) -> None:
        self.single, self.threshold = reading.single, reading.threshold
        self.low_is_surprising = reading.low_is_surprising
        self.marks = [
            Mark(_label(row["name"], reading.noun), reading.shown(row["score"]), row["significant"])
            for row in reading.worth_showing(_MOST_MARKS)
        ]
        null = reading.maxima + ([] if self.threshold is None else [self.threshold])
        values = [mark.value for mark in self.marks]
        width = _width(null) or _width(null + values) or abs(null[0]) or 1.0
        self.bars = _histogram(reading.maxima, width)
        self.tallest = max(bar.count for bar in self.bars)
        self.panels = _panels([*null, self.bars[0].low, self.bars[-1].high], values, width)

        resamples, measure = counted(len(reading.maxima), "resample"), wording.measure(reading)
        self.null_label = f"{wording.best_measure(reading)} in each of {resamples}"
        self.axis_label = measure
        self.mark_labels = {
            mark.significant: "significant" if mark.significant else "not significant"
            for mark in self.marks
        }
        if self.single:
            self.null_label = f"{resamples} from the null"
            self.mark_labels = {self.marks[0].significant: f"observed {reading.number(values[0])}"}
        if not reading.on_observed_scale:
            self.axis_label = f"score: {wording.score_meaning(reading)}"
        elif self.single:
            self.axis_label = self.marks[0].name
        if len(self.panels) > 1:
            self.axis_label += " (broken axis)"
        if 1 < len(self.marks) < reading.n_analyses:
            self.axis_label += f"; the best {reading.count(len(self.marks))}"
        self.threshold_label = (
            None if self.threshold is None else f"threshold {reading.number(self.threshold)}"
        )

    def panel_of(self, value: float) -> Panel:
        return next(panel for panel in self.panels if value <= panel.high)

    def place(self, value: float) -> float:
        return self.panel_of(value).place(value)

    def significant_part(self, panel: Panel) -> tuple[float, float] | None:
        """The values of a panel that lie beyond the threshold."""
        if self.threshold is None:
            return None
        low, high = max(panel.low, self.threshold), panel.high
        if self.low_is_surprising:
            low, high = panel.low, min(panel.high, self.threshold)
        return (low, high) if low < high else None


def _label(name: str, noun: str) -> str:
    """Bare numbers beside the rows would be taken for an axis."""
    return formats.inert(f"{noun} {name}" if name.isdecimal() else name, _LONGEST_NAME)


def _width(values: list[float]) -> float:
    """Zero if the values differ by no more than rounding."""
    low, high = min(values), max(values)
    return 0.0 if math.isclose(low, high, rel_tol=1e-12, abs_tol=1e-300) else high - low


def _histogram(values: list[float], scale: float) -> list[Bar]:
    n_bins = min(40, max(5, round(1.6 * math.sqrt(len(values)))))
    counts = Counter(values) if _width(values) else Counter({values[0]: len(values)})
    if len(counts) <= n_bins:
        # Bins would lump a few distinct values unevenly, and hide a tie with the observed one.
        half = scale / (5 * n_bins)
        return [Bar(value - half, value + half, counts[value]) for value in sorted(counts)]
    low, step = min(values), _width(values) / n_bins
    if all(value % 1 == 0 for value in counts):
        low, step, n_bins = low - 0.5, math.ceil(step), n_bins + 1
    bins = Counter(min(n_bins - 1, int((value - low) / step)) for value in values)
    return [Bar(low + n * step, low + (n + 1) * step, bins[n]) for n in sorted(bins)]


def _panels(null: list[float], values: list[float], width: float) -> list[Panel]:
    below = [value for value in values if value < min(null) - _NEAR * width]
    above = [value for value in values if value > max(null) + _NEAR * width]
    if below and min(below) > min(null) - _FAR * width:
        below = []
    if above and max(above) < max(null) + _FAR * width:
        above = []
    near = null + [value for value in values if value not in below + above]
    margin = _MARGIN * max(_width(near), width)
    low, high = min(near) - margin, max(near) + margin
    if below:
        low = max(low, (2 * min(near) + max(below)) / 3)
    if above:
        high = min(high, (2 * max(near) + min(above)) / 3)

    aside = _FAR_PANEL_SHARE + _GAP_SHARE
    start, end = aside * bool(below), 1 - aside * bool(above)
    panels = [Panel(low, high, start, end, round_ticks(low, high, round(6 * (end - start))))]
    if below:
        panels.insert(0, _far_panel(below, low, 0))
    if above:
        panels.append(_far_panel(above, high, 1 - _FAR_PANEL_SHARE))
    return panels


def _far_panel(values: list[float], border: float, start: float) -> Panel:
    """`border` is where the null's panel ends. This one stays clear of it."""
    low, high, width = min(values), max(values), _width(values)
    room = min(abs(low - border), abs(high - border)) / 2
    outer = width / 5 or room
    before, after = (min(outer, room), outer) if border < low else (outer, min(outer, room))
    ends = (low, high) if width else (low,)
    digits = formats.digits_to_tell_apart(low, high, 3 if width else formats.DIGITS)
    ticks = {value: formats.number(value, digits) for value in ends}
    if sum(map(len, ticks.values())) > 12:
        ticks = {high: ticks[ends[-1]]}
    return Panel(low - before, high + after, start, start + _FAR_PANEL_SHARE, ticks)


def round_ticks(low: float, high: float, most: int) -> dict[float, str]:
    """Multiples of 1, 2 or 5 times a power of ten; fewer if their labels are long."""
    unit = 10.0 ** math.floor(math.log10((high - low) / max(3, most)))
    digits = math.ceil(math.log10(max(abs(low), abs(high)) / unit))
    ticks: dict[float, str] = {}
    for step in (unit, 2 * unit, 5 * unit, 10 * unit, 20 * unit):
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if len(values) < 2:
            break
        ticks = {value: formats.number(value, max(formats.DIGITS, digits)) for value in values}
        if len(ticks) <= most and sum(len(label) + 1 for label in ticks.values()) <= 8 * most:
            break
    return ticks
