"""A cell for each pair, shaded by its z. It reads the details `first` and `second`."""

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
    Text,
    box,
    deviations,
    tip,
)
from fewrs_ray.report.reading import Analysis

_MOST_NAMES = 42
_MOST_NAMES_WITH_VALUES = 5
_LONGEST_NAME = 20
_DARKEST_Z = 6


def heat_map(rows: Sequence[Analysis], words: Wording) -> Drawing:
    cells = {(row["first"], row["second"]): row for row in rows}
    has_direction = any(a != b and (b, a) in cells for a, b in cells)
    everyone = list(dict.fromkeys(name for pair in cells for name in pair))
    best_first = sorted(cells, key=lambda pair: -cells[pair]["score"])
    chosen = list(dict.fromkeys(name for pair in best_first for name in pair))[:_MOST_NAMES]
    names = [name for name in everyone if name in chosen]
    labels = [formats.inert(name, _LONGEST_NAME) for name in names]

    n, margin = len(names), 10 + max(map(_width, labels))
    has_values = n <= _MOST_NAMES_WITH_VALUES
    size = 48 if has_values else max(15, min(30, 520 // n))
    caption = (
        "The deeper the colour, the further a pair lies from the null's mean, up to "
        f"{_DARKEST_Z} standard deviations. Small counts need more of those to be significant."
    )
    caption += f" Each cell shows its {words.value}." * has_values
    caption += " Arcs run from a row to a column." * has_direction
    if n < len(everyone):
        caption += f" Shown are the {n} of {len(everyone):,} names with the highest scores."
    drawing = Drawing(
        "Each pair against chance",
        caption,
        height=margin + n * size,
        margin=margin,
        keys=[
            Key("above the null", ABOVE),
            Key("below the null", BELOW),
            Key("significant", "ink", round=True),
        ],
        narrowest=n * (size if has_values else 14),
        widest=n * size * (1.5 if has_values else 1),
    )
    for i, (a, label) in enumerate(zip(names, labels, strict=True)):
        top = margin + i * size
        drawing.texts += [
            Text(0, top + size / 2, label, "end", -6, "ink"),
            Text((i + 0.5) / n, margin - 6, label, fill="ink", upright=True),
        ]
        for j, b in enumerate(names):
            if (row := cells.get((a, b)) or cells.get((b, a))) is None:
                continue
            z, x, y = deviations(row, _DARKEST_Z), (j + 0.5) / n, top + size / 2
            outline = box((j + 0.03) / n, (j + 0.97) / n, top + 0.5, top + size - 0.5)
            colour = ABOVE if z > 0 else BELOW if z < 0 else "null"
            depth = 0.08 + 0.62 * abs(z) / _DARKEST_Z
            drawing.paths.append(Path(outline, colour, opacity=depth, tip=tip(row)))
            if has_values:
                value = formats.number(row["observed"])
                drawing.texts.append(Text(x, y + 7, value, "middle", fill="ink"))
            if row["significant"]:
                drawing.dots.append(Dot(x, y - 9 * has_values, 3, "ink", tip=tip(row)))
    if len(drawing.paths) < n * (n - 1):
        drawing.caption += " A blank cell is a pair that the result does not list."
    return drawing


def _width(label: str) -> float:
    """Enough pixels in the common fonts."""
    return 7 * formats.columns_taken(label) + 2 * sum(c.isupper() or c in "mw" for c in label)
