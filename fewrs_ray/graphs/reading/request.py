"""What the user has said of a graph's edges."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Request:
    source: str | None = None
    target: str | None = None
    """The columns of the edges' two ends."""
    directed: bool = False
