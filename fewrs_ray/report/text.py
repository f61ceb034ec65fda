"""Reports for a terminal. Nothing heavy is imported, so that commands start fast."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from fewrs_ray.core.errors import counted, in_bytes
from fewrs_ray.core.spelling import Spelling
from fewrs_ray.inference.plans import METHODS, Plan
from fewrs_ray.report import conclusions, wording
from fewrs_ray.report.formats import columns_taken, duration, inert
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.table import AnalysisTable, Column, tabulate

TIMINGS = {
    "measured": ("about", "Times come from one short trial."),
    "lower bound": ("at least", "A trial was cut short, so the test may take far longer."),
    "guessed": ("very roughly", "No trial ended in time, so times come from the data's size."),
}
"""How to qualify a dry run's time, and where it came from."""

_WIDTH = 80
_LABEL_WIDTH = 12
_MOST_ROWS, _ROWS_UNDER_FINDINGS = 25, 10
_LONGEST_LEADING_NAME = 24


def report_text(result: Mapping[str, Any], *, with_warnings: bool, spell: Spelling = str) -> str:
    reading = Reading(result)
    facts = [*wording.setting(reading), *wording.evidence(reading), *wording.procedure(reading)]
    findings = (
        f"{_wrapped(name, f'{place:>2}. ')}\n{_wrapped(phrase, ' ' * 6)}"
        for place, (name, phrase) in enumerate(wording.findings(reading), 1)
    )
    blocks = list(
        filter(None, [_wrapped(wording.verdict(reading)), "\n".join(findings), _labelled(facts)])
    )
    most_rows = _ROWS_UNDER_FINDINGS if reading.searched and reading.findings else _MOST_ROWS
    if not reading.single and (table := tabulate(reading, most_rows)):
        blocks.append(_table(table))
        if table.caption:
            listed = f"The best {len(reading.analyses):,}" if reading.is_cut else "All"
            rest = f"{listed} are in --json, and in the CSV that --out writes."
            if reading.is_cut and len(table.columns[0].cells) == len(reading.analyses):
                rest = "Raise --top to list more."
            blocks.append(_wrapped(f"{table.caption} {spell(rest)}"))
    blocks.append(_wrapped(spell(conclusions.conclusion(reading))))
    blocks += (_wrapped(spell(sentence)) for sentence in conclusions.clarifications(reading))
    if with_warnings and result["warnings"]:
        blocks.append(_labelled(("Warning", inert(spell(text))) for text in result["warnings"]))
    return "\n\n".join(blocks)


def plan_text(plan: Mapping[str, Any]) -> str:
    method, alpha, rank, total = (plan[key] for key in ("method", "alpha", "rank", "n_resamples"))
    guarantee = ("Guarantee", Plan(method, alpha, total, rank).guarantee())
    if METHODS[method].settled_prefix:
        clear = counted(METHODS[method].fewest(alpha), "resample")
        opening = (
            f"{METHODS[method].title} at alpha {alpha:g} draws {clear} for a clear effect, a few "
            f"for none, and at most {total:,}. {METHODS[method].explanation}"
        )
        return f"{_wrapped(opening)}\n\n{_labelled([guarantee])}"
    opening = f"{METHODS[method].title} at alpha {alpha:g} draws {counted(total, 'resample')}."
    rule = (
        f"{rank:,}: each resample gives its highest score, and the threshold is "
        f"{wording.ranked(rank, 'highest')} of those. Only a score above it is significant."
    )
    facts = [
        ("Resamples", f"{total:,}"),
        ("Rank", rule),
        guarantee,
        ("Power", wording.power_bound(plan)),
    ]
    return f"{opening}\n\n{_labelled(facts)}"


def dry_run_text(needs: Mapping[str, Any]) -> str:
    resamples = f"{needs['n_resamples']:,}"
    if METHODS[needs.get("method", "fewrs")].settled_prefix:
        resamples = f"at most {resamples}, which the time assumes; the run stops when all is clear"
    if needs["holdout"]:
        resamples += f", and {needs['holdout']:,} more for scaling"
    chain = counted(needs["sweeps"], "sweep") if needs["sweeps"] else wording.mixing(None)
    per_node = needs["chains_per_node"]
    engine = f"{needs['engine']}, {counted(needs['chains_at_once'], 'resample')} at a time"
    if len(per_node) > 1:
        fewest, most = min(per_node), max(per_node)
        room = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        engine += f"; room for {room} on each of {len(per_node):,} nodes"
    total, each = duration(needs["expected_seconds"]), duration(needs["seconds_per_resample"])
    qualifier, source = TIMINGS[needs.get("timing", "measured")]
    facts = [
        ("Resamples", resamples),
        ("Chain", chain),
        ("Memory", f"{in_bytes(needs['bytes_per_chain'])} a chain, besides the shared data"),
        ("Engine", engine),
        ("Time", f"{qualifier} {total} in all, at {each} a resample"),
    ]
    return f"{_wrapped(f'Dry run: nothing was tested. {source}')}\n\n{_labelled(facts)}"


def _wrapped(text: str, label: str = "") -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _labelled(facts: Iterable[wording.Fact]) -> str:
    return "\n".join(_wrapped(text, f"{label} ".ljust(_LABEL_WIDTH)) for label, text in facts)


def _table(table: AnalysisTable) -> str:
    names, *others = table.columns
    # Long names go last, where they need not be cut and push no number out of sight.
    lead = max(map(columns_taken, names.cells)) <= _LONGEST_LEADING_NAME
    columns = table.columns if lead else [*others, names]
    return "\n".join("  ".join(row).rstrip() for row in zip(*map(_padded, columns), strict=True))


def _padded(column: Column) -> list[str]:
    cells = [column.title, *column.cells]
    width = max(map(columns_taken, cells))
    gaps = (" " * (width - columns_taken(cell)) for cell in cells)
    pairs = zip(cells, gaps, strict=True)
    return [gap + cell if column.numeric else cell + gap for cell, gap in pairs]
