"""The `fewrs-server` command."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from fewrs_ray.core.errors import (
    InputError,
    quoted,
    require_number,
    require_size,
    require_token,
    require_whole,
    with_flags,
)
from fewrs_ray.core.hosts import is_loopback
from fewrs_ray.core.version import VERSION
from fewrs_server.core.settings import Settings
from fewrs_server.process.supervisor import supervise

_SIZES = ("memory", "max_upload", "max_unpacked", "max_line")
_COUNTS = ("cpus", "jobs", "queue", "max_resamples")

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def main() -> None:
    try:
        app(prog_name="fewrs-server")
    except InputError as error:
        print(f"fewrs-server: {with_flags(error)}", file=sys.stderr)
        sys.exit(2)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _flag(name: str, text: str, **more: Any) -> Any:
    return typer.Option(name, help=text, show_default=False, **more)


def _show_version(asked: bool) -> None:
    if asked:
        print(VERSION)
        raise typer.Exit


@app.command()
def serve(
    host: Annotated[str, _option("ADDRESS", "Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, _option("N", "0 picks a free one.")] = 8000,
    state: Annotated[str, _option("FOLDER", "Holds data sets, jobs and results.")] = "fewrs-state",
    token: Annotated[
        str | None, _option("SECRET", "The bearer token. Better given in FEWRS_TOKEN.")
    ] = None,
    data_folder: Annotated[str | None, _option("FOLDER", "Clients may name its files.")] = None,
    address: Annotated[
        str | None, _option("RAY_ADDRESS", "A Ray cluster to join, in place of an embedded Ray.")
    ] = None,
    wait_for_ray: Annotated[
        bool, _flag("--wait-for-ray", "Keep trying if that cluster is not up yet.")
    ] = False,
    cpus: Annotated[int | None, _option("N", "The embedded Ray's cores.  [default: all]")] = None,
    memory: Annotated[
        str | None, _option("SIZE", "What the embedded Ray's tasks may hold, such as 16GB.")
    ] = None,
    no_dashboard: Annotated[
        bool, _flag("--no-dashboard", "Start the embedded Ray without its dashboard.")
    ] = False,
    jobs: Annotated[int, _option("N", "Jobs that run at once, besides small ones.")] = 4,
    queue: Annotated[int, _option("N", "Jobs that may wait.")] = 256,
    keep_days: Annotated[
        float, _option("DAYS", "How long finished jobs and unused data sets stay.")
    ] = 30,
    max_upload: Annotated[str, _option("SIZE", "The largest upload.")] = "8GB",
    max_unpacked: Annotated[str, _option("SIZE", "The most that a packed file holds.")] = "16GB",
    max_line: Annotated[str, _option("SIZE", "The longest line of a text file.")] = "16MB",
    max_resamples: Annotated[int, _option("N", "The most resamples of one job.")] = 100_000,
    version: Annotated[
        bool, _flag("--version", "Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Serve FewRS tests over HTTP, and run them on Ray."""
    given = locals() | {"dashboard": not no_dashboard}
    settings = _checked({name: given[name] for name in Settings.__dataclass_fields__})
    raise typer.Exit(supervise(settings))


def _checked(given: dict[str, Any]) -> Settings:
    for name in (*_SIZES, *_COUNTS):
        flag, value = "--" + name.replace("_", "-"), given[name]
        if value is not None:
            is_size = name in _SIZES
            given[name] = require_size(flag, value) if is_size else require_whole(flag, value, 1)
    require_whole("--port", given["port"], 0, 65535)
    require_number("--keep-days", given["keep_days"], 0, 1e6)
    if given["address"] and (given["cpus"] or given["memory"]):
        raise InputError("A cluster sets its own cores and memory. Leave out --cpus and --memory.")

    token = given["token"] = given["token"] or os.environ.get("FEWRS_TOKEN") or None
    require_token(token)
    if not token and not is_loopback(given["host"]):
        raise InputError(
            f"Other machines can reach {quoted(given['host'])}, so the service needs a token. "
            "Put a long random one in FEWRS_TOKEN, or leave out --host."
        )

    given["state"] = str(Path(given["state"]).resolve())
    if folder := given["data_folder"]:
        if not Path(folder).is_dir():
            raise InputError(f"--data-folder must name a folder, and {quoted(folder)} is none.")
        given["data_folder"] = str(Path(folder).resolve())
    return Settings(**given)
