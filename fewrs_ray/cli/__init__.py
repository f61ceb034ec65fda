"""The `fewrs` command."""

from fewrs_ray.cli.main import main

__all__ = ["main"]
