"""The report as one page that needs no script and no other file, and as a notebook's output."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fewrs_ray.core.spelling import Spelling, for_python
from fewrs_ray.report import conclusions, methods, wording
from fewrs_ray.report.chart import Chart
from fewrs_ray.report.formats import inert
from fewrs_ray.report.pictures import pictures_of
from fewrs_ray.report.reading import Reading
from fewrs_ray.report.repeat import Source, repeating_command
from fewrs_ray.report.table import tabulate

_MOST_ROWS_ON_A_PAGE = 1_000
_MOST_ROWS_IN_A_NOTEBOOK = 25


def report_html(
    result: Mapping[str, Any], *, spell: Spelling = str, source: Source | None = None
) -> str:
    return _render("report.html", Reading(result), _MOST_ROWS_ON_A_PAGE, spell, source)


def notebook_html(result: Mapping[str, Any]) -> str:
    """A fragment whose styles reach nothing outside it."""
    return _render("notebook.html", Reading(result), _MOST_ROWS_IN_A_NOTEBOOK, for_python, None)


def _render(
    template: str, reading: Reading, most_rows: int, spell: Spelling, source: Source | None
) -> str:
    page = _environment().get_template(template)
    return page.render(
        reading=reading,
        verdict=wording.verdict(reading),
        findings=list(wording.findings(reading)),
        conclusion=spell(conclusions.conclusion(reading)),
        clarifications=[spell(sentence) for sentence in conclusions.clarifications(reading)],
        warnings=[inert(spell(warning)) for warning in reading.result["warnings"]],
        introduction=wording.introduction(reading),
        chart=Chart(reading),
        pictures=pictures_of(reading),
        evidence=list(wording.evidence(reading)),
        setting=[*wording.setting(reading), *wording.procedure(reading)],
        table=None if reading.single else tabulate(reading, most_rows),
        methods=methods.methods_paragraph(reading),
        command=repeating_command(reading, source),
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda share: f"{share:.2%}"
    return environment
