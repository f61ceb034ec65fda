"""Decides a stored run again, with other options and no new resample."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fewrs_ray.catalogue import ROLES
from fewrs_ray.core.errors import InputError
from fewrs_ray.core.records import Outcome
from fewrs_ray.core.seeds import Role
from fewrs_ray.driver.conclude import conclude
from fewrs_ray.driver.stored_spec import completed, is_second_look, shaping
from fewrs_ray.inference.plans import METHODS, plan
from fewrs_ray.options import Options
from fewrs_ray.store.ledger import Ledger

SECOND_LOOK = (
    "These resamples were decided again with other options. "
    "The guarantee holds only if those were chosen before any verdict was seen."
)
PLAN_OPTIONS = {"alpha", "method", "n_resamples", "power_factor"}


def redecide(ledger: Ledger, changes: Mapping[str, Any]) -> Outcome:
    header = ledger.header
    assert header is not None
    if changes.get("n_resamples") == "auto":  # What is stored costs nothing more.
        changes = {**changes, "n_resamples": None}
    asked = changed_spec(header.spec, changes, ledger.n_leading(Role.RESAMPLE))
    for role in ROLES:
        if changes.get(role, header.spec[role]) != header.spec[role]:
            raise _depends_on(role)
    require_same_resamples(header.spec, asked, searched=header.searched)
    options = Options.from_dict({name: asked[name] for name in asked.keys() - ROLES})
    if header.searched:
        options.check_for_search()
    result = conclude(ledger, options)
    if is_second_look(header.spec, result["provenance"]["spec"]):
        result["provenance"]["command"] = None
        result["warnings"].append(SECOND_LOOK)
    return result


def changed_spec(
    stored: Mapping[str, Any], changes: Mapping[str, Any], n_stored: int
) -> dict[str, Any]:
    """A new alpha or method uses every stored resample, or its own number if they are too few."""
    asked = {**completed(stored), **changes}
    if PLAN_OPTIONS & changes.keys():
        asked |= {name: changes.get(name) for name in ("n_resamples", "power_factor")}
        # How many a run that stops by itself has left depends on the data, so none is implied.
        implies_all = not METHODS[stored["method"]].settled_prefix
        if asked["n_resamples"] is None and asked["power_factor"] is None and implies_all:
            if stored["early_stop"]:  # How many it left depends on the data.
                n_stored = plan(**{name: stored[name] for name in PLAN_OPTIONS}).n_resamples
            with suppress(InputError):
                Options(alpha=asked["alpha"], method=asked["method"], n_resamples=n_stored)
                asked["n_resamples"] = n_stored
    return asked


def require_same_resamples(
    stored: Mapping[str, Any], asked: Mapping[str, Any], *, searched: bool
) -> None:
    before, now = shaping(stored, searched), shaping(asked, searched)
    for name in now | before:
        if before.get(name) != now.get(name):
            raise _depends_on(name)
    if stored.get("dataset") != asked.get("dataset"):
        raise _depends_on("dataset")


def _depends_on(name: str) -> InputError:
    return InputError(
        f"The stored resamples depend on {name}, so it cannot be changed. Run a new test."
    )
