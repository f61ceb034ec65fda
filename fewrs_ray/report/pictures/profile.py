"""A bar for each pattern of three nodes, beside a sketch of it. It reads the detail `arcs`."""

from collections.abc import Sequence

from fewrs_ray.core.declarations import Wording
from fewrs_ray.report import formats
from fewrs_ray.report.pictures.drawing import (
    ABOVE,
    BELOW,
    Dot,
    Drawing,
    Key,
    Path,
    Point,
    Text,
    box,
    deviations,
    side_of,
    tip,
    versus,
)
from fewrs_ray.report.reading import Analysis

_ROW = 46
# Places in the margin are complex numbers, so that multiplying turns an arrow.
_NODES = {"a": -30 + 9j, "b": -46 + 37j, "c": -14 + 37j}
_TAIL, _HEAD = (-0.6j, 0.6j), (-7 + 0.6j, -7 + 3.5j, 0, -7 - 3.5j, -7 - 0.6j)
_GAP = 4


def pattern_profile(rows: Sequence[Analysis], words: Wording) -> Drawing:
    drawing = Drawing(
        f"The {words.noun} profile",
        f"Beside each {words.noun} is its {words.value}, and the null's mean. A bar is their "
        "difference, in standard deviations of the null (z).",
        height=_ROW * len(rows),
        margin=52,
        keys=[
            Key("significantly common", ABOVE),
            Key("significantly rare", BELOW),
            Key("not significant", "null"),
        ],
    )
    most = max(3, *(abs(row["z"] or 0) for row in rows))
    for number, row in enumerate(rows):
        top, z = _ROW * number, deviations(row, most)
        colour = side_of(row) if row["significant"] else "null"
        drawing.paths += [
            Path([(0, top + _ROW), (1, top + _ROW)], stroke="rule"),
            Path(box(0.5, 0.5 + z / most / 2, top + 25, top + 39), colour, tip=tip(row)),
            Path([(0.5, top + 22), (0.5, top + 42)], stroke="muted"),
        ]
        label = "the null never varies" if row["z"] is None else f"{row['z']:+.1f}"
        drawing.texts += [
            Text(0, top + 12, formats.inert(row["name"]), fill="ink"),
            Text(1, top + 12, versus(row), "end"),
            Text(0.5, top + 32, label, *(("end", -6) if z > 0 else ("start", 6))),
        ]
        drawing.dots += [Dot(0, top + at.imag, 3, "ink", at.real) for at in _NODES.values()]
        for tail, sign, head in row["arcs"].split():
            start, end = (_NODES[node] + top * 1j for node in (tail, head))
            drawing.icons += [_arrow(start, end), *[_arrow(end, start)] * (sign == "=")]
    return drawing


def _arrow(start: complex, end: complex) -> list[Point]:
    way = (end - start) / abs(end - start)
    tail = [start + way * (corner + _GAP + 2) for corner in _TAIL]
    head = [end + way * (corner - _GAP) for corner in _HEAD]
    return [(point.real, point.imag) for point in tail + head]
