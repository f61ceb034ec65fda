"""The commands around a test: planning it, deciding it again, its resamples and its files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fewrs_ray import catalogue
from fewrs_ray.cli import flags
from fewrs_ray.cli.analyses import components_for, described
from fewrs_ray.cli.output import ProgressDisplay, say_warnings, show, show_result
from fewrs_ray.core.declarations import Option
from fewrs_ray.core.errors import InputError, counted, require_choice
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.options import DECIDING, DRAWING, PLANNING


def plan(json: bool = False, **given: Any) -> None:
    """How many resamples a test needs, and what it guarantees."""
    from fewrs_ray.inference import plans
    from fewrs_ray.report.text import plan_text

    show(plans.plan(**given).to_dict(), plan_text, as_json=json)


def decide(path: Path, out: Path | None = None, json: bool = False, **given: Any) -> None:
    """Show a stored run, or decide it again with other options.

    An option that is left out keeps its stored value.
    """
    from fewrs_ray import api
    from fewrs_ray.store.folder import make_empty_folder

    result = api.decide(path, **given)
    if out:
        make_empty_folder(out)
        api.write_outputs(result, out)
    show_result(result, out, as_json=json)


def resample(path: Path, out: Path | None = None, n_resamples: int = 59, **given: Any) -> None:
    """Write resamples to files, for your own use."""
    from fewrs_ray import api
    from fewrs_ray.core.seeds import fresh_seed
    from fewrs_ray.driver.execute import Progress
    from fewrs_ray.store import files, folder

    if out is None:
        raise InputError("Name a folder for the resamples with --out.")
    options: dict[str, Any] = {"seed": fresh_seed()}
    options |= flags.taken(given, flags.of_test(DRAWING))
    reading, name = flags.taken(given, _of_any_reader()), given.pop("null", "")
    model = catalogue.build("null", described(given, None, name)[0])
    kind = model.kind or catalogue.kinds_taking(reading)[0]
    reader_options = _only_for(kind, reading)
    folder.make_empty_folder(out)
    if any(out.glob("resample-*")):
        raise InputError(f"{out} already holds resamples. Choose another --out.")
    with ProgressDisplay("reading") as display:
        data = catalogue.reader(kind)(path, **reader_options)
        display.begin("preparing")
        drawn = api.resamples(data, null=model, n_resamples=n_resamples, **options)
        for number, one in enumerate(drawn):
            with files.writing(out):
                one.write_text(str(out / f"resample-{number:0{len(str(n_resamples - 1))}}"))
            display.update(Progress(number + 1, n_resamples, "resampling"))
    say_warnings(data.notes)
    print(f"Wrote {counted(n_resamples, 'resample')} to {out}, with --seed {options['seed']}.")


def inspect(path: Path, kind: str = "", rows: int = 5, json: bool = False, **given: Any) -> None:
    """Show how a file is read, without running a test.

    With --kind or an option of one kind of data, show what the test would be given.
    """
    from fewrs_ray.inspection import inspect_data, inspect_file
    from fewrs_ray.report.inspection import inspection_text, reading_text

    if kind or any(o.name in given for o in _of_any_reader() if o.heading == flags.READING):
        kind = kind or catalogue.kinds_taking(given)[0]
        show(
            inspect_data(path, kind, rows=rows, **_only_for(kind, given)),
            reading_text,
            as_json=json,
        )
    else:
        show(inspect_file(path, rows=rows, **given), inspection_text, as_json=json)


TOOLS: dict[str, Callable[..., None]] = {
    tool.__name__: tool for tool in (plan, decide, resample, inspect)
}


def command(name: str, words: Sequence[str]) -> flags.Command:
    def out(about: str) -> Option:
        return Option(about, "FOLDER", name="out", hint=Path, heading=flags.OUTPUT)

    if name == "plan":
        return flags.Command(plan, None, [*flags.of_test(PLANNING), flags.JSON])
    if name == "decide":
        options = [*flags.of_test(PLANNING, DECIDING), out("Write the new result and report here.")]
        return flags.Command(
            decide, Option("A run that was stored with --out.", "FOLDER"), [*options, flags.JSON]
        )
    if name == "resample":
        options = flags.of_components("null", components_for("null", None, words), "What to keep")
        options += [
            Option("How many.", "M", name="n_resamples", hint=int, default=59, heading=DRAWING),
            *flags.of_test(DRAWING),
        ]
        options += [*_of_any_reader(), out("Where to write them.")]
        return flags.Command(
            resample, Option("Data of the kind that the null takes.", "FILE"), options
        )
    options = [
        Option(
            "Read it as a test would.",
            choices=catalogue.KINDS,
            left_out="by the options",
            name="kind",
            heading=flags.READING,
        ),
        *_of_any_reader(),
        Option(
            "How many rows to show.", "N", name="rows", hint=int, default=5, heading=flags.OUTPUT
        ),
    ]
    return flags.Command(inspect, Option("Any data file.", "FILE"), [*options, flags.JSON])


def _of_any_reader() -> list[Option]:
    return [option for kind in catalogue.KINDS for option in flags.of_reader(kind)]


def _only_for(kind: str, given: dict[str, Any]) -> dict[str, Any]:
    require_choice("--kind", kind, catalogue.KINDS)
    own = flags.merged(flags.of_reader(kind))
    for other in catalogue.KINDS:
        for option in flags.of_reader(other):
            if (value := given.get(option.name)) is None or other == kind:
                continue
            misplaced = f"is for {other} data, not {kind} data. Leave it out."
            if option.name not in own:
                raise InputError(f"{flag_of(option.name)} {misplaced}")
            if value in option.choices and value not in own[option.name].choices:
                raise InputError(f"{flag_of(option.name)} {value} {misplaced}")
    return flags.reader_options(given, kind)
