"""Carries a test from the command line to its printed verdict."""

import shlex
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fewrs_ray import api, catalogue
from fewrs_ray.cli.output import ProgressDisplay, say, show, show_result
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.spelling import flag_of
from fewrs_ray.driver.dry_run import estimate_needs
from fewrs_ray.driver.job import repeatable
from fewrs_ray.driver.prepare import prepare
from fewrs_ray.engines.choice import Placement
from fewrs_ray.report.text import dry_run_text
from fewrs_ray.spec import JobSpec, require_met

if TYPE_CHECKING:
    from fewrs_ray.client.continuing import ContinuingClient


@dataclass(frozen=True)
class Delivery:
    server: str | None = None
    out: Path | None = None
    dry_run: bool = False
    json: bool = False


def run_test(
    kind: str,
    file: Path,
    reader_options: Mapping[str, Any],
    test: Mapping[str, Any],
    placing: Mapping[str, Any],
    delivery: Delivery,
) -> None:
    """Every option is checked before the file is read."""
    spec, placement = JobSpec.from_dict(test, kind), Placement(**placing)
    client = _client(delivery, placing) if delivery.server else None
    command = shlex.join(["fewrs", *sys.argv[1:]])
    try:
        with ProgressDisplay("reading") as display:
            data = catalogue.reader(kind)(file, **reader_options)
            if not any(name.startswith("label") for name in reader_options):
                for statistic in spec.statistic.joined_statistics:
                    require_met(statistic, statistic.wants, data)
            if delivery.dry_run:
                display.begin("trying one resample")
                needs = (
                    client.dry_run(data, **spec.to_dict(), **placing)
                    if client
                    else estimate_needs(prepare(data, spec), placement)
                )
            elif client:
                display.begin("uploading")
                result = client.continue_or_run(data, spec, placing, display.update)
                result.provenance["command"] = repeatable(command, spec, result.provenance["spec"])
                if delivery.out:
                    api.write_outputs(result, delivery.out)
            else:
                result = api.run_spec(data, spec, placement, delivery.out, display.update, command)
    except KeyboardInterrupt:
        say("Stopped. Run the same command to go on." if delivery.out else "Stopped.")
        raise
    if delivery.dry_run:
        show(needs, dry_run_text, as_json=delivery.json)
    else:
        show_result(result, delivery.out, as_json=delivery.json)


def _client(delivery: Delivery, placing: Mapping[str, Any]) -> "ContinuingClient":
    from fewrs_ray.client.continuing import ContinuingClient

    for name in placing.keys() - {"workers"}:
        raise InputError(f"A server places its own tasks. Leave out {flag_of(name)}, or --server.")
    return ContinuingClient(str(delivery.server), delivery.out)
