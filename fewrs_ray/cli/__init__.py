"""The `fewrs` command."""

from fewrs_ray.cli import process


def main() -> None:
    process.set_up()  # First, since it speeds the imports.
    from fewrs_ray.cli.app import run

    run()
