"""The `fewrs-server` command."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fewrs_ray.cli.flags import Command
from fewrs_ray.core.declarations import defaults_of, options_of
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

_SIZES = tuple(name for name, option in options_of(Settings).items() if option.metavar == "SIZE")
_COUNTS = ("cpus", "jobs", "queue", "max_resamples")


def main() -> None:
    flags = [replace(o, hint=str) if o.name in _SIZES else o for o in options_of(Settings).values()]
    command = Command(serve, None, flags)
    click.version_option(VERSION, message="%(version)s", help="Show the version.")(command)
    try:
        command(prog_name="fewrs-server", help_option_names=["-h", "--help"], max_content_width=100)
    except InputError as error:
        print(f"fewrs-server: {with_flags(error)}", file=sys.stderr)
        sys.exit(2)


def serve(**given: Any) -> None:
    """Serve FewRS tests over HTTP, and run them on Ray."""
    sys.exit(supervise(_checked(defaults_of(Settings) | given)))


def _checked(given: dict[str, Any]) -> Settings:
    for name in (*_SIZES, *_COUNTS):
        flag, value = "--" + name.replace("_", "-"), given[name]
        if value is not None:
            is_size = name in _SIZES
            given[name] = require_size(flag, value) if is_size else require_whole(flag, value, 1)
    require_whole("--port", given["port"], 0, 65535)
    require_number("--keep-days", given["keep_days"], 0, 1e6)
    require_number("--max-job-hours", given["max_job_hours"], 0, 1e9)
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
