"""What the user has said of a graph's edges."""

from dataclasses import dataclass

from fewrs_ray.core.errors import InputError, require_choice, require_flag

LAYOUTS = ("edges", "matrix", "neighbours")
NO_TIE_COLUMN = "none"


@dataclass(frozen=True, kw_only=True)
class Request:
    layout: str | None = None
    source: str | None = None
    target: str | None = None
    tie: str | None = None
    """These three name columns."""
    directed: bool = False

    def __post_init__(self) -> None:
        require_flag("--directed", self.directed)
        if (self.source is None) != (self.target is None):
            raise InputError("Give --source-column and --target-column together.")
        if self.layout is not None:
            require_choice("--layout", self.layout, LAYOUTS)
        if self.columns and self.layout not in (None, "edges"):
            raise InputError(
                "--source-column, --target-column and --tie-column are for a list of edges. "
                f"Leave them out with --layout {self.layout}."
            )

    @property
    def columns(self) -> list[str]:
        names = (self.source, self.target, self.tie_attribute)
        return [str(name) for name in names if name is not None]

    @property
    def tie_attribute(self) -> str | None:
        return None if self.tie == NO_TIE_COLUMN else self.tie

    def allows(self, layout: str) -> bool:
        return (self.layout or ("edges" if self.columns else layout)) == layout
