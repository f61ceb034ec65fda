"""The functions of the library."""

import json
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from fewrs_ray.core.errors import require_whole
from fewrs_ray.core.protocols import NullModel, Statistic, no_tick
from fewrs_ray.custom import Step
from fewrs_ray.driver.dry_run import estimate_needs
from fewrs_ray.driver.execute import Progress
from fewrs_ray.driver.job import run_job
from fewrs_ray.driver.prepare import prepare_resampler
from fewrs_ray.driver.redecide import redecide
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Moments, Options
from fewrs_ray.result import Result
from fewrs_ray.spec import JobSpec, as_null, kind_of
from fewrs_ray.store.ledger import Ledger

_PLACEMENT_OPTIONS = ("engine", "address", "workers", "memory", "task_memory")


def run(
    data: Any,
    *,
    null: NullModel | Step | str,
    statistic: Statistic | Callable[[Any], Any] | str,
    alpha: float = 0.05,
    seed: int | None = None,
    method: str = "fewrs",
    n_resamples: int | None = None,
    power_factor: float | None = None,
    alternative: str = "greater",
    sweeps: float | None = None,
    start: str = "hub",
    normalisation: str = "auto",
    holdout: int = 10,
    known_mean: Moments | None = None,
    known_std: Moments | None = None,
    step_down: bool = False,
    early_stop: bool = False,
    engine: str | None = None,
    address: str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    task_memory: int | str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Test which analyses of `data` are beyond chance, at family-wise error rate `alpha`.

    `null` is a built-in model, a `MarkovChain`, or a function `(data, rng) -> resample`.
    `statistic` is a built-in one, or a function that returns a number, an array or a dict.
    One `seed` gives one result, whatever the engine and the number of workers. With `out` the
    run is stored in that folder, and a run already there is resumed or extended.
    """
    given = locals()
    options = Options(**{name: given[name] for name in Options.__dataclass_fields__})
    placement = Placement(**{name: given[name] for name in _PLACEMENT_OPTIONS})
    spec = JobSpec.of(null, statistic, options, kind_of(data))
    return run_spec(data, spec, placement, out, progress)


def dry_run(data: Any, *, null: Any, statistic: Any, **options: Any) -> dict[str, Any]:
    """What `run` would need with these arguments: resamples, memory, chains a node and time."""
    placement = Placement(**{name: options.pop(name, None) for name in _PLACEMENT_OPTIONS})
    spec = JobSpec.of(null, statistic, Options.from_dict(options), kind_of(data))
    return estimate_needs(data, spec, placement)


def decide(folder: str | PathLike[str], **changes: Any) -> Result:
    """Open a stored run, and decide it again with any of `run`'s options changed.

    A new `alpha` or `method` uses every stored resample. Choosing options after seeing a verdict
    voids the guarantee.
    """
    from fewrs_ray.store.folder import read_run

    return Result.from_dict(redecide(read_run(Path(folder)), changes))


def resamples(
    data: Any,
    *,
    null: NullModel | Step | str,
    n_resamples: int = 59,
    seed: int | None = None,
    sweeps: float | None = None,
    start: str = "hub",
) -> Iterator[Any]:
    """The resamples that `run` would draw with this seed, one at a time."""
    count = require_whole("The number of resamples", n_resamples, 1)
    options = Options(seed=seed, sweeps=sweeps, start=start)
    resampler = prepare_resampler(data, as_null(null, kind_of(data)), options)
    hub = resampler.hub(no_tick) if resampler.starts_at_hub(start) else None
    return (resampler.draw(hub, number, no_tick) for number in range(count))


def run_spec(
    data: Any,
    spec: JobSpec,
    placement: Placement,
    out: str | PathLike[str] | None,
    progress: Callable[[Progress], None] | None,
    command: str | None = None,
) -> Result:
    if out is None:
        content = run_job(data, spec, placement, Ledger(), report=progress, command=command)
        return Result.from_dict(content)
    from fewrs_ray.store.folder import open_run

    with open_run(Path(out)) as folder:
        content = run_job(data, spec, placement, folder, report=progress, command=command)
        return write_outputs(Result.from_dict(content), folder.path)


def write_outputs(result: Result, path: Path) -> Result:
    from fewrs_ray.store import files, folder

    files.write_text(path / folder.RESULT, json.dumps(result.to_dict(), indent=2) + "\n")
    result.to_csv(path / folder.TABLE)
    result.to_html(path / folder.REPORT)
    return result
