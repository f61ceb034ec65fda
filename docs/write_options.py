"""Writes options.md from what the options, nulls and statistics declare."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options

PAGE = Path(__file__).with_name("options.md")
_OPENING = """<!-- `make docs` writes this page from the declarations in the source. Edit those. -->

# Statistics, nulls and options

A flag such as `--step-down` is the keyword `step_down` in Python, and the same field in JSON. Only
`--resamples` differs, as `n_resamples`. `fewrs COMMAND --help` shows the same flags."""


def page() -> str:
    return "\n\n".join(_sections()) + "\n"


def _sections() -> Iterator[str]:
    statistics, nulls = (
        catalogue.of_kind(role, None, plug_ins=False) for role in ("statistic", "null")
    )
    yield from (_OPENING, "## Statistics")
    titles = ["`--statistic`", "Python", "Data", "It asks", "It needs", "Unless you say otherwise"]
    ordered = sorted(statistics.values(), key=lambda one: list(catalogue.KINDS).index(one.kind))
    yield _table(
        titles, ([*_names(one), one.title, _needs(one), _defaults(one)] for one in ordered)
    )
    yield "## Null models"
    rows = ([*_names(one), one.title, catalogue.what_it_keeps(one)] for one in nulls.values())
    yield _table(["`--null`", "Python", "Data", "How it draws", "It keeps"], rows)
    yield "## Options of statistics and nulls"
    takers: dict[Option, list[str]] = {}
    for name, component in (statistics | nulls).items():
        for option in options_of(component).values():
            takers.setdefault(option, []).append(f"`{name}`")
    rows = ([*_described(option), ", ".join(names)] for option, names in takers.items())
    yield _table(["Flag", "Meaning", "Default", "For"], rows)

    groups: dict[str, dict[str, Option]] = {}
    owners: dict[Any, str] = {Options: "", Placement: ""}
    owners |= {catalogue.reader(kind): f"Reading {kind} data" for kind in catalogue.KINDS}
    for owner, heading in owners.items():
        for name, option in options_of(owner).items():
            groups.setdefault(option.heading or heading, {})[name] = option
    for heading, options in groups.items():
        yield f"## {heading}"
        yield _table(["Flag", "Meaning", "Default"], map(_described, options.values()))


def _names(component: Any) -> list[str]:
    return [f"`{component.name}`", f"`{component.__name__}`", component.kind]


def _needs(statistic: Any) -> str:
    return "; ".join(need.what for need in (*statistic.wants, *statistic.needs))


def _defaults(statistic: Any) -> str:
    if statistic.asks_for_null:
        return "You must choose the null."
    null = dict(statistic.recommended_null)
    return f"`{_flags({'null': null.pop('name'), **null, **statistic.defaults})}`"


def _flags(given: Mapping[str, Any]) -> str:
    return " ".join(flag_of(k) + ("" if v is True else f" {v}") for k, v in given.items())


def _described(option: Option) -> list[str]:
    value = option.metavar or ", ".join(option.choices)
    default = "required" if option.required else option.left_out or option.default or ""
    shown = f"{default:,}" if isinstance(default, int) else str(default)
    return [f"`{flag_of(option.name)} {value}".strip() + "`", option.help, shown]


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (titles, ["---"] * len(titles), *rows))


if __name__ == "__main__":
    PAGE.write_text(page())
