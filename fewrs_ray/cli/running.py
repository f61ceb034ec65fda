"""Carries a test from the command line to its printed verdict."""

import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fewrs_ray import api, catalogue
from fewrs_ray.cli.flags import Delivering, Placing, Testing
from fewrs_ray.cli.output import ProgressDisplay, say, show, show_result
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.protocols import Dataset
from fewrs_ray.driver.dry_run import estimate_needs
from fewrs_ray.driver.job import with_drawn_seed
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_ray.report.text import dry_run_text
from fewrs_ray.result import Result
from fewrs_ray.spec import JobSpec


def run_test(
    kind: str,
    file: Path,
    reader_options: Mapping[str, Any],
    null: Mapping[str, Any],
    statistic: Mapping[str, Any],
    testing: Testing,
) -> None:
    """Every option is checked before the file is read."""
    placing, delivering = testing.placing, testing.delivering
    spec = JobSpec.of(null, statistic, Options(**testing.options()), kind)
    placement = Placement(**placing.given())
    if delivering.server:
        _check_for_server(placing, delivering.out)
    outcome: Result | dict[str, Any]
    try:
        with ProgressDisplay("reading") as display:
            data = catalogue.reader(kind)(file, **reader_options)
            _require_colours(data, reader_options)
            if delivering.dry_run:
                display.begin("trying one resample")
                outcome = _dry_run(data, spec, placement, delivering.server)
            else:
                outcome = _run(data, spec, placement, delivering, display)
    except KeyboardInterrupt:
        kept = delivering.out and not delivering.server
        say("Stopped. Run the same command to go on." if kept else "Stopped.")
        raise
    if isinstance(outcome, Result):
        show_result(outcome, delivering.out, as_json=delivering.as_json)
    else:
        show(outcome, dry_run_text, as_json=delivering.as_json)


def _run(
    data: Dataset,
    spec: JobSpec,
    placement: Placement,
    delivering: Delivering,
    display: ProgressDisplay,
) -> Result:
    command = shlex.join(["fewrs", *sys.argv[1:]])
    if not delivering.server:
        return api.run_spec(data, spec, placement, delivering.out, display.update, command)
    from fewrs_ray.client import Client

    display.begin("uploading")
    client = Client(delivering.server)
    result = client.run(data, progress=display.update, **_arguments(spec, placement))
    result.provenance["command"] = with_drawn_seed(command, spec, result.seed)
    return api.write_outputs(result, delivering.out) if delivering.out else result


def _dry_run(
    data: Dataset, spec: JobSpec, placement: Placement, server: str | None
) -> dict[str, Any]:
    if not server:
        return estimate_needs(data, spec, placement)
    from fewrs_ray.client import Client

    return Client(server).dry_run(data, **_arguments(spec, placement))


def _arguments(spec: JobSpec, placement: Placement) -> dict[str, Any]:
    workers = {"workers": placement.workers} if placement.workers else {}
    return {"null": spec.null, "statistic": spec.statistic, **spec.options.to_dict(), **workers}


def _require_colours(data: Dataset, reader_options: Mapping[str, Any]) -> None:
    asked_for = reader_options.keys() & {"labels", "label_column", "label_sheet"}
    if data.summary().get("colours") == 1 and not asked_for:
        raise InputError(
            "The nodes have no colours. Give --labels FILE, with a node and its colour on each "
            "line; --sheet and --label-sheet for the edges and labels of one workbook; or "
            "--label-column for an attribute of a GML or GraphML file."
        )


def _check_for_server(placing: Placing, out: Path | None) -> None:
    for name in placing.given().keys() - {"workers"}:
        option = name.replace("_", "-")
        raise InputError(f"A server places its own tasks. Leave out --{option}, or --server.")
    if out:
        from fewrs_ray.store.folder import make_empty_folder

        make_empty_folder(out)
