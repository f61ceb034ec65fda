"""A picture as a few kinds of shape, which both the page and the figure can draw.

`x` is a share of the width, so that a picture fits any screen while its text keeps its size.
`y`, which runs down, and all other lengths are in pixels. Colours are those of style.css.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fewrs_ray.report import formats
from fewrs_ray.report.reading import Analysis

Point = tuple[float, float]

ABOVE, BELOW = "accent", "caution"


class Path(NamedTuple):
    points: Sequence[Point]
    fill: str = ""
    stroke: str = ""
    opacity: float = 1
    tip: str = ""


class Dot(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str
    dx: float = 0
    tip: str = ""


class Text(NamedTuple):
    x: float
    y: float
    """Of its middle."""
    text: str
    anchor: str = "start"
    dx: float = 0
    fill: str = "muted"
    upright: bool = False


class Key(NamedTuple):
    label: str
    fill: str
    round: bool = False


@dataclass
class Drawing:
    title: str
    caption: str
    height: float
    margin: float
    """To the left of x = 0."""
    keys: list[Key]
    narrowest: float = 200
    widest: float = 700
    paths: list[Path] = field(default_factory=list)
    icons: list[Sequence[Point]] = field(default_factory=list)
    """Filled outlines in the margin, wholly in pixels."""
    dots: list[Dot] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


def box(left: float, right: float, top: float, bottom: float) -> list[Point]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def side_of(row: Analysis) -> str:
    return ABOVE if row["observed"] > row["null_mean"] else BELOW


def deviations(row: Analysis, most: float) -> float:
    """Its z, kept within `most`. Where the null never varies, any difference is that large."""
    if row["z"] is not None:
        return float(max(-most, min(most, row["z"])))
    return 0 if not row["significant"] else most if side_of(row) == ABOVE else -most


def versus(row: Analysis) -> str:
    observed, mean = row["observed"], row["null_mean"]
    digits = formats.digits_to_tell_apart(observed, mean, 3)
    return f"{formats.number(observed, digits)} vs {formats.number(mean, digits)}"


def tip(row: Analysis) -> str:
    verdict = "significant" if row["significant"] else "not significant"
    return f"{formats.inert(row['name'], 120)}: {versus(row)} by chance, {verdict}"
