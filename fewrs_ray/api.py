"""The functions of the library."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from fewrs_ray.core.declarations import options_of, takes
from fewrs_ray.core.errors import require_whole
from fewrs_ray.core.protocols import NullModel, Statistic, no_tick
from fewrs_ray.core.records import DryRun
from fewrs_ray.custom import Step
from fewrs_ray.driver.dry_run import estimate_needs
from fewrs_ray.driver.execute import Progress
from fewrs_ray.driver.job import run_job
from fewrs_ray.driver.prepare import prepare, prepare_resampler
from fewrs_ray.driver.redecide import redecide
from fewrs_ray.engines.choice import Placement
from fewrs_ray.options import Options
from fewrs_ray.result import Result
from fewrs_ray.spec import JobSpec, as_null, kind_of
from fewrs_ray.store.ledger import Ledger

_AnyStatistic = Statistic | Callable[[Any], Any] | str | Mapping[str, Any]


@dataclass(frozen=True)
class _Test:
    data: Any
    _: KW_ONLY
    null: NullModel | Step | str | Mapping[str, Any] | None = None
    statistic: _AnyStatistic | Sequence[_AnyStatistic]


@dataclass(frozen=True)
class _RunArguments(Placement, Options, _Test):
    """Never made: it only gathers the parameters of `run`."""

    _: KW_ONLY
    out: str | PathLike[str] | None = None
    progress: Callable[[Progress], None] | None = None


@takes(_RunArguments)
def run(
    data: Any, *, statistic: Any, out: Any = None, progress: Any = None, **options: Any
) -> Result:
    """Test which analyses of `data` are beyond chance, at family-wise error rate `alpha`.

    One `seed` gives one result, whatever the engine and the number of workers.

    Parameters
    ----------
    data
        What a reader gave or, for your own functions, any object.
    null
        A built-in model, a `MarkovChain`, or a function `(data, rng) -> resample`. If left out,
        the one that the statistic recommends.
    statistic
        A built-in one, or a function that returns a number, an array or a dict. A list of them
        is one family, tested on the same resamples under one threshold.
    out
        A folder to store the run in. A run already there is resumed or extended.
    progress
        Called with a record of `done`, `total` and `phase` whenever they change.

    Returns
    -------
    Result
        The verdict, with every analysis and the resamples' maxima.

    Raises
    ------
    InputError
        If the data, an option or one of your functions is at fault.
    FewrsError
        If the run could not be completed, as on a full disk.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> fr.run(club, statistic=fr.Modularity(), seed=0).significant
    ['modularity']
    """
    for name in options.keys() - options_of(_RunArguments).keys():
        raise TypeError(f"run() got an unexpected keyword argument {name!r}")
    return run_spec(data, *_job(data, statistic, options), out, progress)


def dry_run(data: Any, *, null: Any = None, statistic: Any, **options: Any) -> DryRun:
    """Say what `run` would need, from a short trial, without testing anything.

    Parameters
    ----------
    data, null, statistic, **options
        As for `run`, but for `out` and `progress`.

    Returns
    -------
    dict
        Among its keys are `n_resamples`, `bytes_per_chain` and `expected_seconds`.

    Raises
    ------
    InputError
        If `run` would refuse these arguments.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> fr.dry_run(club, statistic="clustering")["n_resamples"]
    1000
    """
    spec, placement = _job(data, statistic, options | {"null": null})
    return estimate_needs(prepare(data, spec), placement)


def _job(data: Any, statistic: Any, options: dict[str, Any]) -> tuple[JobSpec, Placement]:
    placement = Placement(**{name: options.pop(name, None) for name in options_of(Placement)})
    return JobSpec.from_dict(options | {"statistic": statistic}, kind_of(data)), placement


def decide(folder: str | PathLike[str], **changes: Any) -> Result:
    """Open a stored run, and decide it again with any of `run`'s options changed.

    A new `alpha` or `method` uses every stored resample. Choosing options after seeing a verdict
    voids the guarantee.

    Parameters
    ----------
    folder
        The `out` folder of a run.
    **changes
        Options that do not shape the resamples. Those left out keep their stored values.

    Returns
    -------
    Result
        The new verdict. The folder is not changed.

    Raises
    ------
    InputError
        If the folder holds no run, or too few resamples, or a change would need new ones.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv", labels="examples/karate-clubs.csv")
    >>> _ = fr.run(club, null="cm", statistic="homophily", out="karate")
    >>> fr.decide("karate", method="wy").rank
    3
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
    chain: str = "auto",
) -> Iterator[Any]:
    """Draw the resamples that `run` would draw with this seed, one at a time.

    Parameters
    ----------
    data, null, seed, sweeps, start, chain
        As for `run`.
    n_resamples
        How many to draw.

    Returns
    -------
    iterator
        Data sets of the same kind as `data`.

    Raises
    ------
    InputError
        If the null does not fit the data, or an option is out of range.

    Examples
    --------
    >>> club = fr.read_graph("examples/karate.csv")
    >>> (rewired,) = fr.resamples(club, null="cm", n_resamples=1)
    >>> bool((rewired.degrees == club.degrees).all())
    True
    """
    count = require_whole("The number of resamples", n_resamples, 1)
    options = Options(seed=seed, sweeps=sweeps, start=start, chain=chain)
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
