"""The commands around a test: planning it, deciding it again, its resamples and its files."""

from pathlib import Path
from typing import Annotated, Any

from fewrs_ray.cli.flags import (
    AsJson,
    Deciding,
    Drawing,
    Planning,
    Simple,
    argument,
    described,
    option,
    whole,
)
from fewrs_ray.cli.output import ProgressDisplay, say_warnings, show, show_result
from fewrs_ray.cli.reading import AnyReading
from fewrs_ray.core.errors import InputError, counted


def plan(*, planning: Planning, as_json: AsJson = False) -> None:
    """How many resamples a test needs, and what it guarantees."""
    from fewrs_ray.inference import plans
    from fewrs_ray.report.text import plan_text

    show(plans.plan(**planning.given()).to_dict(), plan_text, as_json=as_json)


def decide(
    folder: Annotated[Path, argument("FOLDER", "A run that was stored with --out.")],
    *,
    planning: Planning,
    deciding: Deciding,
    out: Annotated[Path | None, option("FOLDER", "Write the new result and report here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show a stored run, or decide it again with other options.

    An option that is left out keeps its stored value.
    """
    from fewrs_ray import api
    from fewrs_ray.store.folder import make_empty_folder

    result = api.decide(folder, **planning.given(), **deciding.given())
    if out:
        make_empty_folder(out)
        api.write_outputs(result, out)
    show_result(result, out, as_json=as_json)


def resample(
    file: Annotated[Path, argument("FILE", "Data of the kind that the null takes.")],
    *,
    null: Annotated[str, option("NAME", "cm, polaris, gmmt, alice, independent or permutation.")],
    out: Annotated[Path, option("FOLDER", "Where to write them.")],
    count: Annotated[int, whole("M", "How many. [59]", "--resamples")] = 59,
    simple: Simple = False,
    drawing: Drawing,
    reading: AnyReading,
) -> None:
    """Write resamples to files, for your own use."""
    from fewrs_ray import api, catalogue
    from fewrs_ray.core.seeds import fresh_seed
    from fewrs_ray.driver.execute import Progress
    from fewrs_ray.store import files, folder

    model = catalogue.build("null", described(null, simple=simple or None))
    reader_options = reading.options_for(model.kind)
    options: dict[str, Any] = {"seed": fresh_seed()} | drawing.given()
    folder.make_empty_folder(out)
    if any(out.glob("resample-*")):
        raise InputError(f"{out} already holds resamples. Choose another --out.")
    with ProgressDisplay("reading") as display:
        data = catalogue.reader(model.kind)(file, **reader_options)
        display.begin("preparing")
        drawn = api.resamples(data, null=model, n_resamples=count, **options)
        for number, one in enumerate(drawn):
            with files.writing(out):
                one.write_text(str(out / f"resample-{number:0{len(str(count - 1))}}"))
            display.update(Progress(number + 1, count, "resampling"))
    say_warnings(data.notes)
    print(f"Wrote {counted(count, 'resample')} to {out}, with --seed {options['seed']}.")


def inspect(
    file: Annotated[Path, argument("FILE", "Any data file.")],
    *,
    kind: Annotated[
        str | None, option("graph|transactions|table", "Read it as a test would. [by the options]")
    ] = None,
    rows: Annotated[int, whole("N", "How many rows to show. [5]")] = 5,
    reading: AnyReading,
    as_json: AsJson = False,
) -> None:
    """Show how a file is read, without running a test.

    With --kind or an option of one kind of data, show what the test would be given.
    """
    from fewrs_ray.inspection import inspect_data, inspect_file
    from fewrs_ray.report.inspection import inspection_text, reading_text

    if (kind := kind or reading.likely_kind()) is None:
        found = inspect_file(file, rows=rows, **reading.text.given())
        show(found, inspection_text, as_json=as_json)
    else:
        found = inspect_data(file, kind, rows=rows, **reading.options_for(kind))
        show(found, reading_text, as_json=as_json)
