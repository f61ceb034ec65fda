"""The commands that test a file. Their flags come from the catalogue's declarations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.cli import flags
from fewrs_ray.core.declarations import Option, options_of
from fewrs_ray.core.errors import InputError, listed
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import DECIDING, DRAWING, PLANNING

TESTS = {
    "graph": (
        "graph",
        "Is the shape of a network, or how its colours mix, more than chance?",
        Option("A list of edges, an adjacency matrix, or a file such as GraphML.", "EDGES"),
    ),
    "itemsets": (
        "transactions",
        "Are the frequent itemsets more than the margins explain?",
        Option("Baskets, (transaction, item) pairs or a 0/1 table.", "FILE"),
    ),
    "matrix": (
        "transactions",
        "Do species or genes occur together too often, or too seldom?",
        Option("A 0/1 table, such as sites by species, or the same in long form.", "FILE"),
    ),
    "subgroups": (
        "table",
        "Which combinations of conditions really go with the outcome?",
        Option("A table: CSV, Parquet, a workbook or ARFF.", "FILE"),
    ),
}
_DELIVERING = [
    Option("Run on this fewrs-server.", "URL", name="server", heading="Where to run"),
    Option(
        "Store the run and its report; resume one found there.",
        "FOLDER",
        name="out",
        hint=Path,
        heading=flags.OUTPUT,
    ),
    Option(
        "Show the memory and time that it needs.",
        name="dry_run",
        hint=bool,
        default=False,
        heading=flags.OUTPUT,
    ),
    flags.JSON,
]


def command(name: str, words: Sequence[str]) -> flags.Command:
    kind, about, argument = TESTS[name]
    nulls, statistics = (components_for(role, kind, words) for role in catalogue.ROLES)
    # A statistic whose command is `itemsets --each` is chosen by that switch.
    chosen_by = {
        one.command.removeprefix(name).strip(" -"): key
        for key, one in statistics.items()
        if one.command.startswith(name)
    }
    switches = [
        Option(
            f"{statistics[key].title} The same as --statistic {key}.",
            name=switch,
            hint=bool,
            default=False,
            heading=flags.TESTING,
        )
        for switch, key in chosen_by.items()
        if switch
    ]
    testing, placing = flags.of_test(PLANNING, DECIDING, DRAWING), options_of(Placement).values()
    common = [*flags.of_reader(kind), *testing, *placing, *_DELIVERING]
    about_statistics = "What to measure, or several with commas between"
    choosing, *own = flags.of_components("statistic", statistics, about_statistics)
    choosing_null, *of_nulls = flags.of_components("null", nulls, "What counts as chance")
    # A plug-in's option that is named as one of ours is typed with `own-` in front.
    ours = {option.name for option in (*common, *switches)}
    renamed = {f"own_{o.name}": o.name for o in (*own, *of_nulls) if o.name in ours}
    own = [replace(o, name=f"own_{o.name}") if o.name in ours else o for o in (*of_nulls, *own)]

    def run(path: Path, **given: Any) -> None:
        from fewrs_ray.cli.running import Delivery, run_test

        named = [chosen_by[switch] for switch in flags.taken(given, switches)]
        named += [given.pop("statistic")] if "statistic" in given else []
        if len(set(named)) > 1:
            raise InputError(f"The flags name the statistics {listed(named)}. Give one of them.")
        reading, null = flags.reader_options(given, kind), given.pop("null", "")
        delivery = Delivery(**flags.taken(given, _DELIVERING))
        test, placement = flags.taken(given, testing), flags.taken(given, placing)
        chosen = (named[0] if named else chosen_by.get("", "")).split(",")
        given = {renamed.get(option, option): value for option, value in given.items()}
        test["null"], *test["statistic"] = described(given, kind, null, chosen)
        run_test(kind, path, reading, test, placement, delivery)

    choosing = replace(choosing, left_out=chosen_by.get("", ""))
    return flags.Command(run, argument, [choosing, *switches, choosing_null, *own, *common], about)


def components_for(role: str, kind: str | None, words: Sequence[str]) -> dict[str, Any]:
    """Plug-ins load slowly, so they do only if the command line asks for help or names one."""
    words = [part for word in words for part in word.split("=", 1)]
    named = {
        name for flag, names in pairwise(words) if flag == f"--{role}" for name in names.split(",")
    }
    wanted = {"-h", "--help"} & set(words) or named - catalogue.built_in(role).keys()
    return catalogue.of_kind(role, kind, plug_ins=bool(wanted))


def described(
    given: Mapping[str, Any], kind: str | None, null: str, statistics: Sequence[str] = ()
) -> list[dict[str, Any]]:
    """The null and then each statistic, with those of the options that it declares."""
    named = [("null", null), *(("statistic", name.strip()) for name in statistics)]
    found: list[dict[str, Any]] = [{"name": name} for _, name in named]
    for option, value in given.items():
        takers = [
            place for place, (role, name) in enumerate(named) if _may_take(option, role, name, kind)
        ]
        for role in () if takers else catalogue.ROLES:
            if others := _declaring(option, role, kind):
                chosen = ", ".join(name for its_role, name in named if its_role == role)
                raise InputError(
                    f"{flag_of(option)} is not for the {role} {chosen}, but for "
                    f"{listed(others)}. Leave it out, or choose one of them with --{role}."
                )
        for place in takers:
            found[place][option] = value
    return found


def _may_take(option: str, role: str, name: str, kind: str | None) -> bool:
    """One that has no known name yet takes the options of all, and is settled or refused later."""
    if component := name and catalogue.find(role, name):
        return option in options_of(component)
    return bool(_declaring(option, role, kind, plug_ins=bool(name)))


def _declaring(option: str, role: str, kind: str | None, *, plug_ins: bool = True) -> list[str]:
    fitting = catalogue.of_kind(role, kind, plug_ins=plug_ins)
    return [name for name, component in fitting.items() if option in options_of(component)]
