"""The `fewrs-server` command."""

import argparse
import os
import re
import sys
from pathlib import Path

from fewrs_ray.core.errors import (
    InputError,
    quoted,
    require_number,
    require_size,
    require_whole,
)
from fewrs_ray.core.hosts import is_loopback
from fewrs_ray.core.version import VERSION
from fewrs_server.settings import Settings
from fewrs_server.supervisor import supervise

_SIZES = ("memory", "max_upload", "max_unpacked", "max_line")
_COUNTS = ("cpus", "jobs", "queue", "max_resamples")


def main() -> None:
    try:
        sys.exit(supervise(_checked(_parser().parse_args())))
    except InputError as error:
        print(f"fewrs-server: {error}", file=sys.stderr)
        sys.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fewrs-server", description="Serve FewRS tests over HTTP, and run them on Ray."
    )
    parser.add_argument("--version", action="version", version=VERSION)

    def option(name: str, shown: str, default: object, about: str, kind: type = str) -> None:
        about += "" if default is None else f" (default: {default})"
        parser.add_argument(name, metavar=shown, default=default, help=about, type=kind)

    option("--host", "HOST", "127.0.0.1", "where to listen; any but loopback needs a token")
    option("--port", "PORT", 8000, "0 picks a free one", int)
    option("--state", "FOLDER", "fewrs-state", "holds the data sets, jobs and results")
    option("--token", "TOKEN", None, "the bearer token; better given in FEWRS_TOKEN")
    option("--data-folder", "FOLDER", None, "clients may name the files under it")
    option("--address", "RAY_ADDRESS", None, "a Ray cluster to join, in place of an embedded Ray")
    parser.add_argument(
        "--wait-for-ray", action="store_true", help="keep trying if that cluster is not up yet"
    )
    option("--cpus", "N", None, "the embedded Ray's cores (default: all)", int)
    option("--memory", "SIZE", None, "what the embedded Ray's tasks may hold at once, such as 16GB")
    parser.add_argument(
        "--no-dashboard",
        dest="dashboard",
        action="store_false",
        help="start the embedded Ray without its dashboard",
    )
    option("--jobs", "N", 4, "jobs that run at once, besides the lane for small ones", int)
    option("--queue", "N", 256, "jobs that may wait", int)
    option("--keep-days", "DAYS", 30, "how long finished jobs and unused data sets stay", float)
    option("--max-upload", "SIZE", "8GB", "the largest upload")
    option("--max-unpacked", "SIZE", "16GB", "the most that a compressed file may hold")
    option("--max-line", "SIZE", "16MB", "the longest line of a text file")
    option("--max-resamples", "N", 100_000, "the most resamples of one job", int)
    return parser


def _checked(arguments: argparse.Namespace) -> Settings:
    given = vars(arguments)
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
    if token and not re.fullmatch(r"[!-~]+", token):
        raise InputError("The token must be ASCII letters, digits or signs, with no space.")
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
