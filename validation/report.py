"""Findings as Markdown and as plots."""

import inspect
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from validation.marks import Verdict
from validation.study import Table


def markdown(
    name: str, about: str, tables: Sequence[Table], verdicts: Sequence[Verdict], seconds: float
) -> str:
    marks = Table(["Check", "Runs", "Claim", "Measured", "Pass mark", ""])
    for verdict in verdicts:
        check, outcome = verdict.check, "met" if verdict.passed else "**MISSED**"
        marks.add(check.label, check.runs or "", check.claim, *_measured_and_mark(verdict), outcome)
    parts = [f"## {name}", inspect.cleandoc(about), *map(_table, [*tables, marks])]
    return "\n\n".join([*parts, f"{seconds:.1f} CPU seconds.\n"])


def marks_plot(verdicts: Sequence[Verdict]) -> Figure:
    """A row for each check: the range that its claim allows, and what was measured."""
    figure = Figure(figsize=(10, 0.6 + 0.21 * len(verdicts)), layout="constrained")
    axes = figure.subplots()
    for row, verdict in enumerate(verdicts):
        check = verdict.check
        low, high = verdict.low, verdict.high
        if check.runs:
            low, high = max(low, 0), min(high, 1)
        # Every row has a scale of its own, on which the allowed range runs from 0 to 1.
        place = (check.value - low) / (high - low) if high > low else 0.5 + check.value - low
        axes.barh(row, 1, height=0.7, color="#dce8f4")
        axes.plot(
            min(max(place, -0.4), 1.4),
            row,
            "D" if check.is_control else "o",
            color="#1f4e79" if verdict.passed else "#c0392b",
            markersize=5,
        )
    rows, limits = range(len(verdicts)), (len(verdicts) - 0.5, -0.5)
    axes.set_yticks(rows, [verdict.check.label for verdict in verdicts], fontsize=8)
    axes.set(xlim=(-0.5, 1.5), ylim=limits, xticks=[0.5], xticklabels=["allowed by the claim"])
    numbers = axes.twinx()
    texts = ["{}; mark: {}".format(*_measured_and_mark(verdict)) for verdict in verdicts]
    numbers.set_yticks(rows, texts, fontsize=8)
    numbers.set_ylim(limits)
    return figure


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=80, metadata={"Software": None})


def _measured_and_mark(verdict: Verdict) -> tuple[str, str]:
    check = verdict.check
    if check.claim == "true":
        return str(bool(check.value)).lower(), "true"
    digits = ".4f" if check.runs else ".7g"
    value, low, high = (f"{number:{digits}}" for number in (check.value, verdict.low, verdict.high))
    if math.isinf(verdict.low):
        return value, f"above {high}" if check.is_control else f"at most {high}"
    if math.isinf(verdict.high):
        return value, f"below {low}" if check.is_control else f"at least {low}"
    return value, ("outside " if check.is_control else "") + (
        low if low == high else f"{low} to {high}"
    )


def _table(table: Table) -> str:
    lines = [table.titles, ["---"] * len(table.titles), *table.rows]
    return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
