"""The client of `fewrs-server`."""

from fewrs_ray.client.methods import Client

__all__ = ["Client"]
